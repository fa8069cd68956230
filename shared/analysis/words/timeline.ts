import { DAY, formatDuration, HOUR, MINUTE, MONTH, parseDuration, SECOND, WEEK, YEAR } from "../../core/duration.ts";
import { figure } from "../../core/figures.ts";
import { MONTHS, monthsIn } from "../../core/months.ts";
import { weekdayOf, Zone } from "../../core/zone.ts";
import { curveLength } from "../../series/curve.ts";
import type { Grid } from "../../series/grid.ts";
import { instantAt } from "../../series/positions.ts";

/** What the positions of a curve stand for. */
export interface Timeline {
  /** Times of the day, week or year; instants; time since the start; percent of each series' span; or plain positions. */
  readonly kind: "day" | "week" | "year" | "instant" | "elapsed" | "percent" | "position";
  /** Positions in one track. */
  readonly length: number;
  /** Position p is at `origin + p * step`, unless the grid is uneven. `timeAt` knows. */
  readonly origin: number;
  readonly step: number;
  readonly timezone: string;
  /** The grid, where it has calendar steps or skips hours. */
  readonly uneven?: Grid;
}

export interface Placed {
  readonly grid: Grid;
  readonly dated: boolean;
  readonly settings: { readonly chunk?: string; readonly step?: string; readonly timezone: string };
}

const CYCLES: Record<number, Timeline["kind"]> = { [DAY]: "day", [WEEK]: "week", [YEAR]: "year" };

export function timelineOf({ grid, dated, settings }: Placed): Timeline {
  const [length, { timezone }] = [curveLength(grid), settings];
  const [span, { origin, align }] = [grid.length * grid.step, grid];
  if (align === "resample") return { kind: "percent", length, origin: 0, step: 100 / (length - 1 || 1), timezone };
  // A chunk's times are offsets by the wall clock, which no zone may shift.
  const uneven = align === "window" ? grid : { ...grid, timezone: "UTC" };
  const rest = { length, origin, step: span / length, timezone, ...((grid.open || grid.months) && { uneven }) };
  if (!dated && settings.step === undefined) return { kind: "position", ...rest };
  if (!dated) return { kind: "elapsed", ...rest };
  const isOneDay = span === DAY && !grid.open && Zone.named(timezone).toWall(origin) % DAY === 0;
  if (align === "window") return isOneDay ? { kind: "day", ...rest, origin: 0 } : { kind: "instant", ...rest };
  const period = align === "chunk" ? parseDuration(settings.chunk ?? "") : 0;
  return { kind: CYCLES[period] ?? "elapsed", ...rest };
}

export const timeAt = ({ origin, step, length, uneven }: Timeline, position: number): number =>
  uneven ? instantAt(uneven, (position * uneven.length) / length) : origin + position * step;

export const spanOf = ({ length, step }: Timeline): number => length * step;

/** Whether its end meets its start. */
export const isCyclic = ({ kind, uneven }: Timeline): boolean => Object.values(CYCLES).includes(kind) && !uneven?.open;

export const WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

const clock = (time: number): string => new Date(time).toISOString().slice(11, 16);
const monthOf = (wall: number): string => MONTHS[new Date(wall).getUTCMonth()];
const dayOfWeek = (offset: number): string => WEEKDAYS[Math.min(6, Math.floor(offset / DAY))];

/** A wall-clock time's date, as "28 Nov". */
export const nameDay = (wall: number): string => `${new Date(wall).getUTCDate()} ${monthOf(wall).slice(0, 3)}`;

/** For each way to tell a time: the word that goes before it, and its name. An instant is given by the wall clock. */
const TELLING = {
  day: ["at", (time) => (time >= DAY ? "24:00" : clock(time))],
  week: ["on", (time) => `${dayOfWeek(time).slice(0, 3)} ${time >= WEEK ? "24:00" : clock(time)}`],
  weekday: ["on", (time) => dayOfWeek(time)],
  // The start of a mean month may lie a little before that of the real one.
  year: ["in", (time, step) => monthOf(Math.min(time + (step >= MONTH ? 3 * DAY : 0), 364 * DAY))],
  elapsed: ["at", (time) => `+${nameOffset(time)}`],
  percent: ["at", (time) => `${Math.min(100, Math.round(time))}%`],
  position: ["at", (time, step) => `step ${figure(step >= 1 ? Math.round(time) : time, 6)}`],
  seconds: ["at", (wall) => new Date(wall).toISOString().slice(11, 19)],
  minutes: ["at", clock],
  hours: ["on", (wall) => `${WEEKDAYS[weekdayOf(wall)].slice(0, 3)} ${nameDay(wall)} ${clock(wall)}`],
  days: ["on", nameDay],
  months: ["in", (wall) => `${monthOf(wall).slice(0, 3)} ${new Date(wall).getUTCFullYear()}`],
  years: ["in", (wall) => String(new Date(wall).getUTCFullYear())],
} satisfies Record<string, [string, (time: number, step: number) => string]>;

/** How exactly instants are told depends on how much time the timeline covers. */
function tellingOf({ kind, length, step }: Timeline): keyof typeof TELLING {
  if (kind !== "instant") return kind === "week" && step >= DAY ? "weekday" : kind;
  const span = length * step;
  if (step >= YEAR) return "years";
  if (span <= DAY + step) return span < HOUR ? "seconds" : "minutes";
  return span >= 300 * DAY ? "months" : span > 30 * DAY || step >= DAY ? "days" : "hours";
}

/** A time on the timeline, such as "09:30", "Sat 14:00", "Mar 2020", "+20m" or "step 120". */
export function nameTime(timeline: Timeline, time: number): string {
  const { kind, step, timezone } = timeline;
  return TELLING[tellingOf(timeline)][1](kind === "instant" ? Zone.named(timezone).toWall(time) : time, step);
}

export const preposition = (timeline: Timeline): string => TELLING[tellingOf(timeline)][0];

/** A position's time, rounded as a person would in speaking of something that lasts `width`. */
function nameRoughly(timeline: Timeline, position: number, width: number): string {
  const [time, { kind, step }] = [timeAt(timeline, position), timeline];
  const grain = width >= 4 * HOUR && kind !== "day" ? HOUR : width >= HOUR ? 30 * MINUTE : 5 * MINUTE;
  const isTimed = kind !== "percent" && kind !== "position" && (width >= HOUR || step > grain);
  return nameTime(timeline, isTimed && (grain > step || step % grain !== 0) ? Math.round(time / grain) * grain : time);
}

/** The same for a time that ends nothing, such as a peak or a start, so that midnight is 00:00. */
export function nameMoment(timeline: Timeline, position: number, width: number): string {
  return nameRoughly(timeline, position, width).replace(/^24:00$/, "00:00");
}

/** A position in at most three words, for a name: "at 09:00", "on 28 Nov", "in Mar 2020". */
export function nameDate(timeline: Timeline, position: number): string {
  if (tellingOf(timeline) === "hours")
    return `on ${nameDay(Zone.named(timeline.timezone).toWall(timeAt(timeline, position)))}`;
  return `${preposition(timeline)} ${nameMoment(timeline, position, timeline.kind === "day" ? HOUR : 0)}`;
}

/** From one position up to another, such as "09:00–17:00". */
export function nameRange(timeline: Timeline, from: number, to: number): string {
  const { kind, length, step } = timeline;
  const width = (to > from ? to - from : to + length - from) * step;

  // An hour ends where the next begins, while steps, days and months are counted up to the last.
  const isCounted = kind === "position" || step >= DAY;
  const last = isCounted ? to - 1 : isCyclic(timeline) ? to : Math.min(to, length - 1);
  const start = nameMoment(timeline, from, width);
  const end = nameRoughly(timeline, last, width);
  if (start === end) return `${preposition(timeline)} ${start}`;
  if (kind === "position") return `at steps ${start.slice(5)}–${end.slice(5)}`;
  if (kind === "percent") return `${start.slice(0, -1)}–${end} of the way through`;
  if (start === "Monday" && end === "Friday") return "on weekdays";
  if (start === "Saturday" && end === "Sunday") return "at weekends";
  const [day, endDay] = [start, end].map((time) => /^(.+) \d\d:\d\d$/.exec(time)?.[1]);
  if (day && day === endDay) return `${start}–${end.slice(-5)}`;
  return /^[\d:]+$/.test(start) ? `${start}–${end}` : `${start} to ${end}`;
}

const PERIODS = [
  [YEAR, "year", [1, 2]],
  [MONTH, "month", [1, 2, 3, 4, 6]],
  [WEEK, "week", [1, 2]],
  [DAY, "day", [1, 2, 3]],
  [HOUR, "hour", [1, 2, 3, 4, 6, 8, 12]],
  [MINUTE, "minute", [1, 2, 5, 10, 15, 20, 30]],
  [SECOND, "second", [1, 2, 5, 10, 15, 20, 30]],
] as const;
/** A measured period within this share of a round one is taken for it. */
const ROUNDING = 0.06;

/** A number of positions as a length, such as "6 hours" or "12 steps". To follow "every", one hour is just "hour". */
export function nameLength({ kind, step }: Timeline, positions: number, countsOne = false): string {
  const length = positions * step;
  if (kind === "percent") return `${figure(length, 2)}% of its span`;
  if (kind === "position") return `${figure(length, 2)} steps`;
  for (const [size, unit, counts] of PERIODS) {
    const count = counts.find((round) => Math.abs(length / size / round - 1) <= ROUNDING);
    if (count) return count > 1 ? `${count} ${unit}s` : countsOne ? `1 ${unit}` : unit;
  }
  const [size, unit] = PERIODS.find(([own]) => length >= 2 * own) ?? [1, "millisecond"];
  return `${figure(length / size, 2)} ${unit}s`;
}

/** From days down. Each is written as its first letter. */
const UNITS = PERIODS.slice(3).map(([size, unit]) => [size, unit[0]] as const);

/** In its two largest units, such as "21h15m". */
function nameOffset(time: number): string {
  const first = UNITS.findIndex(([size]) => time >= size);
  if (first < 0 || first === UNITS.length - 1) return nameDuration(time);
  const [[large, major], [small, minor]] = UNITS.slice(first);
  const rounded = Math.round(time / small) * small;
  return `${Math.floor(rounded / large)}${major}${rounded % large > 0 ? (rounded % large) / small + minor : ""}`;
}

export function nameDuration(length: number): string {
  if (monthsIn(length)) return formatDuration(length);
  const [unit, letter] = UNITS.find(([size]) => length >= 0.98 * size) ?? [1, length === 0 ? "" : "ms"];
  return `${figure(length / unit, length < 10 * unit ? 2 : 3)}${letter}`;
}
