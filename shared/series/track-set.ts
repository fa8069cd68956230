import { NO_WORKSPACE, type Workspace } from "../core/workspace.ts";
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

function joined(tracks: readonly Points[], part: keyof Points, workspace: Workspace): Float64Array {
  const length = tracks.reduce((count, { times }) => count + times.length, 0);
  const out = workspace.take(Float64Array, length);
  for (let i = 0, at = 0; i < tracks.length; at += tracks[i++].times.length) out.set(tracks[i][part], at);
  return out;
}

/** `values` spares a copy where the tracks' values already lie end to end. */
export function packTracks(tracks: readonly Points[], values?: Float64Array, workspace = NO_WORKSPACE): TrackSet {
  const [counts, clocks] = [new Int32Array(tracks.length), new Int32Array(tracks.length)];
  const byFirstTime = new Map<number, number>();
  const distinct: Points[] = [];
  let stored = 0;
  for (let i = 0; i < tracks.length; i++) {
    const { times } = tracks[i];
    const twin = byFirstTime.get(times[0]);
    counts[i] = times.length;
    if (twin !== undefined && areEqual(times, tracks[twin].times)) {
      clocks[i] = clocks[twin];
      continue;
    }
    byFirstTime.set(times[0], i);
    distinct.push(tracks[i]);
    clocks[i] = stored;
    stored += times.length;
  }
  const times = joined(distinct, "times", workspace);
  return { counts, clocks, times, values: values ?? joined(tracks, "values", workspace) };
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
  return { times: joined(pieces, "times", workspace), values: joined(pieces, "values", workspace) };
}
