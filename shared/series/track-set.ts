import { NO_WORKSPACE } from "../core/workspace.ts";
import { type CompactNumbers, compact, expand, expandPart } from "../math/decimals.ts";
import { areEqual } from "../math/vectors.ts";
import type { Points } from "./chunk.ts";

/** Tracks as they are stored. A fleet mostly reports on one clock, so equal runs of times are kept once. */
export interface TrackSet {
  readonly counts: Int32Array;
  /** Where each track's times start in `times`. */
  readonly clocks: Int32Array;
  readonly times: Float64Array;
  /** Track after track. */
  readonly values: Float64Array;
}

/** The same on its way from one stage to the next. */
export interface CompactTrackSet extends Omit<TrackSet, "values"> {
  readonly values: CompactNumbers;
}

export function compactTracks(tracks: TrackSet, workspace = NO_WORKSPACE): CompactTrackSet {
  return { ...tracks, values: compact(tracks.values, workspace) };
}

export function expandTracks(tracks: CompactTrackSet, workspace = NO_WORKSPACE): TrackSet {
  return { ...tracks, values: expand(tracks.values, workspace) };
}

/** Expands one track at a time. Its times are shared, and must not be written to. */
export function trackFinder(
  { counts, clocks, times, values }: CompactTrackSet,
  workspace = NO_WORKSPACE,
): (track: number) => Points {
  const starts = [0];
  for (let i = 0; i < counts.length; i++) starts.push(starts[i] + counts[i]);
  let clock = times;
  return (track) => {
    // Tracks that get the very same array are known to share a clock, without a look at it.
    if (clock.length !== counts[track] || clock.byteOffset !== times.byteOffset + 8 * clocks[track])
      clock = times.subarray(clocks[track], clocks[track] + counts[track]);
    return { times: clock, values: expandPart(values, starts[track], starts[track + 1], workspace) };
  };
}

function join(arrays: readonly Float64Array[], out: Float64Array): Float64Array {
  let at = 0;
  for (const array of arrays) {
    out.set(array, at);
    at += array.length;
  }
  return out;
}

/** `values` spares a copy where the tracks' values already lie end to end. */
export function packTracks(tracks: readonly Points[], values?: Float64Array, workspace = NO_WORKSPACE): TrackSet {
  const [counts, clocks] = [new Int32Array(tracks.length), new Int32Array(tracks.length)];
  const byFirstTime = new Map<number, number>();
  const distinct: Float64Array[] = [];
  let points = 0;
  let stored = 0;
  for (let i = 0; i < tracks.length; i++) {
    const { times } = tracks[i];
    const twin = byFirstTime.get(times[0]);
    counts[i] = times.length;
    points += times.length;
    if (twin !== undefined && areEqual(times, tracks[twin].times)) {
      clocks[i] = clocks[twin];
      continue;
    }
    byFirstTime.set(times[0], i);
    distinct.push(times);
    clocks[i] = stored;
    stored += times.length;
  }
  return {
    counts,
    clocks,
    times: join(distinct, workspace.take(Float64Array, stored)),
    values:
      values ??
      join(
        tracks.map((track) => track.values),
        workspace.take(Float64Array, points),
      ),
  };
}

/** The tracks are views, and share their times: they must not be written to. */
export function unpackTracks({ counts, clocks, times, values }: TrackSet): Points[] {
  const views = new Map<number, Float64Array>();
  const tracks: Points[] = [];
  for (let i = 0, at = 0; i < counts.length; at += counts[i++]) {
    let own = views.get(clocks[i]);
    if (own?.length !== counts[i]) {
      own = times.subarray(clocks[i], clocks[i] + counts[i]);
      views.set(clocks[i], own);
    }
    tracks.push({ times: own, values: values.subarray(at, at + counts[i]) });
  }
  return tracks;
}

/** Pieces of one track, end to end. */
export function joinPieces(pieces: readonly Points[], workspace = NO_WORKSPACE): Points {
  if (pieces.length === 1) return pieces[0];
  const count = pieces.reduce((total, { times }) => total + times.length, 0);
  const both = workspace.take(Float64Array, 2 * count);
  return {
    times: join(
      pieces.map(({ times }) => times),
      both.subarray(0, count),
    ),
    values: join(
      pieces.map(({ values }) => values),
      both.subarray(count),
    ),
  };
}
