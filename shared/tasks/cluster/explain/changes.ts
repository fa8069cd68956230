// How each chunk differs from the chunks of its series that it should be like: a Saturday from other weekend days.

import { group } from "d3-array";
import { fleetScalesOf } from "../../../analysis/features/index.ts";
import { DAY, parseDuration } from "../../../core/duration.ts";
import { weekdayOf, Zone } from "../../../core/zone.ts";
import { rowOf } from "../../../math/matrix.ts";
import { indices, median, quantileOfSorted, segmentMeans } from "../../../math/statistics.ts";
import { moments } from "../../../math/vectors.ts";
import type { FeaturePipeline } from "../pipeline.ts";
import { addCounts } from "./counts.ts";
import { curveOf, type ShardMember } from "./members.ts";
import { leastSwing } from "./shapes.ts";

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

export interface Change {
  readonly member: ShardMember;
  /** NaN for a chunk that has no like one, such as the only Saturday. */
  readonly score: number;
  /** The chunks that it was compared with, and itself. */
  readonly references: readonly ShardMember[];
  /** The commonest cluster among the others. */
  readonly usual: number;
}

/** One chunk in brief. Segments outside its observed span are NaN. */
interface Sketch {
  readonly member: ShardMember;
  readonly values: Float64Array;
  readonly jitter: number;
}

/** Of one series' chunks, in time order. A score is the median distance to like chunks, over theirs to one another. */
export function changesOf(series: readonly ShardMember[], pipeline: FeaturePipeline): Change[] {
  const { settings, dated } = pipeline;
  const period = dated ? parseDuration(settings.chunk ?? "") : 0;
  const zone = Zone.named(settings.timezone);
  const wallOf = ({ member }: Sketch): number => zone.toWall(Number(member.start));
  const kindOf = (sketch: Sketch): number =>
    DAY % period === 0 ? 2 * (wallOf(sketch) % DAY) + Number(weekdayOf(wallOf(sketch)) >= 5) : 0;
  const { sketches, floor } = sketchesOf(series, pipeline);

  const changes = new Map<Sketch, Change>();
  const scoreOf = (sketch: Sketch): number => changes.get(sketch)?.score ?? Number.NaN;
  const lower = (block: readonly Sketch[], usual?: number, only = block): void => {
    const changeOf = changeAmong(block.map(({ member }) => member));
    for (const [i, score] of scoreBlock(block, floor, usual).entries())
      if (!(score >= scoreOf(block[i])) && only.includes(block[i])) changes.set(block[i], changeOf(block[i], score));
  };
  for (const block of blocksOf(sketches, kindOf)) {
    if (block.length >= MIN_CHUNKS) lower(block);
    if (block.length !== 2) continue;
    // A pair, such as one weekend, has only the other chunks to say what is usual. Either may be like those, too.
    const others = sketches.filter((sketch) => !block.includes(sketch)).slice(0, MAX_REFERENCES);
    if (others.length >= 2) lower(block, quantileOfSorted(mutualDistances(distancesAmong(others)), 0.5));
    lower([...others, ...block], undefined, block);
  }
  // What happens every Monday is no change.
  const isOdd = (sketch: Sketch): boolean => scoreOf(sketch) > 1;
  for (const block of period === DAY ? blocksOf(sketches, (sketch) => weekdayOf(wallOf(sketch))) : [])
    if (block.length >= MIN_CHUNKS && block.some(isOdd)) lower(block, undefined, block.filter(isOdd));
  const amongAll = changeAmong(series.slice(0, MAX_REFERENCES));
  return sketches.map((sketch) => changes.get(sketch) ?? amongAll(sketch, Number.NaN));
}

/** The usual cluster is the commonest once the chunk's own is left out; in a tie, that one or else the earliest. */
function changeAmong(references: readonly ShardMember[]): (sketch: Sketch, score: number) => Change {
  const counts = addCounts(references.map(({ cluster }) => [cluster, 1] as const)).sort((a, b) => b[1] - a[1]);
  const [[first, most], [second, next] = [first, 0]] = counts;
  const usualBesides = (own: number): number => (own === first && next === most ? second : first);
  return ({ member }, score) => ({ member, score, references, usual: usualBesides(member.cluster) });
}

/** Under `--normalize auto`, in multiples of the least difference that matters in each track. `floor` is the least usual distance. */
function sketchesOf(series: readonly ShardMember[], pipeline: FeaturePipeline): { sketches: Sketch[]; floor: number } {
  const tracks = pipeline.combined.length || 1;
  const scales = fleetScalesOf(pipeline.featurizer);
  const curves = series.map(curveOf);
  const segments = Math.min(curves[0].length / tracks, SEGMENTS);
  const all = new Float64Array(series.length * segments * tracks);
  const means = series.map((_, i) => all.subarray(i * segments * tracks, (i + 1) * segments * tracks));
  for (const [i, curve] of curves.entries()) segmentMeans(curve, means[i]);
  const units = scales?.map((scale, track) => {
    const levels = means.map((values) => moments(values.subarray(track * segments, (track + 1) * segments)).mean);
    return leastSwing(median(levels), scale);
  });
  const least = (units ? 1 : LEAST_DIFFERENCE * moments(all).stddev) * Math.sqrt(segments * tracks);
  const sketches = series.map((member, row) => {
    const [from, to] = rowOf(member.source.spans, member.row);
    const values = means[row];
    const jitter = jitterOf(curves[row], values) / Math.max(...(units ?? [1]));
    for (let i = 0; i < values.length; i++) {
      const middle = ((i % segments) + 0.5) / segments;
      values[i] = middle < from || middle > to ? Number.NaN : values[i] / (units?.[Math.floor(i / segments)] ?? 1);
    }
    return { member, values, jitter };
  });
  const noise = JITTER_SHARE * median(sketches.map(({ jitter }) => jitter));
  return { sketches, floor: Math.max(least, noise, Number.MIN_VALUE) };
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
