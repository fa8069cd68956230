// Kept points in memory. Each remembers its file, so that a file can be replaced or expire without a trace.

import { mergeTally, type Tally } from "../../read/points/attributes.ts";
import type { Points } from "../../series/chunk.ts";
import type { Section } from "../../series/shuffle.ts";
import { joinPieces, packTracks, unpackTracks } from "../../series/track-set.ts";

/** The raw points of one track, in stretches that each come from one file. */
export interface KeptTrack {
  readonly id: string;
  readonly channel: number;
  readonly points: Points;
  /** For each stretch: its file's number, its number of points, and the tallies of the file's other columns as JSON. */
  readonly files: readonly number[];
  readonly counts: readonly number[];
  readonly tallies: readonly string[];
}

/** The tracks of a section that was read from one file. */
export function fromSection({ ids, channels, tracks, tallies }: Section, file: number): KeptTrack[] {
  const files = [file];
  const talliesOf = tallyWriter(tallies);
  return unpackTracks(tracks).map((points, i) => ({
    id: ids[i],
    channel: channels[i],
    points,
    files,
    counts: [points.times.length],
    tallies: talliesOf(i),
  }));
}

/** Gives a track's tallies as JSON. Many tracks have the same, which are found column by column and written once. */
function tallyWriter(columns: Section["tallies"]): (track: number) => readonly string[] {
  interface Branch {
    json?: readonly string[];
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
    branch.json ??= [JSON.stringify(columns.map(([name, byTrack]) => [name, byTrack[track]]))];
    return branch.json;
  };
}

/** The section that reading the tracks' files would give. */
export function toSection(tracks: readonly KeptTrack[]): Section {
  const parsed = new Map<string, readonly (readonly [string, Tally])[]>();
  const columns = new Map<string, Tally[]>();
  for (const [i, { tallies }] of tracks.entries()) {
    let mergedText: string | undefined;
    for (const json of tallies) {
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
    channels: Int32Array.from(tracks, ({ channel }) => channel),
    tracks: packTracks(tracks.map(({ points }) => points)),
    tallies: [...columns],
  };
}

/** One track for each series and channel, with its stretches in the order given. */
export function joinTracks(tracks: readonly KeptTrack[]): KeptTrack[] {
  const byChannel: Map<string, KeptTrack[]>[] = [];
  for (const track of tracks) {
    byChannel[track.channel] ??= new Map();
    const group = byChannel[track.channel].get(track.id);
    if (group) group.push(track);
    else byChannel[track.channel].set(track.id, [track]);
  }
  const groups = byChannel.flatMap((byId) => [...byId.values()]);
  return groups.map((group) => ({
    ...group[0],
    points: joinPieces(group.map(({ points }) => points)),
    files: concatenated(group.map(({ files }) => files)),
    counts: concatenated(group.map(({ counts }) => counts)),
    tallies: concatenated(group.map(({ tallies }) => tallies)),
  }));
}

/** As `flat`, which took a tenth of the time of reading many small files. */
function concatenated<T>(lists: readonly (readonly T[])[]): T[] {
  const all: T[] = [];
  for (const list of lists) for (const item of list) all.push(item);
  return all;
}

/** Which points count: those later than `after`, up to the time that `newest` gives for their file. */
export interface Limits {
  readonly after: number;
  /** By the file's number; -Infinity if none of its points count. */
  readonly newest: ArrayLike<number>;
}

/** What counts of a track, if anything does. */
export function within(track: KeptTrack, { after, newest }: Limits): KeptTrack | undefined {
  if (isWhollyWithin(track, after, newest)) return track;
  const { times, values } = track.points;
  const kept = { times: new Float64Array(times.length), values: new Float64Array(times.length) };
  const [files, counts, tallies]: [number[], number[], string[]] = [[], [], []];
  let [from, to] = [0, 0];
  for (const [stretch, file] of track.files.entries()) {
    const start = to;
    for (const end = from + track.counts[stretch]; from < end; from++) {
      if (times[from] <= after || times[from] > newest[file]) continue;
      kept.times[to] = times[from];
      kept.values[to++] = values[from];
    }
    // A stretch that never had points stands for a series without values, which a run reports.
    if (to === start && (track.counts[stretch] > 0 || newest[file] <= after)) continue;
    files.push(file);
    counts.push(to - start);
    tallies.push(track.tallies[stretch]);
  }
  const points = { times: kept.times.subarray(0, to), values: kept.values.subarray(0, to) };
  return files.length > 0 ? { ...track, points, files, counts, tallies } : undefined;
}

function isWhollyWithin(
  { points: { times }, files, counts }: KeptTrack,
  after: number,
  newest: Limits["newest"],
): boolean {
  for (let stretch = 0, at = 0; stretch < files.length; stretch++) {
    const last = newest[files[stretch]];
    if (last <= after) return false;
    for (const end = at + counts[stretch]; at < end; at++) if (times[at] <= after || times[at] > last) return false;
  }
  return true;
}

/** In points: a track, and each of its stretches, take memory of their own. */
export const weightOf = ({ points, files }: KeptTrack): number => points.times.length + files.length + 25;
