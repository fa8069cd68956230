import type { Cell } from "../cells/cell-batch.ts";
import { cutLines } from "./cut.ts";
import { broken, type Fields } from "./entries.ts";
import type { Format } from "./format.ts";
import { headLines } from "./lines.ts";
import { measured } from "./measurement.ts";
import { templated } from "./templates/index.ts";
import type { LineParser } from "./templates/template.ts";

/** Comments, and the statements that `influx_inspect export` puts before the data. */
const NOT_DATA = /^(#|CREATE (DATABASE|RETENTION) )/;
const OPENING = /^[^\s,=;"][^\s,=;]*(,[^ ,=]+=[^ ,]+)* +[^ ,=]+=[-\d."tf]/i;
const TRUTH = /^(?:(t|true)|f|false)$/i;

/** Splits at a character that is neither escaped nor inside a field's quoted text. */
function split(text: string, separator: string): string[] {
  if (!text.includes('"') && !text.includes("\\")) return text.split(separator);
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

const unescaped = (text: string): string => (text.includes("\\") ? text.replace(/\\([ ,="\\])/g, "$1") : text);

function pairOf(text: string): [string, string] {
  const at = text.includes("\\") ? split(text, "=")[0].length : text.indexOf("=");
  return at < 0 ? [text, ""] : [unescaped(text.slice(0, at)), unescaped(text.slice(at + 1))];
}

function cellOf(field: string): Cell {
  const truth = TRUTH.exec(field);
  if (truth) return Number(truth[1] !== undefined);
  return field.endsWith("i") || field.endsWith("u") ? field.slice(0, -1) : field;
}

const hasGap = (pair: Fields[number]): boolean => pair.includes("");
const isText = (pair: [string, string]): boolean => pair[1].startsWith('"');

export const lineProtocol: LineParser = {
  syntax: "line-protocol",
  parse({ text }) {
    if (NOT_DATA.test(text)) return [];
    const { 0: key, 1: fieldSet = "", 2: time, 3: surplus } = split(text, " ").filter(Boolean);
    const parts = split(key, ",");
    const labels = parts.slice(1).map(pairOf);
    labels.push(["_measurement", unescaped(parts[0])]);
    const fields = split(fieldSet, ",").map(pairOf);
    if (surplus !== undefined || labels.some(hasGap) || fields.some(hasGap))
      return [broken("the line is not line protocol")];
    const extras = fields.filter(isText).map(([name, field]) => [name, field.slice(1, -1)] as const);
    return fields
      .filter((field) => !isText(field))
      .map(({ 0: metric, 1: field }) => measured({ metric, labels, extras, points: [[time, cellOf(field)]] }));
  },
};

/** InfluxDB's line protocol. Each numeric field is a metric. */
export const influxLines: Format = {
  name: "influx-line-protocol",
  recognises(source) {
    const first = headLines(source, undefined, 40)
      .filter((line) => !NOT_DATA.test(line))
      .slice(0, 3);
    // Escapes are blanked first, so that the pattern has only one way through a line.
    return 2 * first.filter((line) => OPENING.test(line.replace(/\\./g, "_"))).length > first.length;
  },
  describe: async (source) => ({ columns: await templated(source, lineProtocol).columns(), isLabelled: true }),
  batches: (source, { columns }, part) => templated(source, lineProtocol, part).batches(columns),
  cut: (source, _, bytes) => cutLines(source, bytes),
};
