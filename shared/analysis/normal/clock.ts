// What follows from a series' times alone. Most series of a fleet have the same times, and can share it.

import { DAY, HOUR, WEEK, YEAR } from "../../core/duration.ts";
import { weekdayOf, type Zone } from "../../core/zone.ts";
import { median } from "../../math/statistics.ts";
import { MONDAY } from "../../series/calendar.ts";
import { type CalendarKeys, calendarKeysOf } from "./calendar.ts";
import type { Cycle, Layout, Table } from "./kernel/model.wasm.ts";
import { RHYTHM, TREND } from "./parameters.ts";

export type { Cycle, Table };

export interface Clock extends Layout {
  readonly times: Float64Array;
  readonly zone: Zone;
  /** From the first point to the end of the last one's step. */
  readonly span: number;
  /** The longest time between points. */
  readonly longestGap: number;
  readonly calendars: readonly CalendarKeys[];
}

/** For two or more ascending times. */
export function clockOf(times: Float64Array, zone: Zone): Clock {
  const walls = times.map((time) => zone.toWall(time));
  const step = usualGap(times);
  const span = times[times.length - 1] - times[0] + step;
  const table = tableOf(walls, step, span);
  let longestGap = 0;
  for (let i = 1; i < times.length; i++) longestGap = Math.max(longestGap, times[i] - times[i - 1]);
  const calendars = calendarKeysOf(walls, step, span);
  return { times, zone, step, span, longestGap, block: blockSize(times.length, step), table, calendars };
}

/** How many points make a block of the level. A short series has shorter ones, so that it fills the window twice. */
export function blockSize(count: number, step: number): number {
  return Math.max(1, Math.min(Math.max(2, TREND.block / step), count / (4 * TREND.reach + 2)));
}

const SAMPLED_GAPS = 63;

function usualGap(times: Float64Array): number {
  const count = Math.min(times.length - 1, SAMPLED_GAPS);
  const places = Array.from({ length: count }, (_, i) => Math.floor((i * (times.length - 1)) / count));
  return median(places.map((at) => times[at + 1] - times[at]));
}

export function cycleAt(step: number): Cycle {
  const [length, slot] = step > 3 * DAY ? [YEAR, WEEK] : step > 0.75 * DAY ? [WEEK, DAY] : [DAY, HOUR];
  return { length, slots: Math.round(length / Math.max(slot, step)), turns: length === DAY ? 7 : 1 };
}

/** Slots since the origin. Points that are due on the edge of a slot come a little early, and months differ in length. */
function slotsUpTo(wall: number, { length, slots }: Cycle, step: number): number {
  const width = length / slots;
  return (wall - (length === YEAR ? 0 : MONDAY) + Math.min(step, width) / 4) / width;
}

/** Where a time lies in a profile, in slots. Points that are closer than slots lie between the slots' middles. */
export function placeIn(cycle: Cycle, wall: number, step: number): number {
  const [passed, size] = [slotsUpTo(wall, cycle, step), cycle.slots * cycle.turns];
  const stepsInSlot = cycle.length / cycle.slots / step;
  const place = stepsInSlot > 1.5 ? passed - 0.5 + 0.25 / stepsInSlot : Math.floor(passed);
  return place - size * Math.floor(place / size);
}

function tableOf(walls: Float64Array, step: number, span: number): Table | undefined {
  const cycle = cycleAt(step);
  const { length, slots, turns } = cycle;
  if (slots < 2 || span < RHYTHM.leastCycles * length) return undefined;
  const [cells, places] = [new Int32Array(walls.length), new Float64Array(walls.length)];
  const turnOfRow: number[] = [];
  let current = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < walls.length; i++) {
    const passed = Math.floor(slotsUpTo(walls[i], cycle, step));
    const whole = Math.floor(passed / slots);
    // A clock that is put back over midnight stays in the later row.
    if (whole > current) turnOfRow.push(turns === 1 ? 0 : weekdayOf(MONDAY + whole * DAY));
    current = Math.max(current, whole);
    cells[i] = (turnOfRow.length - 1) * slots + Math.max(0, passed - current * slots);
    places[i] = placeIn(cycle, walls[i], step);
  }
  const isFilled = turnOfRow.length > 1 && turnOfRow.length * slots <= RHYTHM.mostCells * walls.length;
  if (!isFilled) return undefined;
  const unmatched = new Int32Array(unmatchedIn(cells, slots, turnOfRow));
  const block = blockSize(turnOfRow.length * slots, length / slots);
  return { length, slots, turns, turnOfRow: new Int32Array(turnOfRow), cells, places, unmatched, block };
}

function unmatchedIn(cells: Int32Array, slots: number, turnOfRow: readonly number[]): number[] {
  if (turnOfRow.filter((turn) => turn < 5).length < 2) return [];
  const slotOf = (cell: number): number => turnOfRow[Math.floor(cell / slots)] * slots + (cell % slots);
  const seen = new Int32Array(7 * slots);
  for (let i = 0; i < cells.length; i++) if (cells[i] !== cells[i - 1]) seen[slotOf(cells[i])]++;
  const unmatched: number[] = [];
  for (let i = 0; i < cells.length; i++)
    if (slotOf(cells[i]) >= 5 * slots && seen[slotOf(cells[i])] < 2) unmatched.push(i);
  return unmatched;
}
