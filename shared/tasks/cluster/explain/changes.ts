import { type Matrix, rowOf, squaredDistance } from "../../../math/matrix.ts";
import { hashUnit } from "../../../math/random.ts";
import { median, moments, quantileOfSorted, segmentMeans } from "../../../math/statistics.ts";
import type { ChunkFacts } from "../../../series/chunk.ts";

/** A chunk with a score above this is called changed. */
export const CHANGE_THRESHOLD = 1.5;
/** Hours, for a day: single readings are too noisy to compare. */
const SEGMENTS = 24;
/** A chunk is compared with at most this many others, which keeps a long series linear. */
const MAX_REFERENCES = 32;
/** It takes two other chunks to know how far apart they usually lie. */
export const MIN_CHUNKS = 3;
/** Chunks count as differing by at least this share of the series' swing, so that exact copies give a finite score. */
const LEAST_DIFFERENCE = 0.02;

/** And by this share of what their jitter would cause, so that one blip on an idle series does not top the list. */
const JITTER_SHARE = 0.5;

/** The rows of one series that its chunks are compared with. Chosen by hash, since a stride could hit only Sundays. */
export function referencesOf(rows: readonly number[], facts: readonly ChunkFacts[]): readonly number[] {
  if (rows.length <= MAX_REFERENCES) return rows;
  const drawn = rows
    .map((row) => ({ row, samplingKey: hashUnit(String(facts[row].start)) }))
    .sort((a, b) => a.samplingKey - b.samplingKey);
  return drawn.slice(0, MAX_REFERENCES).map(({ row }) => row);
}

/** For each row of one series: its median distance to the other chunks, over their median distance to one another. */
export function scoreChanges(
  rows: readonly number[],
  references: readonly number[],
  curves: Matrix,
  tracks: number,
): number[] {
  const width = Math.min(curves.columns, SEGMENTS * tracks);
  const sketches = { rows: rows.length, columns: width, data: new Float64Array(rows.length * width) };
  const sketchOf = new Map(rows.map((row, i) => [row, rowOf(sketches, i)]));
  for (const [row, sketch] of sketchOf) segmentMeans(rowOf(curves, row), sketch);
  const least = LEAST_DIFFERENCE * moments(sketches.data).stddev * Math.sqrt(width);
  if (least === 0) return rows.map(() => 0);
  const jitterOf = new Map(Array.from(sketchOf, ([row, sketch]) => [row, jitter(rowOf(curves, row), sketch)]));
  const floor = Math.max(least, JITTER_SHARE * median(references.map((row) => jitterOf.get(row) ?? 0)));

  const others = references.map((row) => sketchOf.get(row) as Float64Array);
  const distancesFrom = (sketch: Float64Array): Float64Array => {
    const distances = new Float64Array(others.length);
    for (let i = 0; i < others.length; i++) distances[i] = Math.sqrt(squaredDistance(sketch, others[i]));
    return distances;
  };
  const among = others.map(distancesFrom);
  const mutual = new Float64Array(among.flatMap((distances, i) => [...distances.subarray(0, i)])).sort();
  return Array.from(sketchOf, ([row, sketch]) => {
    const place = references.indexOf(row);
    // A reference's least distance is the one to itself.
    const own = place < 0 ? distancesFrom(sketch).sort() : among[place].sort().subarray(1);
    const usual = place < 0 ? quantileOfSorted(mutual, 0.5) : medianWithout(mutual, own);
    return quantileOfSorted(own, 0.5) / Math.max(usual, floor, JITTER_SHARE * (jitterOf.get(row) ?? 0));
  });
}

/** How far a sketch would move by chance, were the curve's variation within its segments independent noise. */
function jitter(curve: Float32Array, sketch: Float64Array): number {
  const each = curve.length / sketch.length;
  let squares = 0;
  for (let i = 0; i < curve.length; i++) squares += (curve[i] - sketch[Math.floor((i + 0.5) / each)]) ** 2;
  return Math.sqrt(squares) / each;
}

/** The median of sorted values, less some of them, which are sorted too. */
function medianWithout(sorted: Float64Array, removed: Float64Array): number {
  const at = (rank: number): number => {
    let place = rank;
    for (let i = 0; i < removed.length && removed[i] <= sorted[place]; i++) place++;
    return sorted[place];
  };
  const middle = (sorted.length - removed.length - 1) / 2;
  return (at(Math.floor(middle)) + at(Math.ceil(middle))) / 2;
}

/** Gives the commonest of the labels once one of them is left out; in a tie, that one or else the earliest. */
export function commonestOfOthers(labels: readonly number[]): (own: number) => number {
  const counts = new Map<number, number>();
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
  const [[first, most], [second, next] = [first, 0]] = [...counts].sort((a, b) => b[1] - a[1]);
  return (own) => (own === first && next === most ? second : first);
}
