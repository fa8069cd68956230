// How well found events match labelled windows. Times are milliseconds since 1970.

import { HOUR, MINUTE } from "../shared/core/duration.ts";
import { sum } from "../shared/math/statistics.ts";

export interface Labels {
  readonly windows: readonly (readonly [number, number])[];
  /** What ends before this is not judged. */
  readonly scoredFrom: number;
  /** Windows, each with the series that were at fault in it. */
  readonly faults: readonly (readonly [number, number, readonly string[]])[];
  readonly seriesIds: readonly string[];
}

export interface Find {
  readonly start: number;
  readonly end: number;
  readonly score: number;
  readonly seriesId?: string;
}

/** One file, and what was found in it. */
export interface Trial {
  readonly labels: Labels;
  readonly finds: readonly Find[];
}

const SLACK = 10 * MINUTE;

/** Only a find's first hour counts, so that a long one cannot claim whatever it spans. */
const endOf = ({ start, end }: Find): number => Math.min(end, start + HOUR);

const touches = (find: Find, from: number, to: number): boolean =>
  from - SLACK <= endOf(find) && find.start <= to + SLACK;

/** Best first, each find claims the earliest free window that it touches. One that touches only claimed windows is left out. */
export function verdictsOf({ labels, finds }: Trial): { find: Find; hit: boolean }[] {
  const claimed = new Set<unknown>();
  return finds
    .filter((find) => endOf(find) >= labels.scoredFrom)
    .sort((a, b) => b.score - a.score || a.start - b.start)
    .flatMap((find) => {
      const touched = labels.windows.filter(([from, to]) => touches(find, from, to));
      const free = touched.find((window) => !claimed.has(window));
      claimed.add(free);
      return free || touched.length === 0 ? { find, hit: free !== undefined } : [];
    });
}

const countWindows = (trials: readonly Trial[]): number => sum(trials.map(({ labels }) => labels.windows.length));

/** Of all files' finds in one ranking. Equal scores stand or fall together. */
export function averagePrecision(trials: readonly Trial[]): number {
  const ranked = trials.flatMap(verdictsOf).sort((a, b) => b.find.score - a.find.score);
  let [hits, credited, total] = [0, 0, 0];
  for (const [i, { find, hit }] of ranked.entries()) {
    hits += Number(hit);
    if (ranked[i + 1]?.find.score === find.score) continue;
    total += ((hits - credited) * hits) / (i + 1);
    credited = hits;
  }
  return total / countWindows(trials);
}

export function f1(trials: readonly Trial[]): number {
  const verdicts = trials.flatMap(verdictsOf);
  return (2 * verdicts.filter(({ hit }) => hit).length) / (verdicts.length + countWindows(trials));
}

/** For a fault of R series, the share of them among the R with the highest anomaly there. Ties share their places. */
export function blame(trials: readonly Trial[]): number {
  const shares = trials.flatMap(({ labels, finds }) =>
    labels.faults.map(([from, to, culprits]) => {
      const there = finds.filter((find) => touches(find, from, to));
      const best = labels.seriesIds.map((id) => ({
        score: Math.max(-1, ...there.filter(({ seriesId }) => seriesId === id).map(({ score }) => score)),
        right: Number(culprits.includes(id)),
      }));
      const cut = best.map(({ score }) => score).sort((a, b) => b - a)[culprits.length - 1];
      const above = best.filter(({ score }) => score > cut).map(({ right }) => right);
      const tied = best.filter(({ score }) => score === cut).map(({ right }) => right);
      return (sum(above) + (sum(tied) / tied.length) * (culprits.length - above.length)) / culprits.length;
    }),
  );
  return sum(shares) / shares.length;
}
