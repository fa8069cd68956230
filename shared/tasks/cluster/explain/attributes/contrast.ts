import { deviationOf, type RunningMoments } from "./numbers.ts";

/** Standard errors by which a cluster must stand out. High, since thousands of values and word sets are tried. */
const EVIDENCE = 3.5;

// `repeats` is the number of chunks to a series. They share its attributes, so together they are one piece of evidence.

type Share = Readonly<Record<"count" | "size", number>>;

/** By how much a cluster's share exceeds that of the other clusters; 0 where that is slight or may be chance. */
export function excessShare(own: Share, all: Share, repeats: number): number {
  const others = all.size - own.size;
  const [pooled, excess] = [all.count / all.size, own.count / own.size - (all.count - own.count) / others];
  const error = Math.sqrt(repeats * pooled * (1 - pooled) * (1 / own.size + 1 / others));
  return own.count > 1 && excess >= 0.05 && excess > EVIDENCE * error ? excess : 0;
}

/** How many of the column's deviations lie between a cluster's mean and that of the others; 0 on the same terms. */
export function meanGap(own: RunningMoments, all: RunningMoments, repeats: number): number {
  const others = all.count - own.count;
  const gap = (Math.abs(own.mean - all.mean) * all.count) / others / deviationOf(all);
  return others > 0 && gap >= 0.5 && gap > EVIDENCE * Math.sqrt(repeats / own.count + repeats / others) ? gap : 0;
}

/** Those that have any strength, the strongest first. */
export function strongest<T>(items: readonly T[], strengthOf: (item: T) => number, most = items.length): T[] {
  return items
    .map((item) => ({ item, strength: strengthOf(item) }))
    .filter(({ strength }) => strength > 0)
    .sort((a, b) => b.strength - a.strength)
    .slice(0, most)
    .map(({ item }) => item);
}
