import { rowOf } from "../../../math/matrix.ts";
import { hashUnit } from "../../../math/random.ts";
import { segmentMeans } from "../../../math/statistics.ts";
import type { History } from "./histories.ts";
import { OUTLIER_THRESHOLD } from "./outliers.ts";
import { byName } from "./ranking.ts";
import type { ScoredChunks } from "./summary.ts";

/** One series in brief, for a report's search. */
export interface Listing {
  readonly id: string;
  /** Lower sampling keys are listed first. */
  readonly samplingKey: number;
  /** Its highest outlier score. */
  readonly score: number;
  /** Of its latest chunks, in time order. A whole series has one cluster and no start. */
  readonly starts: readonly number[];
  readonly clusters: readonly number[];
  /** A whole series' curve as letters, from a for its least value to z for its greatest. */
  readonly sketch: string;
}

/** The latest chunks of a series whose clusters are kept. */
export const HISTORY = 62;
const SKETCH_LENGTH = 48;
/** About how many bytes all listings may take in a report. Groups share it equally. */
const BUDGET = 500_000;

const costOf = (id: string, chunks: number): number => Buffer.byteLength(id) + 16 + Math.max(SKETCH_LENGTH, 4 * chunks);

function highestScore({ scores }: ScoredChunks, { rows }: History): number {
  let highest = 0;
  for (const row of rows) highest = Math.max(highest, scores[row]);
  return highest;
}

/** Random, but ten times as kind to a series with an outlier. */
const samplingKeyOf = (id: string, score: number): number => hashUnit(id, -1) / (score > OUTLIER_THRESHOLD ? 10 : 1);

export function listingOf(scored: ScoredChunks, history: History): Listing {
  const { facts, labels, curves } = scored;
  const [{ id }, latest, score] = [history, history.rows.slice(-HISTORY), highestScore(scored, history)];
  const isWhole = facts[latest[0]].start === null;
  return {
    id,
    samplingKey: samplingKeyOf(id, score),
    score,
    starts: isWhole ? [] : latest.map((row) => Number(facts[row].start)),
    clusters: latest.map((row) => labels[row]),
    sketch: isWhole ? sketchOf(rowOf(curves, latest[0])) : "",
  };
}

/** One of `shards` shards' listings: its part of the budget, and enough more to allow for chance. */
export function listSeries(
  scored: ScoredChunks,
  histories: readonly History[],
  shards: number,
  groups: number,
): Listing[] {
  const samplingKeys = new Float64Array(histories.length);
  let cost = 0;
  for (const [i, history] of histories.entries()) {
    samplingKeys[i] = samplingKeyOf(history.id, highestScore(scored, history));
    cost += costOf(history.id, Math.min(HISTORY, history.rows.length));
  }
  const part = (BUDGET / groups / shards / cost) * histories.length;
  const limit = samplingKeys.toSorted()[Math.ceil(part + 6 * Math.sqrt(part) + 10)] ?? 1;
  return withinBudget(
    histories.filter((_, i) => samplingKeys[i] < limit).map((history) => listingOf(scored, history)),
    groups,
  );
}

/** Those with the lowest sampling keys, in that order. Merging lists this way does not depend on how they were split. */
export function withinBudget(listings: readonly Listing[], groups: number): Listing[] {
  let left = BUDGET / groups;
  return listings
    .toSorted((a, b) => a.samplingKey - b.samplingKey || byName(a, b))
    .filter(({ id, clusters }) => {
      left -= costOf(id, clusters.length);
      return left >= 0;
    });
}

const means = new Float32Array(SKETCH_LENGTH);
const letters = Buffer.alloc(SKETCH_LENGTH);

function sketchOf(curve: Float32Array): string {
  segmentMeans(curve, means);
  let [min, max] = [means[0], means[0]];
  for (const value of means) {
    if (value < min) min = value;
    if (value > max) max = value;
  }
  for (let i = 0; i < SKETCH_LENGTH; i++) letters[i] = 97.5 + (25 * (means[i] - min)) / (max - min || 1);
  return letters.toString("latin1");
}
