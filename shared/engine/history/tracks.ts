// Kept points in memory. Each remembers its file, so that a later file can correct it, and be withdrawn without a trace.

import { groups } from "d3-array";
import { joinLists } from "../../core/lists.ts";
import { mergeTally, type Tally } from "../../read/points/attributes.ts";
import type { Points } from "../../series/chunk.ts";
import type { Section } from "../../series/shuffle.ts";
import { joinPieces } from "../../series/track-set.ts";
import { type Extent, joinExtents } from "./state.ts";

/** Some points of a track that lie next to one another. One without any stands for a series without values. */
export interface Stretch {
  /** The ids of the first and the last version of one file that had these very points, as did all versions between. */
  readonly first: number;
  readonly last: number;
  readonly count: number;
  /** Of the file's other columns, as JSON. */
  readonly tallies: string;
}

/** The raw points of one track, in no order. */
export interface KeptTrack {
  readonly id: string;
  readonly channel: number;
  readonly points: Points;
  readonly stretches: readonly Stretch[];
}

/** The tracks of a section that was read from one file. */
export function fromSection({ ids, channels, tracks, tallies }: Section, file: number): KeptTrack[] {
  const talliesOf = tallyWriter(tallies);
  return tracks.map((points, i) => ({
    id: ids[i],
    channel: channels[i],
    points,
    stretches: [{ first: file, last: file, count: points.times.length, tallies: talliesOf(i) }],
  }));
}

/** Gives a track's tallies as JSON. Many have the same, and writing those once saves a tenth on many small files. */
function tallyWriter(columns: Section["tallies"]): (track: number) => string {
  interface Branch {
    json?: string;
    readonly next: Map<Tally, Branch>;
  }
  const root: Branch = { next: new Map() };
  return (track) => {
    let branch = root;
    for (const [, byTrack] of columns) {
      const next = branch.next.get(byTrack[track]) ?? { next: new Map() };
      branch.next.set(byTrack[track], next);
      branch = next;
    }
    branch.json ??= JSON.stringify(columns.map(([name, byTrack]) => [name, byTrack[track]]));
    return branch.json;
  };
}

/** The section that reading the tracks' files would give. */
export function toSection(tracks: readonly KeptTrack[]): Section {
  const parsed = new Map<string, readonly (readonly [string, Tally])[]>();
  const columns = new Map<string, Tally[]>();
  for (const [i, { stretches }] of tracks.entries()) {
    let mergedText: string | undefined;
    for (const { tallies: json } of stretches) {
      // Text that is met again changes nothing, whereas numbers are averaged.
      if (json === mergedText) continue;
      const entries: readonly (readonly [string, Tally])[] = parsed.get(json) ?? JSON.parse(json);
      parsed.set(json, entries);
      for (const [name, tally] of entries) {
        const column = columns.get(name) ?? tracks.map((): Tally => null);
        columns.set(name, column);
        column[i] = mergeTally(column[i], tally);
      }
      if (entries.every(([, tally]) => tally === null || typeof tally === "string")) mergedText = json;
    }
  }
  return {
    ids: tracks.map(({ id }) => id),
    channels: tracks.map(({ channel }) => channel),
    tracks: tracks.map(({ points }) => points),
    tallies: [...columns],
  };
}

/** One track for each series and channel, with its stretches in the order given. */
export function joinTracks(tracks: readonly KeptTrack[]): KeptTrack[] {
  const byChannel = groups(tracks, ({ channel }) => channel).sort(([a], [b]) => a - b);
  return byChannel
    .flatMap(([, some]) => groups(some, ({ id }) => id))
    .map(([, parts]) => ({
      ...parts[0],
      points: joinPieces(parts.map(({ points }) => points)),
      stretches: joinLists(parts.map(({ stretches }) => stretches)),
    }));
}

/** The points that pass a test, in the stretches that have any, and those stretches without points that pass at NaN. */
export function filterTrack(track: KeptTrack, passes: (time: number, stretch: Stretch) => boolean): KeptTrack {
  const { times, values } = track.points;
  const kept = { times: new Float64Array(times.length), values: new Float64Array(times.length) };
  const stretches: Stretch[] = [];
  let [from, to] = [0, 0];
  for (const stretch of track.stretches) {
    const start = to;
    for (const end = from + stretch.count; from < end; from++) {
      if (!passes(times[from], stretch)) continue;
      kept.times[to] = times[from];
      kept.values[to++] = values[from];
    }
    if (stretch.count === 0 ? passes(Number.NaN, stretch) : to > start)
      stretches.push(to - start === stretch.count ? stretch : { ...stretch, count: to - start });
  }
  return { ...track, points: { times: kept.times.subarray(0, to), values: kept.values.subarray(0, to) }, stretches };
}

export const hasStretches = ({ stretches }: KeptTrack): boolean => stretches.length > 0;

export function extentOf(tracks: readonly KeptTrack[]): Extent {
  let { oldest, newest, points } = joinExtents([]);
  for (const track of tracks) {
    const { times } = track.points;
    points += times.length;
    for (let i = 0; i < times.length; i++) {
      if (times[i] < oldest) oldest = times[i];
      if (times[i] > newest) newest = times[i];
    }
  }
  return { oldest, newest, points };
}

/** In points: a track, and each of its stretches, take memory of their own. */
export const weightOf = ({ points, stretches }: KeptTrack): number => points.times.length + 4 * stretches.length + 25;
