import { greatest, range } from "d3-array";
import { dateOrderOf, EPOCH_UNITS } from "../../core/settings/reading.ts";
import { median } from "../../math/statistics.ts";
import type { Batch } from "../cells/batch.ts";
import { isTimeLike, readWritten } from "../cells/dates.ts";
import { dissect, isMissing, isNumberLike, type NumberStyle, PLAIN, parseNumber } from "../cells/numbers.ts";
import { patternReader } from "../cells/time-pattern.ts";
import type { TimeStyle } from "../cells/times.ts";
import { terseNumber } from "../cells/units.ts";
import { isStateWord } from "../cells/values.ts";
import { ID_NAME, TIME_NAME, wordsOf, YEAR_NAME } from "./names.ts";
import { isNonDataRow } from "./non-data-rows.ts";

export interface Column {
  readonly name: string;
  /** What most of its first cells are. */
  readonly kind: "number" | "time" | "text" | "empty";
  /** Where it is from, unless it is one of the file's own and has a name there. */
  readonly origin?: "unnamed" | "folder" | "join" | "derived" | "blank";
  readonly numberStyle: NumberStyle;
  /** Whether some of its cells are words such as on and off. */
  readonly hasStates?: boolean;
  /** One of its cells. */
  readonly example?: string;
  /** How to read it, should it be the time column. */
  readonly timeStyle?: TimeStyle;
  /** Why its cells cannot be used until a flag says how they are written. */
  readonly doubt?: string;
}

const IP_ADDRESS = /^([12]\d\d\.){3}[12]\d\d$/;
/** `Gas meter` or `web_server` is one thing, whose readings are below; `meter` and `meter id` list things. */
const QUALIFIED_THING = /\w[ _-](host|vm|server|node|device|sensor|meter)$/i;
const EXAMPLES = { most: 16, enough: 6, cellsSearched: 20_000, rowsSearched: 4 };

/** Some of each column's cells that are not missing, from all over the file's first rows; nothing if it has no rows. */
export async function examplesOf(
  batches: AsyncIterable<Batch>,
  names: readonly string[],
): Promise<string[][] | undefined> {
  const examples = names.map((): string[] => []);
  let rows = 0;
  for await (const batch of batches) {
    const isData = new Map<number, boolean>();
    const holdsData = (row: number): boolean => {
      if (!isData.has(row)) isData.set(row, !batch.faults.has(row) && !isNonDataRow(batch, row, names));
      return isData.get(row) === true;
    };
    for (const [column, cells] of examples.entries()) {
      if (cells.length >= EXAMPLES.enough) continue;
      for (const row of filledRows(batch.numbers(column))) {
        const cell = batch.cell(row, column);
        if (!isMissing(cell) && holdsData(row)) cells.push(cell);
      }
    }
    rows += batch.rows;
    const isEnough = rows >= Math.max(EXAMPLES.rowsSearched, EXAMPLES.cellsSearched / names.length);
    if (isEnough || examples.every((cells) => cells.length >= EXAMPLES.enough)) break;
  }
  return rows > 0 ? examples : undefined;
}

/** Evenly spread; plain numbers and other cells are spread apart, so that a flood of "n/a" hides no number. */
function filledRows(numbers: Float64Array): number[] {
  const [plain, other]: number[][] = [[], []];
  for (let row = 0; row < numbers.length; row++) {
    if (!Number.isNaN(numbers[row])) (Number.isFinite(numbers[row]) ? plain : other).push(row);
  }
  const stride = Math.ceil((plain.length + other.length) / EXAMPLES.most);
  return [plain, other].flatMap((rows) => range(0, rows.length, stride).map((i) => rows[i]));
}

/** What a column holds. Its decimal mark and its order of day and month are settled afterwards. */
export function profile(name: string, examples: readonly string[], timeFormat?: string): Column {
  if (examples.length === 0) return { name, kind: "empty", numberStyle: PLAIN };
  const most = (count: number): boolean => 2 * count > examples.length;
  const pattern = timeFormat?.includes("%") ? timeFormat : undefined;
  const byPattern = pattern === undefined ? undefined : patternReader(pattern);
  const order = timeFormat === undefined ? undefined : dateOrderOf(timeFormat);
  const written = (cells: readonly string[]): TimeStyle => {
    const cell = cells[0];
    const { date, clock, offset } = byPattern?.(cell) ??
      readWritten(cell, order) ??
      readWritten(cell, "dmy") ??
      readWritten(cell, "mdy") ?? { date: 0 };
    const hasClock = clock !== undefined || cells.some((each) => each.includes(":"));
    const states = date === undefined ? "clock" : offset !== undefined ? "instant" : hasClock ? "wall" : "date";
    return { kind: "written", order, pattern: cells === matching ? pattern : undefined, states };
  };
  const matching = byPattern ? examples.filter((cell) => byPattern(cell)) : [];
  // 4G is a network, and 5m a window, unless the column says otherwise.
  const terse = /cpu|core/i.test(name) ? /^\d+[num]$/ : /^[\d.,]{2,}[GT]$/;
  const isTerse = examples.some((cell) => terse.test(cell)) || undefined;
  const numbers = examples.filter((cell) => isNumberLike(cell) || (isTerse && terseNumber(cell) !== undefined));
  const hasStates = numbers.length < examples.length && examples.some(isStateWord);
  // Measurements among a word or two for "failed" are still measurements, and their faults are to be reported.
  const words = new Set(examples).size - new Set(numbers).size;
  const isPatchy = words <= 2 && numbers.length > 2 && numbers.some((cell) => /\d[.,]\d/.test(cell));
  if ((most(numbers.length) || isPatchy) && !numbers.every((cell) => IP_ADDRESS.test(cell))) {
    // Leading zeros mark a code, whose digits must survive.
    const namesThings = ID_NAME.test(name) && !QUALIFIED_THING.test(name);
    const isCode = numbers.some(
      (cell) => /^0\d+$/.test(cell) || (namesThings && /\D/.test(cell) && !/^\d+[.,]0$/.test(cell)),
    );
    const isCompact = numbers.every(
      (cell) =>
        /^\d{8}(\d{2}){0,3}$/.test(cell) &&
        (order ? readWritten(cell, order) : /^(19|20)/.test(cell) && readWritten(cell)),
    );
    const isWritten = most(matching.length) || (isCompact && !EPOCH_UNITS.has(timeFormat ?? ""));
    const timeStyle = isWritten
      ? written(most(matching.length) ? matching : numbers)
      : countedStyle(name, numbers, timeFormat);
    return {
      name,
      kind: !isCode ? "number" : timeStyle.kind === "written" ? "time" : "text",
      numberStyle: { unit: commonUnit(numbers), isTerse },
      timeStyle,
      hasStates,
      example: numbers[0],
    };
  }
  const times = most(matching.length) ? matching : examples.filter(isTimeLike);
  if (!most(times.length)) return { name, kind: "text", numberStyle: PLAIN, hasStates, example: examples[0] };
  return { name, kind: "time", numberStyle: PLAIN, timeStyle: written(times) };
}

function commonUnit(numbers: readonly string[]): string {
  const units = numbers.flatMap((cell) => (/^[\d.,-]+$/.test(cell) ? [] : dissect(cell)?.base || []));
  // One "12 oops" among plain numbers is a slip; but a dashboard may well show a bare 0 among its units.
  if (2 * units.length < numbers.filter((cell) => Number(cell) !== 0).length) return "";
  return greatest(units, (unit) => units.filter((each) => each === unit).length) ?? "";
}

/** The spreadsheet days of 1954 to 2064, and those of 2010 to 2035, which need no name to be taken for days. */
const SERIALS = { from: 20_000, to: 60_000 };
const RECENT = { from: 40_179, to: 49_310 };

/** How to read numbers as times: by their size, unless a flag says. */
function countedStyle(name: string, examples: readonly string[], timeFormat: string | undefined): TimeStyle {
  if (timeFormat === "serial" || timeFormat === "year") return { kind: timeFormat };
  const given = EPOCH_UNITS.get(timeFormat ?? "");
  if (given) return { kind: "epoch", perSecond: given };
  const numbers = examples.map((cell) => parseNumber(cell, { mark: /,\d*$/.test(cell) ? "," : ".", unit: "" }));
  const within = (from: number, to: number): boolean => numbers.every((number) => number >= from && number < to);
  const namesDays = /date|datum|day|fecha/i.test(name);
  if (YEAR_NAME.test(name) ? within(1, 10_000) : (namesDays || /^period$/i.test(name)) && within(1800, 2200))
    return { kind: "year" };
  const isBrief = Math.max(...numbers) - Math.min(...numbers) < 4000;
  const isNamed = within(SERIALS.from, SERIALS.to) && TIME_NAME.test(name) && (namesDays || isBrief);
  if (isNamed || (within(RECENT.from, RECENT.to) && isBrief && !ID_NAME.test(wordsOf(name)))) return { kind: "serial" };
  const size = median(numbers.map(Math.abs));
  return { kind: "epoch", perSecond: [1, 1e3, 1e6].find((perSecond) => size < 1e11 * perSecond) ?? 1e9 };
}
