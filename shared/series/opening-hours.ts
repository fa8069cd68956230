import { pairs } from "d3-array";
import { DAY, HOUR, WEEK } from "../core/duration.ts";
import type { Settings } from "../core/settings/index.ts";
import { indices, median } from "../math/statistics.ts";
import type { Chunk } from "./chunk.ts";
import { positionFinder, type Spacing, slotFinder } from "./positions.ts";

// Markets, shops and offices shut at night and at weekends. Those hours are no gaps: Monday follows Friday.

/** Fewer steps than this share are not worth skipping. */
const LEAST_SHUT = 0.1;
/** The fleet must have points in this share of the other steps. Otherwise it is merely sparse. */
const LEAST_OBSERVED = 0.8;
/** A longer time without points is a hole in the data. */
const LONGEST_HOLIDAY = WEEK;

/**
 * The steps of a grid at which the fleet is open, if it shuts by the clock; otherwise nothing. `cadence` is the usual
 * time between points, and `whole` the time from the first to the last.
 */
export function findOpenSteps(
  sample: readonly Chunk[],
  grid: Spacing,
  { cadence, whole }: { readonly cadence: number; readonly whole: number },
  settings: Settings,
): Int32Array | undefined {
  const { align, length, step } = grid;
  const isChunked = align === "chunk";
  if (DAY % step !== 0 || (isChunked && whole < 1.25 * length * step)) return undefined;
  const observed = observedSteps(sample, grid, settings);
  if (!observed) return undefined;

  const withPoints = [-1, ...indices(length).filter((i) => observed[i]), length];
  const empty = pairs(withPoints, (before, to) => ({ from: before + 1, to }));
  // A grid that is finer than the data has empty steps between any two points.
  const breaks = empty.filter(({ from, to }) => (to - from) * step >= Math.max(HOUR, cadence));
  const isOpen = new Uint8Array(length).fill(1);
  const isShut = isChunked ? (): boolean => true : timetable(observed, grid);
  for (const { from, to } of breaks) for (let i = from; i < to; i++) if (isShut(i)) isOpen[i] = 0;
  if (isOpen.filter(Boolean).length > (1 - LEAST_SHUT) * length) return undefined;
  // A fleet that keeps hours also shuts for whole days at a time.
  for (const { from, to } of isChunked ? [] : breaks)
    if ((to - from) * step >= DAY && (to - from) * step <= LONGEST_HOLIDAY) isOpen.fill(0, from, to);

  const open = Int32Array.from(indices(length).filter((i) => isOpen[i]));
  const wanted = LEAST_OBSERVED * open.length * Math.min(1, step / cadence);
  const seen = isChunked
    ? median(sample.map(({ tracks }) => tracks[0].times.length))
    : open.filter((i) => observed[i]).length;
  return seen >= wanted ? open : undefined;
}

/** 1 for each step at which any series has a point. Nothing, as soon as too few steps are left to skip. */
function observedSteps(sample: readonly Chunk[], grid: Spacing, settings: Settings): Uint8Array | undefined {
  const positionOf = positionFinder(grid, settings);
  const observed = new Uint8Array(grid.length);
  let [count, previous] = [0, new Float64Array(0) as Float64Array];
  for (const { times } of sample.flatMap(({ tracks }) => tracks)) {
    for (const time of times === previous ? [] : times) {
      const position = positionOf(time, grid.origin, grid.step);
      if (observed[position] === 0) count++;
      observed[position] = 1;
    }
    if (count > (1 - LEAST_SHUT) * grid.length) return undefined;
    previous = times;
  }
  return observed;
}

/** Whether a step's time of day, or of the week, has come round several times and (nearly) never had a point. */
function timetable(observed: Uint8Array, grid: Spacing): (steps: number) => boolean {
  const tests = [DAY, WEEK].map((period) => {
    const slotOf = slotFinder(grid, period);
    const [rounds, seen] = [new Int32Array(period / grid.step), new Int32Array(period / grid.step)];
    for (const [steps, isSeen] of observed.entries()) {
      rounds[slotOf(steps)]++;
      seen[slotOf(steps)] += isSeen;
    }
    return (steps: number): boolean =>
      rounds[slotOf(steps)] >= 2 && seen[slotOf(steps)] <= 0.05 * rounds[slotOf(steps)];
  });
  return (steps) => tests.some((test) => test(steps));
}
