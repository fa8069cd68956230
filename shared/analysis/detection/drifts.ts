// A slope that was not there before: segmented regression (Bai and Perron, 1998) on the daily medians, in up to three
// lines. The lines need not meet, so a step is fitted as a step, and steady growth as one line.

import { DAY, HOUR } from "../../core/duration.ts";
import { expectedAtLevel, type Normal } from "../normal/normal.ts";
import { medianOfThree } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import type { Departure } from "./anomaly.ts";
import { DRIFTS, SCORE, SERIES } from "./parameters.ts";
import { lastingLevels } from "./shifts.ts";

/** Through the medians from `from` up to `to`. */
interface Line {
  readonly from: number;
  readonly to: number;
  readonly mean: number;
  readonly slope: number;
}

const isLong = ({ from, to }: Line): boolean => to - from >= DRIFTS.leastLength;
const valueAt = ({ from, to, mean, slope }: Line, at: number): number => mean + slope * (at - (from + to - 1) / 2);

/** The best one, two or three lines by Schwarz's criterion, and the deviation around them. */
function fitLines(ys: Float64Array): { lines: Line[]; deviation: number } {
  const count = ys.length;
  const [sums, products, squares] = [[0], [0], [0]];
  for (let i = 0; i < count; i++) {
    const y = ys[i] - ys[0];
    sums.push(sums[i] + y);
    products.push(products[i] + i * y);
    squares.push(squares[i] + y * y);
  }
  const slopeOf = (from: number, to: number): number =>
    (12 * (products[to] - products[from] - ((from + to - 1) / 2) * (sums[to] - sums[from]))) /
      ((to - from) * ((to - from) * (to - from) - 1)) || 0;
  const errorOf = (from: number, to: number): number => {
    const n = to - from;
    const total = sums[to] - sums[from];
    const slope = n > 2 ? slopeOf(from, to) : 0;
    return n > 0 ? squares[to] - squares[from] - (total * total) / n - (slope * slope * n * (n * n - 1)) / 12 : 0;
  };
  const penalty = Math.exp((5 * Math.log(count)) / count);
  let [cuts, error, cost] = [[0, count], errorOf(0, count), errorOf(0, count)];
  for (let a = DRIFTS.leastLength; a < count; a++) {
    const before = errorOf(0, a);
    for (let b = a + 1; b <= count; b++) {
      const total = before + errorOf(a, b) + errorOf(b, count);
      const weighed = total * (b < count ? penalty * penalty : penalty);
      if (weighed < cost) [cuts, error, cost] = [b < count ? [0, a, b, count] : [0, a, count], total, weighed];
    }
  }
  const lines = cuts.slice(1).map((to, i) => {
    const from = cuts[i];
    return {
      from,
      to,
      mean: ys[0] + (sums[to] - sums[from]) / (to - from),
      slope: to - from > 2 ? slopeOf(from, to) : 0,
    };
  });
  return { lines, deviation: Math.sqrt(Math.max(0, error) / (count - 2 * lines.length)) };
}

export function findDrifts(normal: Normal, scratch: Scratch): Departure[] {
  const { adjusted, clock, trend, noise } = normal;
  // In a day or two, the rise of a morning cannot be told from a drift.
  if (clock.span > 12 * HOUR && clock.span < SERIES.ownRhythmFrom) return [];
  const [fewest, most] = DRIFTS.medians;
  const days = Math.round(clock.span / DAY);
  const count = Math.min(adjusted.length, most, 2 * days >= fewest ? days : fewest);
  const pointOf = (at: number): number => Math.round((at * adjusted.length) / count);
  const raw = scratch.take(count);
  for (let i = 0; i < count; i++) {
    const median = scratch.median(adjusted, pointOf(i), pointOf(i + 1), 31);
    raw[i] = Number.isNaN(median) ? trend.levels[pointOf(i)] : median;
  }
  // One odd day is no part of a trend. The last is held to where the two before it point (Tukey's end rule).
  const medians = raw.map((y, i) =>
    i === 0 ? y : medianOfThree(raw[i - 1], y, raw[i + 1] ?? 3 * raw[i - 1] - 2 * raw[i - 2]),
  );
  const { lines, deviation } = fitLines(medians);

  for (const [i, line] of lines.entries()) {
    const earlier = lines.slice(0, i).filter(isLong);
    const before = earlier.at(-1);
    if (!before || !isLong(line)) continue;
    const sign = Math.sign(line.slope);
    const formerLevel = valueAt(before, line.from);
    // Growth by a steady percentage gets steeper all the time.
    const isSteeper = ({ slope, mean }: Line): boolean =>
      sign * line.slope > DRIFTS.steeper * Math.abs(slope) * (sign * mean > 0 ? Math.max(1, line.mean / mean) : 1);
    const next = lines[i + 1];
    // A last piece may be too short to have a slope, and then it is enough that it lies farther on.
    const goesOn =
      next &&
      (isLong(next)
        ? next.slope / line.slope > 1 / DRIFTS.steeper
        : sign * (next.mean - valueAt(line, line.to - 1)) > 0);
    const to = goesOn ? next.to : line.to;
    const change = sign * (medians[to - 1] - valueAt(before, to - 1));
    const climb = Math.min(change, Math.abs(line.slope) * (to - line.from));
    if (!earlier.every(isSteeper) || climb < DRIFTS.leastChange * Math.abs(formerLevel)) continue;
    // The line before is the less sure, the farther it is carried on.
    const [known, ahead] = [before.to - before.from, to - before.to];
    const doubt = Math.sqrt(1 + (12 * ahead * ahead) / (known * known * known));
    const deviations = climb / (doubt * Math.max(deviation, noise.graininess * noise.base));
    const knee = line.from + (formerLevel - valueAt(line, line.from)) / (line.slope - before.slope);
    const first = pointOf(medianOfThree(line.from - 0.5, knee, line.from + 1) + 0.5);
    const last = pointOf(to) - 1;
    const levels = lastingLevels(
      normal,
      pointOf(to - 1),
      last,
      (point) => expectedAtLevel(normal, point, formerLevel),
      scratch,
    );
    const ratio = deviations / DRIFTS.ceiling;
    if (ratio > SCORE.listedRatio)
      return [
        {
          kind: sign > 0 ? "drift_up" : "drift_down",
          first,
          last,
          ...levels,
          ratio,
          deviations: deviations / 2,
          formerLevel,
        },
      ];
  }
  return [];
}
