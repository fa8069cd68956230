import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { quoted } from "../../core/wording.ts";
import { Zone } from "../../core/zone.ts";
import { indices } from "../../math/statistics.ts";
import { Expression, namesIn, type SqlColumn } from "../../sql/expression.ts";
import type { Batch, TextColumn } from "../cells/batch.ts";
import { numberReader, PLAIN } from "../cells/numbers.ts";
import { timeReader } from "../cells/times.ts";
import { folded } from "./names.ts";
import { type Column, examplesOf, profile } from "./profile.ts";
import { settled, type Table, widened } from "./table.ts";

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
    const { codes, dictionary } = batch.texts(position);
    return { type: "VARCHAR", values: Array.from(codes, (code) => dictionary[code]) };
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
  const taken = new Set(names.map(folded));
  if (taken.has(folded(name)))
    throw new InputError(`${origin} names a column that is already there. Give it a new name.`);
  const used = await namesIn(sql, origin, timezone);
  if (used.length > 0 && !used.some((each) => taken.has(folded(each)))) {
    return { ...table, deferred: [...(table.deferred ?? []), derivation] };
  }

  const expression = await Expression.parse(sql, origin, names, timezone);
  const cellsFor = async (batch: Batch): Promise<TextColumn[]> => {
    const texts = await expression.texts(batch.rows, forSql(batch, table.columns, timezone));
    // Every number is a double to SQL, which prints 3 as "3.0".
    const dictionary = texts.map((text) => (text.endsWith(".0") ? text.replace(/^(-?\d+)\.0$/, "$1") : text));
    return [{ dictionary, codes: Int32Array.from(indices(batch.rows)) }];
  };
  const draft = widened(table, [{ name, kind: "empty", numberStyle: PLAIN }], cellsFor);
  const examples = (await examplesOf(draft.batches(), [...names, name]))?.at(-1) ?? [];
  return { ...draft, columns: [...table.columns, { ...profile(name, examples, undefined), origin: "derived" }] };
}

/** Says for each row of a batch whether `--where` keeps it. */
export async function rowFilter(
  { columns, source }: Table,
  { where, timezone }: Settings,
): Promise<((batch: Batch) => Promise<boolean[]>) | undefined> {
  if (where === undefined) return undefined;
  const names = columns.map(({ name }) => name);
  const expression = await Expression.parse(where, `${source.file.name}: --where ${quoted(where)}`, names, timezone);
  return (batch) => expression.test(batch.rows, forSql(batch, columns, timezone));
}
