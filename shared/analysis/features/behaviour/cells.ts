// A series is first averaged into cells, such as hours. Each cell knows its place in the day, the week and the year.

import { DAY, HOUR } from "../../../core/duration.ts";
import { monthOf, startOfMonth } from "../../../core/months.ts";
import { weekdayOf, Zone } from "../../../core/zone.ts";
import { doubles } from "../../../math/pooled.ts";
import { indices } from "../../../math/statistics.ts";
import { clockOf, type Table } from "../../normal/clock.ts";
import type { Walls } from "../kind.ts";

/** Which cycles a run's series are long and fine enough to show. */
export interface Cycles {
  /** Slots in a day, or 0. Hours at which the whole fleet is shut have none. */
  readonly day: number;
  /** For each of the equal parts of a day, its slot. */
  readonly slotOfPart: readonly number[];
  /** Whether weekends get a daily curve of their own. */
  readonly weekends: boolean;
  /** 7 for the days of the week, or 0. */
  readonly week: number;
  /** 12 for the months, or 0. */
  readonly year: number;
  /** Segments of the outline, which is what is left of a series without its cycles. */
  readonly outline: number;
}

const MAX_SEGMENTS = 48;

const partOfDay = (wall: number, parts: number): number =>
  Math.floor((wall / DAY - Math.floor(wall / DAY)) * parts + 1e-6);

/** `step` is in milliseconds, and undefined for a series without times. */
export function chooseCycles(clock: Walls, step: number | undefined): Cycles {
  const { length } = clock;
  const days = step === undefined ? 0 : (clock[length - 1] - clock[0] + step) / DAY;
  const parts = step !== undefined && step <= 6 * HOUR && days >= 1.9 ? Math.min(24, Math.floor(DAY / step)) : 0;
  const open = parts > 0 ? [...new Set(clock.map((wall) => partOfDay(wall, parts)))].sort((a, b) => a - b) : [];
  const [day, slotOfPart] = [open.length, indices(parts).map((part) => Math.max(0, open.indexOf(part)))];
  const week = step !== undefined && step <= DAY && days >= 13 ? 7 : 0;
  const year = step !== undefined && step <= 93 * DAY && days >= 700 ? 12 : 0;
  const outline = Math.min(MAX_SEGMENTS, day > 0 ? Math.floor(0.7 * days * day) : length);
  return {
    day,
    slotOfPart,
    weekends: day > 0 && days >= 6.5 && clock.some((wall) => weekdayOf(wall) >= 5),
    week,
    year,
    outline,
  };
}

export interface CellLayout {
  /** The first position of each cell, and then the series' length. */
  readonly edges: Int32Array;
  /** For each cell: its calendar day counted from the first, its day of the week, and its segment of the outline. */
  readonly date: Int32Array;
  readonly weekday: Int32Array;
  readonly segment: Int32Array;
  /** Those that the run has, with the slot of each cell. */
  readonly cycles: readonly { name: "day" | "week" | "year"; slots: Int32Array; count: number }[];
  /** The cells as the model of what is normal takes them: by days or weeks and then by years, as far as they show each. */
  readonly periods: readonly Periods[];
}

export interface Periods {
  readonly table: Table;
  readonly step: number;
  /** For each cell, its point of the table. For years, those are months. */
  readonly placeOfCell: Int32Array;
}

const LAYOUTS = new WeakMap<Walls, Map<string, CellLayout>>();

/** Most series have the same times, even those of different metrics, so a layout is kept as long as its times are. */
export function layoutFinder(cycles: Cycles): (walls: Walls) => CellLayout {
  const key = JSON.stringify(cycles);
  return (walls) => {
    const known = LAYOUTS.get(walls) ?? new Map<string, CellLayout>();
    if (!known.has(key)) LAYOUTS.set(walls, known.set(key, layCells(cycles, walls)));
    return known.get(key) as CellLayout;
  };
}

/** `times` has one for each cell, and cells with the same time are one point. */
function periodsOf(times: readonly number[]): Periods | undefined {
  const points: number[] = [];
  const placeOfCell = new Int32Array(times).map((_, cell) =>
    (points.at(-1) ?? -Infinity) >= times[cell] ? points.length - 1 : points.push(times[cell]) - 1,
  );
  const clock = points.length > 1 ? clockOf(new Float64Array(points), Zone.named("UTC")) : undefined;
  return clock?.table && { table: clock.table, step: clock.step, placeOfCell };
}

function layCells(cycles: Cycles, clock: Walls): CellLayout {
  const { length } = clock;
  const isTimed = cycles.day + cycles.week + cycles.year > 0;
  const cellLength = DAY / (cycles.slotOfPart.length || 1);
  const keyOf = (position: number): number =>
    Math.floor(isTimed ? clock[position] / cellLength : (position * cycles.outline) / length);
  const starts = [0];
  for (let position = 1; position < length; position++)
    if (keyOf(position) !== keyOf(position - 1)) starts.push(position);

  const byWall = (slotOf: (wall: number) => number): Int32Array =>
    new Int32Array(starts.map((position) => (isTimed ? slotOf(clock[position]) : 0)));
  const slotOf = {
    day: (wall: number): number =>
      (cycles.slotOfPart[partOfDay(wall, cycles.slotOfPart.length)] ?? 0) +
      (cycles.weekends && weekdayOf(wall) >= 5 ? cycles.day : 0),
    week: weekdayOf,
    year: (wall: number): number => new Date(wall + DAY / 2).getUTCMonth(),
  };
  const midMonth = (position: number): number => startOfMonth(monthOf(clock[position] + DAY / 2)) + 14 * DAY;
  return {
    edges: new Int32Array(starts.concat(length)),
    date: byWall((wall) => Math.floor(wall / DAY) - Math.floor(clock[0] / DAY)),
    weekday: byWall(weekdayOf),
    segment: new Int32Array(starts.map((position) => Math.floor((position * cycles.outline) / length))),
    cycles: (["day", "week", "year"] as const)
      .filter((name) => cycles[name] > 0)
      .map((name) => ({
        name,
        slots: byWall(slotOf[name]),
        count: cycles[name] * (name === "day" && cycles.weekends ? 2 : 1),
      })),
    periods: [
      cycles.day + cycles.week > 0 ? periodsOf(starts.map((at) => keyOf(at) * cellLength)) : undefined,
      cycles.year > 0 ? periodsOf(starts.map(midMonth)) : undefined,
    ].filter((periods) => periods !== undefined),
  };
}

/** A cell without values is NaN. */
export function averageCells(series: Float64Array, { edges }: CellLayout): Float64Array {
  const out = doubles(edges.length - 1);
  for (let cell = 0; cell < out.length; cell++) {
    let total = 0;
    let count = 0;
    for (let i = edges[cell]; i < edges[cell + 1]; i++) {
      if (Number.isNaN(series[i])) continue;
      total += series[i];
      count++;
    }
    out[cell] = total / count;
  }
  return out;
}
