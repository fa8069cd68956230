import { NO_WORKSPACE, type Workspace } from "../core/workspace.ts";
import { type CompactNumbers, compact, expand, expandPart } from "../math/decimals.ts";
import { indices } from "../math/statistics.ts";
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

function joined(tracks: readonly Points[], part: keyof Points, workspace: Workspace): Float64Array {
  const length = tracks.reduce((count, { times }) => count + times.length, 0);
  const out = workspace.take(Float64Array, length);
  for (let i = 0, at = 0; i < tracks.length; at += tracks[i++].times.length) out.set(tracks[i][part], at);
  return out;
}

export function packClocks(tracks: readonly Points[], workspace = NO_WORKSPACE): Omit<TrackSet, "values"> {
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
  return { counts, clocks, times: joined(distinct, "times", workspace) };
}

export function packTracks(tracks: readonly Points[]): TrackSet {
  return { ...packClocks(tracks), values: joined(tracks, "values", NO_WORKSPACE) };
}

export function compactTracks(tracks: readonly Points[], workspace = NO_WORKSPACE): CompactTrackSet {
  return { ...packClocks(tracks, workspace), values: compact(joined(tracks, "values", workspace), workspace) };
}

/** Expands one track at a time. Tracks on one clock get the very same array of times, so none may be written to. */
export function trackFinder(
  { counts, clocks, times, values }: CompactTrackSet,
  workspace = NO_WORKSPACE,
): (track: number) => Points {
  const starts = [0];
  for (let i = 0; i < counts.length; i++) starts.push(starts[i] + counts[i]);
  const views = new Map<number, Float64Array>();
  return (track) => {
    let clock = views.get(clocks[track]);
    if (clock?.length !== counts[track]) {
      clock = times.subarray(clocks[track], clocks[track] + counts[track]);
      views.set(clocks[track], clock);
    }
    return { times: clock, values: expandPart(values, starts[track], starts[track + 1], workspace) };
  };
}

export function unpackTracks(set: CompactTrackSet, workspace = NO_WORKSPACE): Points[] {
  return indices(set.counts.length).map(trackFinder({ ...set, values: expand(set.values, workspace) }));
}

/** Pieces of one track, end to end. */
export function joinPieces(pieces: readonly Points[], workspace = NO_WORKSPACE): Points {
  if (pieces.length === 1) return pieces[0];
  return { times: joined(pieces, "times", workspace), values: joined(pieces, "values", workspace) };
}
