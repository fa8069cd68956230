import { DAY, formatDuration, HOUR, MINUTE, parseDuration, SECOND, WEEK } from "../../../core/duration.ts";
import { figure } from "../../../core/figures.ts";
import { monthsIn } from "../../../core/months.ts";
import { Zone } from "../../../core/zone.ts";
import { curveLength } from "../../../series/curve.ts";
import type { Grid } from "../../../series/grid.ts";
import { instantAt } from "../../../series/positions.ts";
import type { ClusterSettings } from "../settings/index.ts";

/** What the positions of a curve stand for. */
export interface Timeline {
  /** Times of the day or week; instants; time since the start; percent of each series' span; or plain positions. */
  readonly kind: "day" | "week" | "instant" | "elapsed" | "percent" | "position";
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
  readonly settings: Pick<ClusterSettings, "chunk" | "step" | "timezone">;
}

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
  return { kind: period === DAY ? "day" : period === WEEK ? "week" : "elapsed", ...rest };
}

export const timeAt = ({ origin, step, length, uneven }: Timeline, position: number): number =>
  uneven ? instantAt(uneven, (position * uneven.length) / length) : origin + position * step;

/** Whether its end meets its start. */
export const isCyclic = ({ kind }: Timeline): boolean => kind === "day" || kind === "week";

const WEEKDAYS = "Mon Tue Wed Thu Fri Sat Sun".split(" ");

const clock = (time: number): string => new Date(time).toISOString().slice(11, 16);

/** A time on the timeline, such as "09:30", "Sat 14:00", "+20m" or "step 120". */
export function nameTime({ kind, length, step, timezone }: Timeline, time: number): string {
  switch (kind) {
    case "day":
      return time >= DAY ? "24:00" : clock(time);
    case "week":
      return time >= WEEK ? "Sun 24:00" : `${WEEKDAYS[Math.floor(time / DAY)]} ${clock(time)}`;
    case "instant": {
      const wall = new Date(Zone.named(timezone).toWall(time)).toISOString();
      const span = length * step;
      if (span <= DAY + step) return wall.slice(11, span < HOUR ? 19 : 16);
      return span > 30 * DAY ? wall.slice(0, 10) : wall.slice(0, 16).replace("T", " ");
    }
    case "elapsed":
      return `+${nameOffset(time)}`;
    case "percent":
      return `${Math.min(100, Math.round(time))}%`;
    case "position":
      return `step ${figure(step >= 1 ? Math.round(time) : time, 6)}`;
  }
}

/** A position's time, rounded as a person would in speaking of something that lasts `width`. */
export function nameRoughly(timeline: Timeline, position: number, width: number): string {
  const time = timeAt(timeline, position);
  const isTimed = timeline.kind !== "percent" && timeline.kind !== "position";
  const grain = width >= 4 * HOUR ? HOUR : width >= HOUR ? 30 * MINUTE : 0;
  return nameTime(timeline, isTimed && grain > timeline.step ? Math.round(time / grain) * grain : time);
}

/** From one position up to another, such as "09:00–17:00". */
export function nameRange(timeline: Timeline, from: number, to: number): string {
  const { kind, length, step } = timeline;
  const width = (to > from ? to - from : to + length - from) * step;

  // A time ends where the next begins, while steps are counted up to the last.
  const last = kind === "position" ? to - 1 : isCyclic(timeline) ? to : Math.min(to, length - 1);
  const [start, end] = [from, last].map((position) => nameRoughly(timeline, position, width));
  if (start === end) return `at ${start}`;
  if (kind === "position") return `at steps ${start.slice(5)}–${end.slice(5)}`;
  if (kind === "percent") return `${start.slice(0, -1)}–${end} of the way through`;
  return /[ +-]/.test(start) ? `${start} to ${end}` : `${start}–${end}`;
}

/** A number of positions as a length, such as "6h" or "12 steps". */
export function nameLength({ kind, step }: Timeline, positions: number): string {
  if (kind === "percent") return `${Math.round(positions * step)}% of the span`;
  return kind === "position" ? `${figure(positions * step, 2)} steps` : nameDuration(positions * step);
}

const UNITS = [
  [DAY, "d"],
  [HOUR, "h"],
  [MINUTE, "m"],
  [SECOND, "s"],
] as const;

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
