import { isTimeLike } from "../cells/dates.ts";
import { isNumberLike } from "../cells/numbers.ts";
import type { Source } from "../text/source.ts";
import { type Entries, type Fields, parsed } from "./entries.ts";
import type { Format } from "./format.ts";
import { headLines, readLines } from "./lines.ts";

/** The Common Log Format of web servers, which the combined one starts with. */
const REQUEST =
  /^(?<client>\S+) \S+ \S+ \[(?<timestamp>[^\]]+)\] "(?<method>[^ "]*) ?(?<endpoint>[^ "?]*)[^"]*" (?<status>\d{3}) (?<bytes>\d+|-)/;

const NAME = String.raw`(?<![\w.-])(?:([\p{L}_][\w.-]*) ?= ?|(\p{L}[\w()%]*(?: [\p{L}(][\w()%]*){0,2}): *(?=-?\d))`;
/** A word after a number is its unit, unless it starts the next name. */
const AMOUNT = String.raw`-?\d[\d.]* ?[%°\p{L}/]{1,7}(?=[\s,;|]|$)(?! ?=| \p{L}+: )`;
/** As in `load average: 0.10, 0.25, 0.30`. */
const LIST = String.raw`\d+\.\d+(?:,? \d+\.\d+)+(?=[,;|]|$)`;
const PAIR = new RegExp(String.raw`${NAME}(?:"([^"]*)"|(${LIST}|${AMOUNT}|[^\s,;|]*))`, "gu");
/** As many as `date` prints. */
const MOST_TIME_WORDS = 7;

function leadingTime(text: string): string | undefined {
  const words = text.replace(/["[\]]/g, "").split(/\s+/, MOST_TIME_WORDS);
  const starts = words.map((_, i) =>
    words
      .slice(0, i + 1)
      .join(" ")
      .replace(/[ ,;:|-]+$/, ""),
  );
  return starts.findLast((start) => /^1\d{9}(\d{3})?(\.\d+)?$/.test(start) || isTimeLike(start));
}

/** Nothing for a line that has no time, or no value. */
function fieldsOf(line: string): Fields | undefined {
  const request = REQUEST.exec(line)?.groups;
  if (request) return Object.entries(request);
  const text = line.replace(/^(time|timestamp|ts)=/, "");
  const pairs = [...text.matchAll(PAIR)];
  const time = pairs.length > 0 && leadingTime(text.slice(0, pairs[0].index));
  if (!time) return undefined;
  // Degrees are often written 41.2C or 41.2'C.
  const cellOf = (value: string): string => value.replace(/(?<=\d)'?([CF])$/, " $1");
  const fields = pairs.flatMap(([, key, caption, inQuotes, value]) => {
    const cells = inQuotes === undefined ? value.split(/(?<=\d),? (?=\d)/).map(cellOf) : [inQuotes];
    return cells.map((cell, i) => [`${key ?? caption}${i > 0 ? ` (${i + 1})` : ""}`, cell] as const);
  });
  return [["timestamp", time], ...fields];
}

function entries(source: Source): Entries {
  return parsed(source, readLines(source), ({ text, line }) => {
    const shared = fieldsOf(text);
    if (!shared)
      source.remarks.add("Lines with no time or no value were skipped.", `${source.file.name}, line ${line}`, 1);
    return shared ? [{ shared, rows: [[]] }] : [];
  });
}

/** Logs with a time and named values on each line, as in `10:00:05 host=a CPU: 12%`, and those of web servers. */
export const logLines: Format = {
  name: "log-lines",
  recognises(source) {
    const lines = headLines(source, 4096, 12);
    // In a table, there are also cells with no name.
    const hasCells = (line: string): boolean => /[,;\t](?!\d{3}\b(?![,.]))["\w]/.test(line.replace(PAIR, ""));
    const isLogged = (line: string): boolean =>
      REQUEST.test(line) ||
      (fieldsOf(line)?.some(([, cell], i) => i > 0 && isNumberLike(String(cell))) === true && !hasCells(line));
    return 2 * lines.filter(isLogged).length > lines.length;
  },
  describe: async (source) => ({ columns: await entries(source).columns() }),
  batches: (source, { columns }) => entries(source).batches(columns),
};
