import { DAY, WEEK } from "../core/duration.ts";
import { addMonths, monthOf } from "../core/months.ts";
import type { Settings } from "../core/settings/index.ts";
import { Zone } from "../core/zone.ts";
import { Calendar, calendarOf } from "./calendar.ts";

// Between a grid's positions and instants. They are evenly spaced, but for calendar steps and hours that are skipped.

/** How positions lie in time. Without the optional fields, they are evenly spaced. */
export interface Spacing {
  readonly align: "chunk" | "window" | "pad" | "resample" | "table";
  readonly length: number;
  /** The nominal time between positions: for months their mean, and under `resample` that of a series of typical span. */
  readonly step: number;
  /** The time of position 0 under `window`; otherwise 0. */
  readonly origin: number;
  /** The zone whose clock the positions follow, where the input has times. */
  readonly timezone?: string;
  /** For a step of calendar months, how many. */
  readonly months?: number;
  /** Whether a point belongs to the months that it lies in, as opposed to the nearest position. */
  readonly binsMonths?: boolean;
  /** Where times at which the whole fleet is shut are skipped: for each position, its number of steps from the start. */
  readonly open?: Int32Array;
}

/** Steps from the start to a position, which may be a fraction, or lie outside the grid. */
function stepsTo({ open }: Spacing, position: number): number {
  if (!open) return position;
  const near = Math.max(0, Math.min(open.length - 1, Math.floor(position)));
  return open[near] + position - near;
}

/**
 * The instant of a position. `start` is the start of the chunk under `chunk`, and the series' first time under `pad`.
 * Under `resample` every series has a spacing of its own, which this does not know.
 */
export function instantAt(grid: Spacing, position: number, start = grid.origin): number {
  const { align, step, months, timezone = "UTC" } = grid;
  const [steps, zone] = [stepsTo(grid, position), Zone.named(timezone)];
  const wall = zone.toWall(start);
  if (months) return zone.fromWall(addMonths(wall, Math.floor(steps) * months)) + (steps - Math.floor(steps)) * step;
  const followsClock = wall % DAY === 0 && (align === "chunk" || step % DAY === 0);
  return followsClock ? zone.fromWall(wall + steps * step) : start + steps * step;
}

/** The time that a grid takes up, with the hours that it skips. */
export function timeSpanned(grid: Spacing): number {
  return (stepsTo(grid, grid.length - 1) + 1) * grid.step;
}

/** Gives the position of a point, for a series that starts at `start` and has `step` between its positions. */
export type PositionOf = (time: number, start: number, step: number) => number;

/** A point at a time that is skipped goes to the position before it. One outside the grid gets a position outside it. */
export function positionFinder(grid: Spacing, settings?: Pick<Settings, "chunk" | "timezone">): PositionOf {
  const stepsOf = stepCounter(grid, settings && calendarOf(settings));
  const { open, length } = grid;
  if (!open) return stepsOf;
  const positions = new Int32Array(open[length - 1] + 1);
  for (let position = 1; position < length; position++) positions.fill(position, open[position], open[position + 1]);
  // The evening of a chunk's day still belongs to it.
  const beyond = grid.align === "chunk" ? 0 : 1;
  return (time, start, step) => {
    const steps = stepsOf(time, start, step);
    return steps < 0 ? steps : (positions[steps] ?? length - 1 + beyond * (steps + 1 - positions.length));
  };
}

function stepCounter({ months, binsMonths, timezone = "UTC" }: Spacing, calendar?: Calendar): PositionOf {
  if (months && binsMonths) {
    const zone = Zone.named(timezone);
    const monthAt = (time: number): number => monthOf(zone.toWall(time));
    return (time, start) => Math.floor((monthAt(time) - monthAt(calendar ? calendar.startOf(time) : start)) / months);
  }
  if (calendar) return (time, _start, step) => Math.floor(calendar.offsetOf(time) / step);
  return (time, start, step) => Math.floor((time - start) / step + 0.5);
}

/** Gives a step's place in the day or the week, by the wall clock. */
export function slotFinder({ origin, step, timezone = "UTC" }: Spacing, period: number): (steps: number) => number {
  const zone = Zone.named(timezone);
  // Daily points may lie an hour either side of midnight, depending on the season.
  const lead = step === DAY ? DAY / 8 : 0;
  const slots = period / step;
  return (steps) => ((Math.floor((zone.toWall(origin + steps * step) + lead) / step) % slots) + slots) % slots;
}

/** A shared clock with another start. It keeps its opening hours, but not its holidays. */
export function movedTo<G extends Spacing>(grid: G, start: number): G {
  const { open, length, step, months, binsMonths, timezone = "UTC" } = grid;
  const origin = months && binsMonths ? new Calendar(step, Zone.named(timezone)).startOf(start) : start;
  const moved = { ...grid, origin };
  if (!open) return moved;
  const period = timeSpanned(grid) > WEEK ? WEEK : DAY;
  const [slotBefore, slotNow] = [slotFinder(grid, period), slotFinder(moved, period)];
  const openSlots = new Set(open.map(slotBefore));
  const kept: number[] = [];
  for (let steps = 0; kept.length < length; steps++) if (openSlots.has(slotNow(steps))) kept.push(steps);
  return { ...moved, open: Int32Array.from(kept) };
}
