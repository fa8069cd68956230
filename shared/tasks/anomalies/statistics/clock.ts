import { DAY, HOUR, MINUTE, WEEK } from "../../../core/duration.ts";
import type { Zone } from "../../../core/zone.ts";
import { MOST_CELLS_A_POINT, roughMedian } from "./arrays.ts";

const YEAR = 365.2425 * DAY;
/** 1970-01-05, so that day 0 of a week is a Monday. */
const MONDAY = 4 * DAY;
/** With fewer, a median cannot tell which of them is the odd one. */
const LEAST_CYCLES = 2.75;

/** What follows from a series' times alone. Most series of a fleet share one. */
export interface Clock {
  readonly times: Float64Array;
  /** The usual time between points. */
  readonly step: number;
  /** The points after which one or more are missing. */
  readonly gapsAfter: readonly number[];
  /** Absent where the series is too short to show a season. */
  readonly cells?: Cells;
}

/** The series laid out as a table, with a row for each cycle (such as a day) and a column for each slot of it. */
export interface Cells {
  readonly cycle: number;
  readonly rows: number;
  readonly slots: number;
  /** For each point, its row times `slots` plus its slot. */
  readonly ofPoint: Int32Array;
  /** Where the cycle is a day, each row's day of the week, from 0 for Monday. */
  readonly weekdays?: readonly number[];
}

let latest: { readonly clock: Clock; readonly zone: Zone } | undefined;

export function clockOf(times: Float64Array, zone: Zone): Clock {
  if (latest?.clock.times === times && latest.zone === zone) return latest.clock;
  const step = usualGap(times);
  latest = { clock: { times, step, gapsAfter: findGaps(times, step), cells: cellsOf(times, step, zone) }, zone };
  return latest.clock;
}

/** Lets go of the last times, which may be a view of a whole shard's points. */
export function forgetClock(): void {
  latest = undefined;
}

/** Whether the series is long enough to show its own daily rhythm. */
export function hasDays({ times, step }: Clock): boolean {
  return times[times.length - 1] - times[0] + step >= LEAST_CYCLES * DAY;
}

function findGaps(times: Float64Array, step: number): number[] {
  const found: number[] = [];
  for (let i = 1; i < times.length; i++) if (times[i] - times[i - 1] > 1.5 * step) found.push(i - 1);
  return found;
}

const gaps = new Float64Array(63);

function usualGap(times: Float64Array): number {
  const count = Math.min(times.length - 1, gaps.length);
  for (let i = 0; i < count; i++) {
    const at = Math.floor((i * (times.length - 1)) / count);
    gaps[i] = times[at + 1] - times[at];
  }
  return count > 0 ? roughMedian(gaps, 0, count) : 0;
}

/** The season that matters most at this step, and the shortest slot that it is cut into. */
function seasonOf(step: number, span: number): { cycle: number; slot: number } {
  if (step > 3 * DAY) return { cycle: YEAR, slot: WEEK };
  if (step > 0.75 * DAY) return { cycle: WEEK, slot: DAY };
  if (step < 2 * MINUTE && span < LEAST_CYCLES * DAY) return { cycle: HOUR, slot: MINUTE };
  return { cycle: DAY, slot: 5 * MINUTE };
}

function cellsOf(times: Float64Array, step: number, zone: Zone): Cells | undefined {
  const span = times[times.length - 1] - times[0] + step;
  const { cycle, slot } = seasonOf(step, span);
  const slots = Math.round(cycle / Math.max(slot, step));
  if (slots < 2 || span < LEAST_CYCLES * cycle) return undefined;

  // Points that are due on the edge of a slot come a little early or late, and months differ in length.
  const origin = (cycle === YEAR ? 0 : MONDAY) - Math.min(step, cycle / slots) / 4;
  const ofPoint = new Int32Array(times.length);
  const cycles: number[] = [];
  for (let i = 0; i < times.length; i++) {
    const position = (zone.toWall(times[i]) - origin) / cycle;
    const whole = Math.floor(position);
    if (whole !== cycles[cycles.length - 1]) cycles.push(whole);
    ofPoint[i] = (cycles.length - 1) * slots + Math.floor((position - whole) * slots);
  }
  // Short bursts of points, far apart, would leave the table almost empty.
  if (cycles.length < 3 || cycles.length * slots > MOST_CELLS_A_POINT * times.length) return undefined;
  const weekdays = cycle === DAY ? cycles.map((day) => ((day % 7) + 7) % 7) : undefined;
  return { cycle, rows: cycles.length, slots, ofPoint, weekdays };
}
