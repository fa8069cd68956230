// How each chunk differs from the chunks of its series that it should be like: a Saturday from other weekend days.

import { group } from "d3-array";
import { type Featurizer, fleetScalesOf } from "../../../analysis/features/index.ts";
import { DAY, parseDuration } from "../../../core/duration.ts";
import { weekdayOf, Zone } from "../../../core/zone.ts";
import { rowOf } from "../../../math/matrix.ts";
import { indices, median, quantileOfSorted, segmentMeans } from "../../../math/statistics.ts";
import { moments } from "../../../math/vectors.ts";
import { leastSwing } from "./shapes.ts";
import type { Members } from "./summary.ts";

/** A chunk with a score above this is called changed. */
export const CHANGE_THRESHOLD = 2;
/** Hours, for a day: single readings are too noisy to compare. */
const SEGMENTS = 24;
/** A chunk is compared with at most this many that are near it in time. That follows the seasons, and keeps a long series linear. */
const MAX_REFERENCES = 32;
/** It takes two other chunks to know how far apart they usually lie. */
export const MIN_CHUNKS = 3;
/** Chunks count as differing by at least this share of the series' swing, so that exact copies give a finite score. */
const LEAST_DIFFERENCE = 0.02;
/** And by this share of what their jitter would cause, so that one blip on an idle series does not top the list. */
const JITTER_SHARE = 0.5;

export interface ChangeScore {
  /** NaN for a chunk that has no like one, such as the only Saturday. */
  readonly score: number;
  /** The rows that it was compared with, and itself. */
  readonly references: readonly number[];
}

/** Takes the rows of one series in time order, and scores each. */
export type ChangeScorer = (rows: readonly number[]) => ChangeScore[];

/** One chunk in brief. Segments outside its observed span are NaN. */
interface Sketch {
  readonly row: number;
  readonly values: Float64Array;
  readonly jitter: number;
}

interface Context {
  readonly settings: { readonly chunk?: string; readonly timezone: string };
  readonly dated: boolean;
  readonly combined: readonly string[];
  readonly featurizer: Featurizer;
}

/** A score is the median distance to like chunks, over their median distance to one another. */
export function changeScorer(
  { facts, curves, spans }: Members,
  { settings, dated, combined, featurizer }: Context,
): ChangeScorer {
  const [tracks, scales, zone] = [combined.length || 1, fleetScalesOf(featurizer), Zone.named(settings.timezone)];
  const segments = Math.min(curves.columns / tracks, SEGMENTS);
  const period = dated && settings.chunk !== undefined ? parseDuration(settings.chunk) : 0;
  const wallOf = ({ row }: Sketch): number => zone.toWall(Number(facts[row].start));
  const kindOf = (sketch: Sketch): number => {
    if (period === 0 || period > DAY || DAY % period !== 0) return 0;
    return 2 * (wallOf(sketch) % DAY) + Number(weekdayOf(wallOf(sketch)) >= 5);
  };

  function sketchOf(row: number): Sketch {
    const values = new Float64Array(segments * tracks);
    segmentMeans(rowOf(curves, row), values);
    return { row, values, jitter: jitterOf(rowOf(curves, row), values) };
  }

  /** Under `--normalize auto`, in multiples of the least difference that matters in each track. */
  function rescale(sketches: Sketch[]): Sketch[] {
    const units = scales?.map((scale, track) => {
      const levels = sketches.map(
        ({ values }) => moments(values.subarray(track * segments, (track + 1) * segments)).mean,
      );
      return leastSwing(median(levels), scale);
    });
    return sketches.map(({ row, values, jitter }) => {
      const [from, to] = rowOf(spans, row);
      for (let i = 0; i < values.length; i++) {
        const middle = ((i % segments) + 0.5) / segments;
        values[i] = middle < from || middle > to ? Number.NaN : values[i] / (units?.[Math.floor(i / segments)] ?? 1);
      }
      return { row, values, jitter: jitter / Math.max(...(units ?? [1])) };
    });
  }

  return (rows) => {
    const unscaled = rows.map(sketchOf);
    const swing = scales ? 0 : moments(Float64Array.from(unscaled.flatMap(({ values }) => [...values]))).stddev;
    const sketches = rescale(unscaled);
    const least = (scales ? 1 : LEAST_DIFFERENCE * swing) * Math.sqrt(segments * tracks);
    const floor = Math.max(least, JITTER_SHARE * median(sketches.map(({ jitter }) => jitter)), Number.MIN_VALUE);

    const blocks = blocksOf(sketches, kindOf);
    const scores = new Map<number, ChangeScore>();
    const lower = (block: readonly Sketch[], usual?: number, only = block): void => {
      const references = block.map(({ row }) => row);
      for (const [i, score] of scoreBlock(block, floor, usual).entries()) {
        const isBetter = !(score >= (scores.get(references[i])?.score ?? Number.NaN));
        if (isBetter && only.includes(block[i])) scores.set(references[i], { score, references });
      }
    };
    for (const block of blocks.filter(({ length }) => length >= MIN_CHUNKS)) lower(block);
    // A pair, such as one weekend, has only the other chunks to say what is usual. Either may be like those, too.
    for (const pair of blocks.filter(({ length }) => length === 2)) {
      const others = sketches.filter((sketch) => !pair.includes(sketch)).slice(0, MAX_REFERENCES);
      if (others.length >= 2) lower(pair, quantileOfSorted(mutualDistances(distancesAmong(others)), 0.5));
      lower([...others, ...pair], undefined, pair);
    }
    // What happens every Monday is no change.
    if (period === DAY && [...scores.values()].some(({ score }) => score > 1)) {
      for (const block of blocksOf(sketches, (sketch) => weekdayOf(wallOf(sketch)))) {
        const odd = block.filter(({ row }) => Number(scores.get(row)?.score) > 1);
        if (block.length >= MIN_CHUNKS) lower(block, undefined, odd);
      }
    }
    return rows.map((row) => scores.get(row) ?? { score: Number.NaN, references: rows.slice(0, MAX_REFERENCES) });
  };
}

/** The sketches of each kind, cut into runs of about equal length. */
function blocksOf(sketches: readonly Sketch[], kindOf: (sketch: Sketch) => number): Sketch[][] {
  return [...group(sketches, kindOf).values()].flatMap((all) => {
    const count = Math.ceil(all.length / MAX_REFERENCES);
    return indices(count).map((i) =>
      all.slice(Math.floor((i * all.length) / count), Math.floor(((i + 1) * all.length) / count)),
    );
  });
}

/** For each sketch, its distances to all of them. Partial ones are compared on the segments that both have. */
function distancesAmong(block: readonly Sketch[]): Float64Array[] {
  const among = block.map(() => new Float64Array(block.length));
  for (let i = 1; i < block.length; i++) {
    for (let j = 0; j < i; j++) {
      const [a, b] = [block[i].values, block[j].values];
      let squares = 0;
      let count = 0;
      for (let at = 0; at < a.length; at++) {
        const difference = a[at] - b[at];
        if (Number.isNaN(difference)) continue;
        squares += difference * difference;
        count++;
      }
      among[i][j] = among[j][i] = Math.sqrt((squares * a.length) / count) || 0;
    }
  }
  return among;
}

/** Each pair once, sorted. */
function mutualDistances(among: readonly Float64Array[]): Float64Array {
  const all = new Float64Array((among.length * (among.length - 1)) / 2);
  for (const [i, distances] of among.entries()) all.set(distances.subarray(0, i), (i * (i - 1)) / 2);
  return all.sort();
}

function scoreBlock(block: readonly Sketch[], floor: number, usual?: number): number[] {
  const among = distancesAmong(block);
  const mutual = mutualDistances(among);
  return block.map(({ jitter }, i) => {
    // The least distance is the one to itself.
    const own = among[i].sort().subarray(1);
    return quantileOfSorted(own, 0.5) / Math.max(usual ?? medianWithout(mutual, own), floor, JITTER_SHARE * jitter);
  });
}

/** How far a sketch would move by chance, were the curve's variation within its segments independent noise. */
function jitterOf(curve: Float32Array, sketch: Float64Array): number {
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
