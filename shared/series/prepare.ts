import type { Settings } from "../core/settings/index.ts";
import { median, zNormalize } from "../math/statistics.ts";
import { calendarOf } from "./calendar.ts";
import { type Chunk, type Points, spanOf } from "./chunk.ts";
import type { Grid } from "./grid.ts";
import { recordEncoder } from "./records.ts";

/** Writes a chunk's aligned, filled, clipped and normalised tracks end to end, and returns the share of it observed. */
export type Preparer = (chunk: Chunk, out: Float64Array) => number;

/** With `keepsGaps`, steps that got no point end up as NaN. */
export function preparer(grid: Grid, settings: Settings, { keepsGaps = false } = {}): Preparer {
  if (grid.fields) {
    const encode = recordEncoder(grid.fields);
    // Below any --min-coverage, since such a record has no place at all.
    return ({ attributes }, out) => (encode(attributes, out) ? 1 : -1);
  }
  const { align, length, step } = grid;
  const calendar = calendarOf(settings);
  const counts = new Int32Array(length);
  let regular = { times: new Float64Array(0) as Float64Array, origin: 0, spacing: 0 };

  /** Averages the points into cells. Returns how many cells got one. */
  function place({ times, values }: Points, origin: number, spacing: number, cells: Float64Array): number {
    // Chunks that share a clock share its array, and most clocks have one point in every cell.
    if (
      times === regular.times &&
      origin === regular.origin &&
      spacing === regular.spacing &&
      cells.length === length
    ) {
      cells.set(values);
      return values.length;
    }
    let observed = 0;
    let isRegular = times.length === length && cells.length === length;
    counts.fill(0);
    for (let i = 0; i < times.length; i++) {
      const cell = Math.floor(calendar ? calendar.offsetOf(times[i]) / spacing : (times[i] - origin) / spacing + 0.5);
      if (cell !== i) isRegular = false;
      if (cell < 0 || cell >= cells.length) continue;
      if (counts[cell]++ === 0) {
        cells[cell] = values[i];
        observed++;
      } else cells[cell] += (values[i] - cells[cell]) / counts[cell];
    }
    if (isRegular) regular = { times, origin, spacing };
    return observed;
  }

  return (chunk, out) => {
    const [first, last] = spanOf(chunk);
    const spacing = align === "resample" && last > first && length > 1 ? (last - first) / (length - 1) : step;
    const lifetime = align === "pad" ? Math.min(length, Math.round((last - first) / step) + 1) : length;
    let coverage = 1;
    out.fill(0);
    for (const [channel, track] of chunk.tracks.entries()) {
      const cells = out.subarray(channel * length, (channel + 1) * length);
      const alive = cells.subarray(0, lifetime);
      const observed = place(track, align === "window" ? grid.origin : first, spacing, alive);
      // Stretching makes gaps of its own, so it only asks for a start and an end.
      const stretched = align === "resample" && observed > 1;
      coverage = Math.min(coverage, stretched ? 1 : observed / lifetime);
      if (observed > 0 && observed < lifetime) fillGaps(alive, counts, settings.fill);
      if (settings.clip !== undefined) clip(alive, settings.clip);
      if ((settings.normalize ?? "z") === "z") zNormalize(cells);
      if (keepsGaps && observed < lifetime)
        for (let i = 0; i < lifetime; i++) if (counts[i] === 0) alive[i] = Number.NaN;
    }
    return coverage;
  };
}

/** Before the first point and after the last, `linear` and `previous` repeat the nearest value. */
function fillGaps(cells: Float64Array, counts: Int32Array, fill: Settings["fill"]): void {
  if (fill === "zero") return;
  let before = -1;
  for (let after = 0; after < cells.length; after++) {
    if (counts[after] === 0) continue;
    const from = cells[before < 0 ? after : before];
    const slope = fill === "linear" ? (cells[after] - from) / (after - before) : 0;
    for (let cell = before + 1; cell < after; cell++) cells[cell] = from + slope * (cell - before);
    before = after;
  }
  cells.fill(cells[before], before + 1);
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
