import { indices } from "../../math/statistics.ts";
import { folded } from "../table/names.ts";
import { headText, type Source } from "../text/source.ts";
import { tokenize } from "../text/tokenizer.ts";
import { broken, type Entries, type Entry, parsed } from "./entries.ts";
import type { Format } from "./format.ts";
import type { Excerpt } from "./lines.ts";
import { measured } from "./measurement.ts";

const OPENING = /^"?(?:#(?:group|datatype|default) ?"?([,;\t])|"?([,;\t])"?result"?\2"?table"?\2)/im;
const BOOKKEEPING = new Set(["", "result", "table", "_start", "_stop", "_time", "_field"]);
const WIDEST = 512;

/** What the rows above a table say about its columns. A file may hold many tables, each with other columns. */
type Heading = Partial<Record<string, readonly string[]>>;

function parse(cells: readonly string[], heading: Heading): Entry[] {
  const { names, "#datatype": types, "#group": grouped, "#default": defaults } = heading;
  if (!names || cells.length > names.length) return [broken("the row has more cells than the header")];
  const cellAt = (i: number): string => cells[i] || (defaults?.[i] ?? "");
  const named = (name: string): string => cellAt(names.indexOf(name));
  const own = indices(names.length).filter((i) => !BOOKKEEPING.has(names[i]));
  // After pivot() there is no _value, and each field is a column.
  const isValue = (i: number): boolean =>
    names.includes("_value") ? names[i] === "_value" : grouped?.[i] !== "true" && /double|long/i.test(types?.[i] ?? "");
  const labels = own.filter((i) => !isValue(i) && grouped?.[i] !== "false").map((i) => [names[i], cellAt(i)] as const);
  const extras = own.filter((i) => !isValue(i) && grouped?.[i] === "false").map((i) => [names[i], cellAt(i)] as const);
  // Several yield()s of one field, such as its mean and its maximum, differ in nothing but this.
  if (!["", "_result"].includes(named("result"))) labels.push(["result", named("result")]);
  return own
    .filter((i) => isValue(i) && types?.[i] !== "string")
    .map((i) => {
      const metric = names[i] === "_value" ? named("_field") || "_value" : names[i];
      const value = types?.[i] === "boolean" && cellAt(i) ? Number(cellAt(i) === "true") : cellAt(i);
      return measured({ metric, labels, extras, points: [[named("_time") || named("_stop"), value]] });
    });
}

async function* rowsOf(source: Source): AsyncIterable<(Excerpt & { cells: string[] })[]> {
  const { 1: annotated, 2: bare = "," } = OPENING.exec(headText(source, 512)) ?? [];
  for await (const batch of tokenize(source, annotated ?? bare, WIDEST, source.whole)) {
    yield indices(batch.rows).map((row) => {
      const cells = indices(Math.min(WIDEST, batch.width(row))).map((column) => batch.cell(row, column));
      return { cells, line: batch.line(row), text: cells.join() };
    });
  }
}

function entries(source: Source): Entries {
  let heading: Heading = {};
  return parsed(source, rowsOf(source), ({ cells }) => {
    if (cells[0].startsWith("#")) heading = { ...(heading.names ? {} : heading), [folded(cells[0])]: cells };
    else if (heading.names ? cells[1] === "result" && cells[2] === "table" : cells[0] === "" && cells.length > 2)
      heading.names = cells;
    else if (heading.names && cells.slice(1).some(Boolean)) return parse(cells, heading);
    return [];
  });
}

/** The CSV that a Flux query returns. */
export const influxAnnotated: Format = {
  name: "influx-annotated-csv",
  recognises: (source) => OPENING.test(headText(source, 512)),
  describe: async (source) => ({ columns: await entries(source).columns(), isLabelled: true }),
  batches: (source, { columns }) => entries(source).batches(columns),
};
