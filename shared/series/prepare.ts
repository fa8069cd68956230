import type { Settings } from "../core/settings/index.ts";
import { median } from "../math/statistics.ts";
import { areEqual, zNormalize } from "../math/vectors.ts";
import { type Chunk, type Points, spanOf } from "./chunk.ts";
import type { Grid } from "./grid.ts";
import { positionFinder } from "./positions.ts";
import { recordEncoder } from "./records.ts";
import { type Aggregate, isAdditive } from "./values/aggregate.ts";
import { stateBefore } from "./values/held.ts";

/** Writes a chunk's aligned, filled, clipped and normalised tracks end to end, and returns the share of it observed. */
export type Preparer = (chunk: Chunk, out: Float64Array) => number;

/** The default of `--min-coverage`. Asking for more is asking for points, even where an empty step has a known value. */
const USUAL_COVERAGE = 0.5;

/** With `keepsGaps`, steps that got no point end up as NaN, unless the grid is gapless. */
export function preparer(grid: Grid, settings: Settings, { keepsGaps = false } = {}): Preparer {
  if (grid.fields) {
    const encode = recordEncoder(grid.fields);
    // Below any --min-coverage, since such a record has no place at all.
    return ({ attributes }, out) => (encode(attributes, out) ? 1 : -1);
  }
  const { align, length, step, gapless } = grid;
  const { aggregate = "mean" } = settings;
  const fill = isAdditive(aggregate) ? "zero" : settings.fill;
  const positionOf = positionFinder(grid, settings);
  const counts = new Int32Array(length);
  // What holds after a cell is its last point, not the mean of its points.
  const lasts = gapless && fill === "previous" ? new Float64Array(length) : undefined;
  let regular = { times: new Float64Array(0) as Float64Array, origin: 0, spacing: 0 };

  /** Aggregates the points into cells. Returns how many cells got one. */
  function place({ times, values }: Points, origin: number, spacing: number, cells: Float64Array): number {
    // Chunks mostly share a clock, and most clocks have one point in every cell.
    if (
      origin === regular.origin &&
      spacing === regular.spacing &&
      cells.length === length &&
      areEqual(times, regular.times)
    ) {
      regular.times = times;
      cells.set(values);
      return values.length;
    }
    let observed = 0;
    let isRegular = times.length === length && cells.length === length;
    counts.fill(0);
    cells.fill(0);
    for (let i = 0; i < times.length; i++) {
      const cell = positionOf(times[i], origin, spacing);
      if (cell !== i) isRegular = false;
      if (cell < 0 || cell >= cells.length) continue;
      if (lasts) lasts[cell] = values[i];
      if (counts[cell]++ === 0) {
        cells[cell] = values[i];
        observed++;
      } else cells[cell] = withValue(cells[cell], values[i], counts[cell], aggregate);
    }
    if (isRegular) regular = { times, origin, spacing };
    return observed;
  }

  /** On a shared clock, a chunk's own span does not matter. */
  const shared = align === "window" ? [grid.origin, grid.origin] : undefined;
  return (chunk, out) => {
    const { 0: first, 1: last } = shared ?? spanOf(chunk);
    const spacing = align === "resample" && last > first && length > 1 ? (last - first) / (length - 1) : step;
    const lifetime = align === "pad" ? Math.min(length, positionOf(last, first, step) + 1) : length;
    let coverage = 1;
    if (lifetime < length) out.fill(0);
    for (let channel = 0; channel < chunk.tracks.length; channel++) {
      const track = chunk.tracks[channel];
      const cells = out.length === length ? out : out.subarray(channel * length, (channel + 1) * length);
      const alive = lifetime === length ? cells : cells.subarray(0, lifetime);
      const observed = place(track, first, spacing, alive);
      // Stretching makes gaps of its own, so it only asks for a start and an end.
      const stretched = align === "resample" && observed > 1;
      const isKnown = gapless && observed > 0 && settings.minCoverage <= USUAL_COVERAGE;
      coverage = Math.min(coverage, stretched || isKnown ? 1 : observed / lifetime);
      if (observed > 0 && observed < lifetime && fill !== "zero") {
        const initial = lasts ? (stateBefore(track) ?? track.values[0]) : alive[counts.findIndex(Boolean)];
        fillGaps(alive, counts, fill === "linear", initial, lasts);
      }
      if (settings.clip !== undefined) clip(alive, settings.clip);
      if ((settings.normalize ?? "z") === "z") zNormalize(cells);
      if (keepsGaps && !gapless && observed < lifetime)
        for (let i = 0; i < lifetime; i++) if (counts[i] === 0) alive[i] = Number.NaN;
    }
    return coverage;
  };
}

/** A cell's value once it has taken in its `count`th point. Counts arrive as values, and add up. */
function withValue(cell: number, value: number, count: number, aggregate: Aggregate): number {
  if (aggregate === "mean") return cell + (value - cell) / count;
  if (isAdditive(aggregate)) return cell + value;
  return aggregate === "last" ? value : Math[aggregate === "min" ? "min" : "max"](cell, value);
}

/** A gap starts from what the cell before it ends with, in `lasts`, and stays there unless it `slopes` to the next. */
function fillGaps(cells: Float64Array, counts: Int32Array, slopes: boolean, initial: number, lasts = cells): void {
  let [before, from] = [-1, initial];
  for (let after = 0; after < cells.length; after++) {
    if (counts[after] === 0) continue;
    const slope = slopes ? (cells[after] - from) / (after - before) : 0;
    for (let cell = before + 1; cell < after; cell++) cells[cell] = from + slope * (cell - before);
    before = after;
    from = lasts[after];
  }
  cells.fill(from, before + 1);
}

/** Scale the median and the mean absolute deviation to a normal distribution's standard deviation. */
const MEDIAN_TO_SIGMA = 1.4826;
const MEAN_TO_SIGMA = 1.2533;

function clip(cells: Float64Array, deviations: number): void {
  const centre = median(cells);
  const offsets = cells.map((value) => Math.abs(value - centre));
  // Where over half the values are equal the median deviation is 0, and would flatten everything.
  const sigma = MEDIAN_TO_SIGMA * median(offsets) || (MEAN_TO_SIGMA * offsets.reduce((a, b) => a + b)) / cells.length;
  const reach = deviations * sigma;
  for (let i = 0; i < cells.length; i++) cells[i] = Math.min(centre + reach, Math.max(centre - reach, cells[i]));
}
