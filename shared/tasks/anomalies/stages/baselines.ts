// A run keeps the recent points of every series, and `predict` puts them before its own. The field names are part of the
// stored format.

import { WEEK } from "../../../core/duration.ts";
import type { RunRef } from "../../../core/names.ts";
import { NO_WORKSPACE } from "../../../core/workspace.ts";
import { hashUnit } from "../../../math/random.ts";
import { firstAtLeast, sum } from "../../../math/statistics.ts";
import { writeFloats } from "../../../math/vectors.ts";
import { type Points, slicePoints } from "../../../series/chunk.ts";
import { packClocks, type TrackSet, unpackTracks } from "../../../series/track-set.ts";
import { learntPrefix, numbered } from "../../../stores/keys.ts";
import { packParts, unpack } from "../../../stores/pack.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import type { Subject } from "./subjects.ts";

/** Enough for a weekly rhythm, and for slow series a yearly one. */
export const KEPT = { span: 4 * WEEK, leastPoints: 200, mostPoints: 12_000 };

export interface Baseline extends Points {
  readonly id: string;
  readonly metric: string;
  /** Whether it was still reporting when the run's input ended. */
  readonly wasLive: boolean;
}

interface Bucket {
  readonly ids: readonly string[];
  readonly metrics: readonly string[];
  readonly live: Uint8Array;
  readonly tracks: Omit<TrackSet, "values">;
  /** Each track's first value, and all values less that, which keeps small changes in large numbers. */
  readonly firsts: Float64Array;
  readonly offsets: Float32Array;
}

/** The folder of a run's baselines. */
export const baselinesOf = (run: RunRef): string => `${learntPrefix(run)}baselines/`;
const HASH_STEPS = 999_999;

function recentOf(points: Points): Points {
  const { times } = points;
  const inSpan = times.length - firstAtLeast(times, times[times.length - 1] - KEPT.span);
  const count = Math.min(KEPT.mostPoints, Math.max(KEPT.leastPoints, inSpan));
  return count >= times.length ? points : slicePoints(points, times.length - count, times.length);
}

/** The lowest and the highest hash of some ids. */
export function hashRangeOf(ids: readonly string[]): [number, number] {
  const hashes = ids.map((id) => hashUnit(id));
  return [hashes.reduce((a, b) => Math.min(a, b), 1), hashes.reduce((a, b) => Math.max(a, b), 0)];
}

/** One object a shard. Its name gives the range of its ids' hashes, so that a prediction with other shards can find them. */
export async function saveBaselines(
  { objects, workspace = NO_WORKSPACE }: Stores,
  run: RunRef,
  shard: number,
  subjects: readonly Subject[],
  live: readonly boolean[],
): Promise<void> {
  if (subjects.length === 0) return;
  const recent = subjects.map(recentOf);
  const { counts, clocks, times } = packClocks(recent);
  const offsets = workspace.take(Float32Array, sum(recent.map(({ values }) => values.length)));
  let at = 0;
  for (const { values } of recent) {
    writeFloats(values, Number.POSITIVE_INFINITY, offsets, at, values[0]);
    at += values.length;
  }
  const bucket: Bucket = {
    ids: subjects.map(({ series }) => series.id),
    metrics: subjects.map(({ metric }) => metric),
    live: Uint8Array.from(live, Number),
    tracks: { counts, clocks, times },
    firsts: new Float64Array(recent.map(({ values }) => values[0])),
    offsets,
  };
  const [low, high] = hashRangeOf(bucket.ids);
  const name = [shard, Math.floor(low * HASH_STEPS), Math.ceil(high * HASH_STEPS)].map(numbered).join("-");
  await objects.put(baselinesOf(run) + name, packParts(bucket, "all"));
}

/** Those of the buckets that reach into a range of hashes, one bucket in memory at a time. */
export async function* loadBaselines(
  objects: ObjectStore,
  run: RunRef,
  [low, high]: readonly number[],
): AsyncIterable<Baseline[]> {
  for (const { key } of await objects.list(baselinesOf(run))) {
    const [, first, last] = key.slice(baselinesOf(run).length).split("-").map(Number);
    if (last / HASH_STEPS < low || first / HASH_STEPS > high) continue;
    const bucket = unpack<Bucket>(await objects.get(key), objects.address(key));
    const { ids, metrics, live, tracks, firsts, offsets } = bucket;
    yield unpackTracks({ ...tracks, values: Float64Array.from(offsets) }).map(({ times, values }, i) => {
      for (let at = 0; at < values.length; at++) values[at] += firsts[i];
      return { id: ids[i], metric: metrics[i], wasLive: live[i] === 1, times, values };
    });
  }
}
