import { isStateWord } from "../cells/values.ts";
import { ID_NAME } from "../table/names.ts";
import { distinctRows, type Sampled, wholeNumbers } from "./sample.ts";

// Exports often carry columns that only number the rows or repeat the time. They are neither ids nor metrics.

const ROW_NUMBER_NAME =
  /^(#|no\.?|nr\.?|s\.?no\.?|id|idx|index|seq|instant|(row|record|line)([ _]?(id|no|nr|num|number))?)$/i;

/** The names of the parts of a time, each with the greatest number that it can be. */
const CALENDAR_PARTS: readonly (readonly [RegExp, number])[] = [
  [/^(iso|fiscal|calendar)?(year|yr|jahr|année|año|anno)$/, 9999],
  [/^(year(month|week|quarter)|yyyymm(dd)?|datekey)$/, 99_991_231],
  [/^(quarter|qtr|quartal|season)(ofyear)?$/, 4],
  [/^(month|mnth|mon|mo|monat|mois|mes)(name|num|number|ofyear)?$/, 12],
  [/^(iso|calendar)?(week|wk|kw|woche)(no|num|number|ofyear)?$/, 53],
  [/^(weekday|dayofweek|dayname|dow|wochentag|(is)?weekend)$/, 7],
  [/^(day|tag|jour|d[ií]a)(ofmonth)?$/, 31],
  [/^(dayofyear|doy|yday)$/, 366],
  [/^(hour|hr|stunde|heure|hora)(ofday)?$/, 24],
  [/^(minute|second)$/, 60],
];

/** Whether it is named like a part of the time, and is the same wherever the time is. */
function isCalendarPart(table: Sampled, position: number, time: readonly number[]): boolean {
  const { name, kind } = table.columns[position];
  const plain = name.toLowerCase().replace(/[ _.-]/g, "");
  const [, greatest] = CALENDAR_PARTS.find(([pattern]) => pattern.test(plain)) ?? [];
  if (greatest === undefined) return false;
  const fits = kind !== "number" || wholeNumbers(table, position)?.every((number) => number <= greatest);
  return fits === true && distinctRows(table, [...time, position]) <= 1.01 * distinctRows(table, time);
}

const LEAST_NUMBERED_ROWS = 8;

/** Whether it counts the rows: those of the file, or those of each series, in which case it follows the time. */
function isRowNumber(table: Sampled, position: number, time: readonly number[]): boolean {
  const { name } = table.columns[position];
  const [isNamed, isId] = [ROW_NUMBER_NAME.test(name), ID_NAME.test(name)];
  const numbers = isNamed || position === 0 ? wholeNumbers(table, position) : undefined;
  if (!numbers) return false;
  const distinct = [...new Set(numbers)].sort((a, b) => a - b);
  const times = distinctRows(table, time);
  // Where all rows are of one instant, a number for each is their id.
  if (distinct.length < (isNamed ? 3 : LEAST_NUMBERED_ROWS) || times < 3) return false;
  const followsTime = distinct.length === times && distinctRows(table, [...time, position]) === times;
  const isUnbroken = distinct[0] <= 1 && distinct.at(-1) === distinct[0] + distinct.length - 1;
  // The first rows of a large fleet have each id once.
  const isOfFile = distinct.length === numbers.length && (table.isWhole || 2 * times > numbers.length || !isId);
  return (isOfFile || followsTime) && (isNamed || isUnbroken);
}

export function isBookkeeping(table: Sampled, position: number, time: readonly number[]): boolean {
  if (table.columns[position].origin === "derived") return false;
  return isCalendarPart(table, position, time) || isRowNumber(table, position, time);
}

/** Whether a column of text holds states such as on and off, which are read as 1 and 0. */
export function holdsStates({ columns, sample }: Sampled, position: number): boolean {
  const { hasStates, origin } = columns[position];
  if (!hasStates || origin === "folder" || origin === "join") return false;
  return 2 * sample[position].filter(isStateWord).length > sample[position].filter(Boolean).length;
}
