import { indices } from "../../math/statistics.ts";
import { folded } from "../table/names.ts";
import { headText, type Source } from "../text/source.ts";
import { tokenize } from "../text/tokenizer.ts";
import { batchesOf, broken, type Content, columnsOf, type Entry } from "./entries.ts";
import { type Format, wholeText } from "./format.ts";
import { measured } from "./measurement.ts";

const OPENING = /^"?(?:#(?:group|datatype|default) ?"?([,;\t])|"?([,;\t])"?result"?\2"?table"?\2)/im;
const BOOKKEEPING = new Set(["", "result", "table", "_start", "_stop", "_time", "_field"]);
const WIDEST = 512;

/** What the rows above a table say about its columns. A file may hold many tables, each with other columns. */
type Heading = Partial<Record<string, readonly string[]>>;

function parse(cells: readonly string[], heading: Heading): Content[] {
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

async function* entries(source: Source): AsyncIterable<Entry[]> {
  const opening = OPENING.exec(headText(source, 512));
  const delimiter = opening?.[1] ?? opening?.[2] ?? ",";
  const shape = {
    name: source.file.name,
    decode: source.decode,
    delimiter,
    columns: WIDEST,
    firstLine: source.firstLine,
  };
  let heading: Heading = {};
  for await (const batch of tokenize(source.stream(wholeText(source)), shape)) {
    yield indices(batch.rows).flatMap((row): Entry[] => {
      const cells = indices(Math.min(WIDEST, batch.width(row))).map((column) => batch.cell(row, column));
      if (cells[0].startsWith("#")) heading = { ...(heading.names ? {} : heading), [folded(cells[0])]: cells };
      else if (heading.names ? cells[1] === "result" && cells[2] === "table" : cells[0] === "" && cells.length > 2)
        heading.names = cells;
      else if (heading.names && cells.slice(1).some(Boolean))
        return parse(cells, heading).map((content) => ({ ...content, line: batch.line(row), text: cells.join() }));
      return [];
    });
  }
}

/** The CSV that a Flux query returns. */
export const influxAnnotated: Format = {
  name: "influx-annotated-csv",
  recognises: (source) => OPENING.test(headText(source, 512)),
  describe: async (source) => ({ columns: await columnsOf(source, entries(source)), isLabelled: true }),
  batches: (source, { columns }) => batchesOf(source, columns, entries(source)),
};
