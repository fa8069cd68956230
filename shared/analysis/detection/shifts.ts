// Steps of the level, measured against how far it wanders in a day. A shift lasts until the level is back, and that
// recovery is no event of its own.

import { expectedAtLevel, type Normal } from "../normal/normal.ts";
import { TREND } from "../normal/parameters.ts";
import { spreadAt } from "../normal/spread.ts";
import { blockSize } from "../normal/trend.ts";
import { agreed, medianOfThree, robustDeviation } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import type { Departure } from "./anomaly.ts";
import { SHIFTS } from "./parameters.ts";

/** A change of level, which may take several steps in a row. */
export interface Step {
  readonly first: number;
  /** The first point at the new level. */
  readonly settled: number;
  readonly before: number;
  readonly after: number;
  /** How many points apart those two levels are taken. */
  readonly apart: number;
}

/** Blocks in a day. */
const LAG = 4;

export function stepsOf({ trend: { levels, steps }, adjusted, clock }: Normal, scratch: Scratch): Step[] {
  const block = Math.ceil(blockSize(levels.length, clock.step));
  const levelAt = (point: number): number => levels[Math.max(0, Math.min(levels.length - 1, point))];
  const signOf = (point: number): number => Math.sign(levelAt(point) - levelAt(point - 1));
  const runs: number[][] = [];
  for (const [i, at] of steps.entries()) {
    if (i > 0 && at - steps[i - 1] <= 2 * block && signOf(at) === signOf(steps[i - 1])) runs[runs.length - 1].push(at);
    else runs.push([at]);
  }
  return runs.map((run) => {
    const settled = run[run.length - 1];
    // Beside a step, the running median leans towards the other side.
    const levelFrom = (point: number): number => {
      const median = scratch.median(adjusted, Math.max(0, point), Math.min(levels.length, point + LAG * block));
      return Number.isNaN(median) ? levelAt(point + 2 * block) : median;
    };
    const [before, after] = [levelFrom(run[0] - LAG * block), levelFrom(settled)];
    const first = run.find((at) => Math.abs(levelAt(at) - before) > Math.abs(after - before) / 4) ?? run[0];
    return { first, settled, before, after, apart: settled - run[0] + LAG * block };
  });
}

/** The medians of a stretch's values and of what was expected of them, where the series is not dormant. */
export function lastingLevels(
  { values, adjusted }: Normal,
  first: number,
  last: number,
  expectedAt: (point: number) => number,
  scratch: Scratch,
): Pick<Departure, "observed" | "expected"> {
  const [seen, usual] = [scratch.take(last - first + 1), scratch.take(last - first + 1)];
  let count = 0;
  for (let i = first; i <= last; i++) {
    if (Number.isNaN(adjusted[i]) && i > first) continue;
    seen[count] = values[i];
    usual[count++] = expectedAt(i);
  }
  return { observed: scratch.median(seen, 0, count, 255), expected: scratch.median(usual, 0, count, 255) };
}

/** The level's steady change from point to point, and how far it wanders from that in a day, in deviations of a point. */
function wanderOf({ adjusted, trend, noise, clock }: Normal, scratch: Scratch): { steady: number; wander: number } {
  const size = blockSize(adjusted.length, clock.step);
  const blocks = scratch.take(Math.floor(adjusted.length / size));
  for (let i = 0; i < blocks.length; i++)
    blocks[i] = scratch.median(adjusted, Math.round(i * size), Math.round((i + 1) * size), TREND.sampled);
  const smooth = blocks.map((level, i) => medianOfThree(blocks[i - 1] ?? level, level, blocks[i + 1] ?? level));
  const changes = smooth
    .subarray(LAG)
    .map((later, i) => (later - smooth[i]) / spreadAt(noise, trend.levels[Math.round((i + LAG / 2) * size)]))
    .filter((change) => !Number.isNaN(change));
  const steady = scratch.median(changes);
  const distances = changes.map((change) => Math.abs(change - steady));
  // A few steps in a short series would pass for its wandering.
  const deviation = Math.min(robustDeviation(distances, scratch), 3 * scratch.median(distances));
  return {
    steady: (steady || 0) / (LAG * size),
    wander: Math.max(deviation || 0, noise.graininess, 1 / Math.sqrt(Math.min(size, TREND.sampled))),
  };
}

/** `drifts` are those found already: a return from one is a recovery too, and a step along one is a part of it. */
export function findShifts(
  normal: Normal,
  steps: readonly Step[],
  drifts: readonly Departure[],
  scratch: Scratch,
): Departure[] {
  if (steps.length === 0) return [];
  const { trend, noise } = normal;
  const { levels } = trend;
  const { steady, wander } = wanderOf(normal, scratch);
  const sizes = steps.map(({ before, after, apart }) => {
    const size = (after - before) / spreadAt(noise, (before + after) / 2);
    return Math.abs(agreed(size, size - steady * apart));
  });
  const ranked = new Float64Array(sizes).sort().reverse();
  // A shift and its recovery are two steps.
  const habit = Math.max(SHIFTS.ceiling * wander, ranked[2 * SHIFTS.habitRank] ?? 0);
  const shifts: Departure[] = [];
  for (const [i, { first, settled, before, after }] of steps.entries()) {
    const isRecovery = ({ first: from, last, formerLevel = 0, ratio }: Departure): boolean =>
      from < first &&
      last + 1 >= (steps[i - 1]?.settled ?? 0) &&
      ratio > 1 &&
      Math.abs(after - formerLevel) < Math.abs(before - formerLevel) / 2;
    const isPart = ({ first: from, last, kind }: Departure): boolean =>
      settled >= from && first <= last && after > before === (kind === "drift_up");
    if (shifts.some(isRecovery) || drifts.some((drift) => isRecovery(drift) || isPart(drift)) || first >= levels.length)
      continue;
    let last = Math.min(settled, levels.length - 1);
    while (last + 1 < levels.length && (levels[last + 1] - before) / (after - before) > 0.5) last++;
    const until = Math.min(last, (steps[i + 1]?.first ?? levels.length) - 1);
    shifts.push({
      kind: after > before ? "shift_up" : "shift_down",
      first,
      last,
      ...lastingLevels(
        normal,
        first,
        Math.max(first, until),
        (point) => expectedAtLevel(normal, point, before),
        scratch,
      ),
      ratio: sizes[i] / habit,
      deviations: sizes[i] / wander,
      novelty: sizes[i] / ranked[0],
      formerLevel: before,
    });
  }
  return shifts;
}

/** The level follows a recovery only after a day or two. Until then it shows as an event, and that ends the shift. */
export function withRecoveries(
  lasting: readonly Departure[],
  events: readonly Departure[],
  normal: Normal,
  scratch: Scratch,
): [Departure[], Departure[]] {
  const end = normal.values.length - 1;
  const latest = events.find(({ last }) => last === end);
  const level = latest ? scratch.median(normal.adjusted, latest.first, end + 1) : 0;
  const isEnded = ({ first, last, formerLevel = 0, ratio }: Departure): boolean => {
    if (!latest || last < end || first >= latest.first || ratio <= 1) return false;
    // At least half of the way back, and not as far again beyond.
    const way = (level - formerLevel) / (normal.trend.levels[latest.first] - formerLevel);
    return way < 0.5 && (way > -0.5 || lasting.some((other) => other.first < first && other.last === end));
  };
  if (!latest || !lasting.some(isEnded)) return [[...lasting], [...events]];
  return [
    lasting.map((one) => (isEnded(one) ? { ...one, last: latest.first - 1 } : one)),
    events.filter((one) => one !== latest),
  ];
}
