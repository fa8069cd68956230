import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { quoted } from "../../core/wording.ts";
import { Zone } from "../../core/zone.ts";
import { indices } from "../../math/statistics.ts";
import { namesIn, parseExpression, type SqlColumn } from "../../sql/expression.ts";
import { type Batch, cellsIn, type TextColumn } from "../cells/batch.ts";
import { numberReader } from "../cells/numbers.ts";
import { timeReader } from "../cells/times.ts";
import { folded } from "./names.ts";
import { type Column, examplesOf, profile } from "./profile.ts";
import { lacks, settled, type Table, widened } from "./table.ts";

function forSql(batch: Batch, columns: readonly Column[], timezone: string): (position: number) => SqlColumn {
  return (position) => {
    const { kind, timeStyle, numberStyle } = settled(columns[position]);
    if (kind === "number") return { type: "DOUBLE", values: numberReader(position, numberStyle)(batch) };
    if (kind === "time" && timeStyle?.kind === "written" && timeStyle.states !== "clock") {
      return { type: "TIMESTAMPTZ", values: timeReader(position, timeStyle, Zone.named(timezone))(batch) };
    }
    // A column that starts empty is what its cells in this batch are.
    const numbers = kind === "empty" ? numberReader(position, numberStyle)(batch) : undefined;
    if (numbers?.some(Number.isFinite)) return { type: "DOUBLE", values: numbers };
    if (numbers?.every(Number.isNaN)) return { type: "NULL", values: numbers };
    return { type: "VARCHAR", values: cellsIn(batch, position) };
  };
}

/** The two sides of `name=SQL`. */
export function partsOf(derivation: string): { readonly name: string; readonly sql: string } {
  const at = derivation.indexOf("=");
  return { name: derivation.slice(0, at).trim(), sql: derivation.slice(at + 1) };
}

/** Adds the column that one `--derive` defines, or defers it if it names none of the table's. */
export async function withDerived(table: Table, derivation: string, { timezone }: Settings): Promise<Table> {
  const { name, sql } = partsOf(derivation);
  const origin = `${table.source.file.name}: --derive ${quoted(derivation)}`;
  const names = table.columns.map((column) => column.name);
  if (!lacks(table, name)) throw new InputError(`${origin} names a column that is already there. Give it a new name.`);
  const used = await namesIn(sql, origin, timezone);
  if (used.length > 0 && used.every((each) => lacks(table, each))) {
    return { ...table, deferred: [...(table.deferred ?? []), derivation] };
  }

  const expression = await parseExpression(sql, origin, names, timezone);
  const cellsFor = async (batch: Batch): Promise<TextColumn[]> => {
    const texts = await expression.texts(batch.rows, forSql(batch, table.columns, timezone));
    // Every number is a double to SQL, which prints 3 as "3.0".
    const dictionary = texts.map((text) => (text.endsWith(".0") ? text.replace(/^(-?\d+)\.0$/, "$1") : text));
    return [{ dictionary, codes: Int32Array.from(indices(batch.rows)) }];
  };
  const draft = widened(table, [{ name, kind: "empty" }], cellsFor);
  const examples = (await examplesOf(draft.batches(), [...names, name]))?.at(-1) ?? [];
  return { ...draft, columns: [...table.columns, { ...profile(name, examples), origin: "derived" }] };
}

/** The columns that `--where` names and a table lacks. */
export async function lackingForWhere({ columns, source }: Table, { where, timezone }: Settings): Promise<string[]> {
  const names = new Set(columns.map(({ name }) => name.toLowerCase()));
  const used =
    where === undefined ? [] : await namesIn(where, `${source.file.name}: --where ${quoted(where)}`, timezone);
  return [...new Set(used.filter((name) => !names.has(name.toLowerCase())))];
}

/** Where a row is a whole series, `--where` may name these, and then keeps points and not rows. */
export const POINT_NAMES = ["time", "value"];

export interface Filter {
  readonly isByPoint: boolean;
  /** `points` has one of each row. */
  keeps(batch: Batch, points?: Record<"times" | "values", Float64Array>): Promise<boolean[]>;
}

/** `--where`. A column that only other files have is NULL. */
export async function filterOf(table: Table, settings: Settings, hasAxis: boolean): Promise<Filter | undefined> {
  const { where, timezone } = settings;
  if (where === undefined) return undefined;
  const { columns, source } = table;
  const lacking = await lackingForWhere(table, settings);
  const names = [...columns.map(({ name }) => name), ...lacking];
  const expression = await parseExpression(where, `${source.file.name}: --where ${quoted(where)}`, names, timezone);
  return {
    isByPoint: hasAxis && lacking.some((name) => POINT_NAMES.includes(folded(name))),
    keeps: (batch, points) =>
      expression.test(batch.rows, (position) => {
        if (position < columns.length) return forSql(batch, columns, timezone)(position);
        if (points && folded(names[position]) === "time") return { type: "TIMESTAMPTZ", values: points.times };
        return points && folded(names[position]) === "value"
          ? { type: "DOUBLE", values: points.values }
          : { type: "NULL", values: [] };
      }),
  };
}
