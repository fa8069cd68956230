import { InputError } from "../job/errors.ts";
import type { Settings } from "../job/settings/index.ts";
import { quoted } from "../job/wording.ts";
import { Zone } from "../job/zone.ts";
import { indices } from "../math/statistics.ts";
import { openSandbox, type Sandbox } from "../sql/database.ts";
import { Expression, type SqlColumn } from "../sql/expression.ts";
import type { Batch, TextColumn } from "./batch.ts";
import { CellBatch } from "./cell-batch.ts";
import { readNumbers } from "./numbers.ts";
import type { Column } from "./profile.ts";
import { timeReader } from "./times.ts";

const sandboxes = new Map<string, Promise<Sandbox>>();

/** One for each zone, kept for the life of the thread: opening it costs more than most small files do. */
async function parse(sql: string, origin: string, columns: readonly Column[], timezone: string): Promise<Expression> {
  const sandbox = sandboxes.get(timezone) ?? openSandbox(timezone);
  sandboxes.set(timezone, sandbox);
  const names = columns.map(({ name }) => name);
  return Expression.parse((await sandbox).connection, sql, origin, names);
}

function forSql(batch: Batch, columns: readonly Column[], timezone: string): (position: number) => SqlColumn {
  return (position) => {
    const { kind, timeStyle } = columns[position];
    if (kind === "number") return { type: "DOUBLE", values: readNumbers(batch, position) };
    if (kind === "time" && timeStyle) {
      return { type: "TIMESTAMPTZ", values: timeReader(position, timeStyle, Zone.named(timezone))(batch) };
    }
    const { codes, dictionary } = batch.texts(position);
    return { type: "VARCHAR", values: Array.from(codes, (code) => dictionary[code]) };
  };
}

export function derivedName(derivation: string): string {
  return derivation.slice(0, derivation.indexOf("=")).trim();
}

/** Adds the column that one `--derive` defines to batches of the given columns. */
export async function* withDerived(
  batches: AsyncIterable<Batch>,
  columns: readonly Column[],
  derivation: string,
  { file, timezone }: { readonly file: string; readonly timezone: string },
): AsyncIterable<Batch> {
  const origin = `${file}: --derive ${quoted(derivation)}`;
  if (columns.some(({ name }) => name.toLowerCase() === derivedName(derivation).toLowerCase())) {
    throw new InputError(`${origin} names a column that is already there. Give it a new name.`);
  }
  const expression = await parse(derivation.slice(derivation.indexOf("=") + 1), origin, columns, timezone);
  for await (const batch of batches) {
    const texts = await expression.texts(batch.rows, forSql(batch, columns, timezone));
    // Every number is a double to SQL, which prints 3 as "3.0".
    const cells = texts.map((text) => text.replace(/^(-?\d+)\.0$/, "$1"));
    yield new WidenedBatch(batch, columns.length, new CellBatch([cells], indices(batch.rows)));
  }
}

/** Says for each row of a batch whether `--where` keeps it. */
export async function rowFilter(
  columns: readonly Column[],
  file: string,
  { where, timezone }: Settings,
): Promise<((batch: Batch) => Promise<boolean[]>) | undefined> {
  if (where === undefined) return undefined;
  const expression = await parse(where, `${file}: --where ${quoted(where)}`, columns, timezone);
  return (batch) => expression.test(batch.rows, forSql(batch, columns, timezone));
}

/** A batch with another's columns added on its right. */
export class WidenedBatch implements Batch {
  readonly rows: number;
  readonly faults: ReadonlyMap<number, string>;
  readonly #left: Batch;
  readonly #width: number;
  readonly #right: Batch;

  constructor(left: Batch, width: number, right: Batch) {
    this.rows = left.rows;
    this.faults = left.faults;
    this.#left = left;
    this.#width = width;
    this.#right = right;
  }

  line(row: number): number {
    return this.#left.line(row);
  }

  record(row: number): string {
    return this.#left.record(row);
  }

  cell(row: number, column: number): string {
    return column < this.#width ? this.#left.cell(row, column) : this.#right.cell(row, column - this.#width);
  }

  texts(column: number): TextColumn {
    return column < this.#width ? this.#left.texts(column) : this.#right.texts(column - this.#width);
  }

  numbers(column: number): Float64Array {
    return column < this.#width ? this.#left.numbers(column) : this.#right.numbers(column - this.#width);
  }
}
