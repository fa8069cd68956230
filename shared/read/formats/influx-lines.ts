import type { Cell } from "../cell-batch.ts";
import { headText, type Source } from "../source.ts";
import { cutLines } from "./cut.ts";
import { batchesOf, broken, type Content, columnsOf, type Entry, parsed } from "./entries.ts";
import type { Format, Part } from "./format.ts";
import { type Excerpt, readLines } from "./lines.ts";
import { measured } from "./measurement.ts";

/** Comments, and the statements that `influx_inspect export` puts before the data. */
const NOT_DATA = /^(#|CREATE (DATABASE|RETENTION) )/;
const OPENING = /^[^\s,=;"][^\s,=;]*(,[^ ,=]+=[^ ,]+)* +[^ ,=]+=[-\d."tf]/i;
const TRUTH = /^(?:(t|true)|f|false)$/i;

/** Splits at a character that is neither escaped nor inside a field's quoted text. */
function split(text: string, separator: string): string[] {
  if (!/["\\]/.test(text)) return text.split(separator);
  const pieces: string[] = [];
  let [start, isQuoted] = [0, false];
  for (let at = 0; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === '"') isQuoted = !isQuoted && text[at - 1] === "=";
    else if (text[at] === separator && !isQuoted) {
      pieces.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return [...pieces, text.slice(start)];
}

const unescaped = (text: string): string => text.replace(/\\([ ,="\\])/g, "$1");

function pairOf(text: string): [string, string] {
  const [name, ...rest] = split(text, "=");
  return [unescaped(name), unescaped(rest.join("="))];
}

function cellOf(field: string): Cell {
  const truth = TRUTH.exec(field);
  return truth ? Number(truth[1] !== undefined) : field.replace(/(?<=\d)[iu]$/, "");
}

function parse({ text }: Excerpt): Content[] {
  if (NOT_DATA.test(text)) return [];
  const [key, fieldSet = "", time, surplus] = split(text, " ").filter(Boolean);
  const [measurement, ...tags] = split(key, ",");
  const [labels, fields] = [tags.map(pairOf), split(fieldSet, ",").map(pairOf)];
  if (surplus !== undefined || [...labels, ...fields].some((pair) => pair.includes(""))) {
    return [broken("the line is not line protocol")];
  }
  labels.push(["_measurement", unescaped(measurement)]);
  const isText = ([, field]: [string, string]): boolean => field.startsWith('"');
  const extras = fields.filter(isText).map(([name, field]) => [name, field.slice(1, -1)] as const);
  return fields
    .filter((field) => !isText(field))
    .map(([metric, field]) => measured({ metric, labels, extras, points: [[time, cellOf(field)]] }));
}

const entries = (source: Source, part?: Part): AsyncIterable<Iterable<Entry>> => parsed(readLines(source, part), parse);

/** InfluxDB's line protocol. Each numeric field is a metric. */
export const influxLines: Format = {
  name: "influx-line-protocol",
  recognises(source) {
    const lines = headText(source, 1 << 13).split(/[\r\n]+/, 40);
    const first = lines.filter((line) => line.trim() !== "" && !NOT_DATA.test(line)).slice(0, 3);
    // Escapes are blanked first, so that the pattern has only one way through a line.
    return 2 * first.filter((line) => OPENING.test(line.trim().replace(/\\./g, "_"))).length > first.length;
  },
  describe: async (source) => ({ columns: await columnsOf(source, entries(source)), isLabelled: true }),
  batches: (source, { columns }, part) => batchesOf(source, columns, entries(source, part)),
  cut: (source, _, bytes) => cutLines(source, bytes),
};
