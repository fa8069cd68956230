import { DAY, HOUR, MINUTE, SECOND, WEEK } from "../../core/duration.ts";
import { DATE_ORDERS, type DateOrder } from "../../core/settings/reading.ts";
import { isZone, weekdayOf } from "../../core/zone.ts";

/** A time as its text states it. */
export interface Written {
  /** The date's midnight on a wall clock, as milliseconds since 1970; absent for a time of day alone. */
  readonly date?: number;
  /** Milliseconds since midnight. */
  readonly clock?: number;
  /** Milliseconds ahead of UTC. */
  readonly offset?: number;
  /** Whether it states no year, and its date is in `ANY_YEAR`. */
  readonly isYearless?: boolean;
}

/** A leap year, so that it has every date. */
export const ANY_YEAR = 2000;

/** In English, German, French, Spanish, Italian, Portuguese and Dutch. To ask `Intl` for them takes 20 ms. */
const MONTHS = [
  "january janner janvier enero gennaio janeiro januari",
  "february fevrier febrero febbraio fevereiro februari",
  "march mars marzo marco maart mrt mrz",
  "avril abril aprile",
  "mayo maggio maio mei",
  "june juin junio giugno junho",
  "july juillet julio luglio julho",
  "aout agosto augustus",
  "september septembre septiembre settembre setembro",
  "october oktober octobre octubre ottobre outubro",
  "november novembre noviembre novembro",
  "december dezember decembre diciembre dicembre dezembro",
].map((names) => ` ${names}`);

/** By the first three letters or more of a name without accents. */
function monthOf(word: string): number | undefined {
  return (/^[a-z]{3,}$/.test(word) && MONTHS.findLastIndex((names) => names.includes(` ${word}`)) + 1) || undefined;
}

const FILLER = /^((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|t|at|of|de|um|uhr|[年月日])$/;

/** Hours ahead of UTC. The American ones are those of RFC 5322; names that several zones share are left out. */
const ZONES = new Map(
  Object.entries({
    ...{ z: 0, utc: 0, gmt: 0, wet: 0, west: 1, cet: 1, mez: 1, cest: 2, mesz: 2, eet: 2, eest: 3, jst: 9 },
    ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, aest: 10, aedt: 11 },
  }),
);

const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?(Z|\+00)?)?$/;
const COMPACT = /^(\d{8})(?:[t_ :-]?(\d\d)(\d\d)?(\d\d(?:\.\d+)?)?)?(?=$|z|[+-])/;
/** The end of a span, such as "10:00 - 10:15" or "2024-03-10 - 2024-03-16". Its start is its time. */
const SPAN_END = /(?<=:\d\d(?: ?[ap]m)?) [-–] .*\d:\d\d.*$|(?<=\d\d) [-–] \d+[-./]\d+[-./]\d+$/;
const CLOCK = new RegExp(
  String.raw`(?<!\d)(?<hour>\d\d?)(?::(?<minute>\d\d|\d(?=:))(?::(?<second>\d\d?(?:[.,]\d+|:\d{3})?))?|(?= ?[ap]\.?m))` +
    String.raw`(?: ?(?<half>[ap])\.? ?m\b\.?)?` +
    String.raw`(?: ?(?<zone>${[...ZONES.keys()].join("|")})\b)?` +
    String.raw`(?: ?(?<sign>[+-])(?<hours>\d\d?)(?::?(?<minutes>\d\d))?\b)?(?: ?[[(][^\])]*[\])]| utc)?`,
);
const STATED_ZONE = new RegExp(
  String.raw`\b(${[...ZONES.keys()].filter((name) => !/^(z|wes?t)$/.test(name)).join("|")})\b ?(?:([+-])(\d\d?)(?::?(\d\d))?)?`,
);
const LONGEST = 80;

/** Takes apart any usual way of writing a time. `order` matters only where the day and month are both numbers. */
export function readWritten(text: string, order?: DateOrder): Written | undefined {
  const iso = ISO.exec(text);
  if (iso) {
    const date = dateOf(Number(iso[1]), Number(iso[2]), Number(iso[3]));
    const clock = iso[4] ? clockOf(Number(iso[4]), Number(iso[5]), Number(iso[6] ?? 0)) : undefined;
    return Number.isNaN(date + (clock ?? 0)) ? undefined : { date, clock, offset: iso[7] ? 0 : undefined };
  }
  const written = text.length <= LONGEST && readFreely(simplified(text), order);
  return written && !Object.values(written).some(Number.isNaN) ? written : undefined;
}

/** The first date from `since` on that has the day and the month of a yearless one. */
export function withYear(date: number, since: number): number {
  const [own, year] = [new Date(date), new Date(since).getUTCFullYear()];
  const inYear = (later: number): number => dateOf(year + later, own.getUTCMonth() + 1, own.getUTCDate());
  return inYear(0) >= since ? inYear(0) : inYear(1);
}

/** The zone that a column's name states: milliseconds ahead of UTC, or the name of one whose clocks change. */
export function zoneIn(header: string): number | string | undefined {
  // Windows' performance logs end with the minutes that they are behind.
  const [, behind] = /\)\((-?\d+)\)$/.exec(header) ?? [];
  if (behind) return -Number(behind) * MINUTE || 0;
  const [, place] = /\b([A-Z][a-z]+\/[A-Z][\w/]+)/.exec(header) ?? [];
  if (place && isZone(place)) return place;
  const [, name, sign, hours = 0, minutes = 0] = STATED_ZONE.exec(header.toLowerCase().replaceAll("_", " ")) ?? [];
  if (!name) return undefined;
  if (/\b(cet|mez)\b/i.test(header) && !sign) return "Europe/Berlin";
  return (ZONES.get(name) ?? 0) * HOUR + (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}

/** From 1 to 12. */
export function monthNamed(name: string): number | undefined {
  return monthOf(simplified(name).replace(/\.$/, ""));
}

function simplified(text: string): string {
  const ascii = /[^ -~]/.test(text) ? text.normalize("NFKD").replace(/\p{M}/gu, "").replace("−", "-") : text;
  return ascii
    .toLowerCase()
    .replace(/\s+/g, " ")
    .trim()
    .replace(SPAN_END, "")
    .replace(COMPACT, (_, date, hour, minute = "00", second = "00") =>
      hour ? `${date} ${hour}:${minute}:${second}` : date,
    );
}

function readFreely(text: string, order: DateOrder | undefined): Written | undefined {
  const match = CLOCK.exec(text);
  if (!match?.groups) return { date: readDate(text, order, false) };
  const { hour, minute = "0", second = "0", half, zone, sign, hours, minutes = "0" } = match.groups;
  if (half && Number(hour) > 12) return undefined;
  const fullHour = half ? (Number(hour) % 12) + (half === "p" ? 12 : 0) : Number(hour);
  const ahead = Number(hours) <= 14 && Number(minutes) < 60 ? Number(hours) + Number(minutes) / 60 : Number.NaN;
  const offset = sign ? (sign === "-" ? -ahead : ahead) : ZONES.get(zone);
  const rest = `${text.slice(0, match.index)} ${text.slice(match.index + match[0].length)}`.trim();
  const isYearless = /^(\d\d?[-./]\d\d?|(\p{L}{3} )?\p{L}{3,9} \d\d?|\d\d?[ -]\p{L}{3,9})$/u.test(rest);
  return {
    ...(isYearless && { isYearless }),
    date: rest === "" ? undefined : readDate(isYearless ? `${rest}/${ANY_YEAR}` : rest, order, true),
    clock: clockOf(fullHour, Number(minute), Number(second.replace(/[,:]/, "."))),
    offset: offset === undefined ? undefined : Math.round(offset * HOUR),
  };
}

function readDate(text: string, order: DateOrder | undefined, hasClock: boolean): number {
  const period = readPeriod(text);
  if (period !== undefined) return period;
  if (/[^\p{L}\d ,./:_-]/u.test(text)) return Number.NaN;
  const words = (text.match(/\p{L}+/gu) ?? []).filter((word) => !FILLER.test(word));
  const compact = order === "dmy" || order === "mdy" ? /^(\d\d)(\d\d)(\d{4})$/ : /^(\d{4})(\d\d)(\d\d)$/;
  const numbers = compact.exec(text)?.slice(1) ?? text.match(/\d+/g) ?? [];
  const [first, second, third] = numbers;
  if (words.length > 0) {
    // Spreadsheets show a month as Mar-24.
    const isMonth = numbers.length === 1 && (first.length === 4 || /^\p{L}+-\d\d$/u.test(text));
    const month = words.length === 1 && (isMonth || numbers.length === 2) ? monthOf(words[0]) : undefined;
    if (!month) return Number.NaN;
    if (isMonth) return dateOf(yearOf(first), month, 1);
    const [year, day] = first.length === 4 || (order === "ymd" && second.length < 4) ? numbers : [second, first];
    return dateOf(yearOf(year), month, Number(day));
  }
  if (numbers.length !== 3) return Number.NaN;
  if (first.length === 4) return dateOf(yearOf(first), Number(second), Number(third));
  // 1.2.10 is a version and 1-2-10 or 12_10_11 a place in a rack, unless a time of day follows.
  const isShort = text.length < 8 || text.includes("_");
  if (third.length <= 2 && !hasClock && !text.includes("/") && isShort) return Number.NaN;
  if (!order) return Number.NaN;
  if (order === "ymd") return third.length > 2 ? Number.NaN : dateOf(yearOf(first), Number(second), Number(third));
  const [day, month] = order === "dmy" ? [first, second] : [second, first];
  return dateOf(yearOf(third), Number(month), Number(day));
}

/** The start of a month, a quarter or an ISO week. */
function readPeriod(text: string): number | undefined {
  const parts = (
    /^(?<year>(?:1[89]|2[01])\d\d)(?:[-/m]|[- ]?(?<unit>[qw]))(?<number>\d\d?)$/.exec(text) ??
    /^(?<unit>q)?(?<number>\d\d?)[-/ ](?<year>(?:1[89]|2[01])\d\d)$/.exec(text)
  )?.groups;
  if (!parts) return undefined;
  const [year, number] = [Number(parts.year), Number(parts.number)];
  if (parts.unit !== "w") return dateOf(year, parts.unit === "q" ? 3 * number - 2 : number, 1);
  return weekOf(year, number);
}

/** The Monday of an ISO week. */
export function weekOf(year: number, week: number): number {
  const fourth = dateOf(year, 1, 4);
  return week >= 1 && week <= 53 ? fourth - weekdayOf(fourth) * DAY + (week - 1) * WEEK : Number.NaN;
}

/** Two digits are a year from 1969 to 2068, as in POSIX. */
export function yearOf(digits: string): number {
  if (digits.length === 2) return Number(digits) + (Number(digits) < 69 ? 2000 : 1900);
  return digits.length === 4 ? Number(digits) : Number.NaN;
}

/** The calendar repeats after this long. */
const FOUR_CENTURIES = 146_097 * DAY;

/** NaN for a day that the calendar does not have. */
export function dateOf(year: number, month: number, day: number): number {
  // Date.UTC would take the years up to 99 as 1900 to 1999.
  const date = Date.UTC(year + 400, month - 1, day);
  const exists =
    year >= 1 && month >= 1 && month <= 12 && day >= 1 && (day <= 28 || date < Date.UTC(year + 400, month));
  return exists ? date - FOUR_CENTURIES : Number.NaN;
}

export function clockOf(hour: number, minute: number, second: number): number {
  if (hour * 60 + minute > 24 * 60 || minute > 59 || second >= 61) return Number.NaN;
  return hour * HOUR + minute * MINUTE + Math.round(second * 1e6) / SECOND;
}

/** Whether some order of day and month reads it as a time. */
export function isTimeLike(text: string): boolean {
  return /\d/.test(text) && DATE_ORDERS.some((order) => readWritten(text, order));
}
