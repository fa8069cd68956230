import { hashUnit } from "../math/random.ts";
import { attributesOf, emptyTally, mergeTally, type Tally } from "../read/attributes.ts";
import { type Catalog, seriesId } from "../read/catalog.ts";
import type { PointColumn } from "../read/points.ts";
import type { Points, Series } from "./chunk.ts";
import { sortAndMerge } from "./sort.ts";

/** The points that one ingest task read for one shard, track by track. */
export interface Section {
  readonly ids: readonly string[];
  /** Which of a combined series' measures each track is; otherwise 0. */
  readonly channels: Int32Array;
  readonly counts: Int32Array;
  readonly times: Float64Array;
  readonly values: Float64Array;
  /** By column name, then by track. */
  readonly tallies: readonly (readonly [string, readonly (Tally | null)[]])[];
}

/** Deals points to shards by a hash of their series, with a counting sort. `combined` lists measures that travel together. */
export function partition(
  columns: readonly PointColumn[],
  catalog: Catalog,
  shards: number,
  combined: readonly string[],
): Section[] {
  const { tracks } = catalog;
  const counts = new Int32Array(tracks.length);
  for (const column of columns) countPoints(column, counts);

  const ids = tracks.map((track) =>
    combined.length > 0 ? seriesId(catalog.entities[track.entity].parts) : catalog.idOf(track),
  );
  const members = Array.from({ length: shards }, (): number[] => []);
  for (let track = 0; track < ids.length; track++) members[Math.floor(hashUnit(ids[track]) * shards)].push(track);

  const cursors = new Int32Array(tracks.length);
  const ends: number[] = [];
  let total = 0;
  for (const shard of members) {
    for (const track of shard) {
      cursors[track] = total;
      total += counts[track];
    }
    ends.push(total);
  }
  const sorted = { times: new Float64Array(total), values: new Float64Array(total) };
  for (const column of columns) scatterPoints(column, cursors, sorted);

  const channels = new Map(combined.map((measure, channel) => [measure.toLowerCase(), channel]));
  return members.map((shard, i) => ({
    ids: shard.map((track) => ids[track]),
    channels: new Int32Array(shard.map((track) => channels.get(tracks[track].measure?.toLowerCase() ?? "") ?? 0)),
    counts: new Int32Array(shard.map((track) => counts[track])),
    times: sorted.times.subarray(ends[i - 1] ?? 0, ends[i]),
    values: sorted.values.subarray(ends[i - 1] ?? 0, ends[i]),
    tallies: [...catalog.tallies].map(([name, tallies]) => [
      name,
      shard.map((track) => tallies[tracks[track].entity] ?? null),
    ]),
  }));
}

function countPoints({ tracks, values }: PointColumn, counts: Int32Array): void {
  for (let row = 0; row < values.length; row++) if (!Number.isNaN(values[row])) counts[tracks[row]]++;
}

function scatterPoints({ tracks, times, values }: PointColumn, cursors: Int32Array, out: Points): void {
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    const at = cursors[tracks[row]]++;
    out.times[at] = times[row];
    out.values[at] = values[row];
  }
}

export interface Gathered {
  /** In id order. A track may be empty. */
  readonly series: readonly Series[];
  /** Points that were averaged into another at the same instant. */
  readonly duplicates: number;
  /** A series that had some. */
  readonly repeated: string | undefined;
}

/** Joins one shard's sections into whole series, sorted by time. */
export function gather(sections: readonly Section[], channels: number): Gathered {
  const numbers = new Map<string, number>();
  const slotsOf = sections.map(({ ids, channels: channelOf }) =>
    channelOf.map(
      (channel, i) => (numbers.get(ids[i]) ?? numbers.set(ids[i], numbers.size).size - 1) * channels + channel,
    ),
  );
  const starts = new Int32Array(numbers.size * channels + 1);
  for (const [s, { counts }] of sections.entries()) {
    for (let i = 0; i < counts.length; i++) starts[slotsOf[s][i] + 1] += counts[i];
  }
  for (let slot = 1; slot < starts.length; slot++) starts[slot] += starts[slot - 1];

  const total = starts[starts.length - 1];
  const all = { times: new Float64Array(total), values: new Float64Array(total) };
  const cursors = starts.slice();
  const tallies = new Map<number, Map<string, Tally>>();
  for (const [s, section] of sections.entries()) {
    copyTracks(section, slotsOf[s], cursors, all);
    mergeTallies(
      section,
      slotsOf[s].map((slot) => Math.floor(slot / channels)),
      tallies,
    );
  }

  let duplicates = 0;
  let repeated: string | undefined;
  const series = [...numbers].map(([id, number]): Series => {
    const tracks: Points[] = [];
    for (let slot = number * channels; slot < (number + 1) * channels; slot++) {
      const [from, to] = [starts[slot], starts[slot + 1]];
      const track = sortAndMerge({ times: all.times.subarray(from, to), values: all.values.subarray(from, to) });
      duplicates += to - from - track.times.length;
      if (track.times.length < to - from) repeated ??= id;
      tracks.push(track);
    }
    const own = tallies.get(number);
    return { id, tracks, attributes: own ? attributesOf(own) : {} };
  });
  return { series: series.sort((a, b) => (a.id < b.id ? -1 : 1)), duplicates, repeated };
}

function copyTracks({ counts, times, values }: Section, slots: Int32Array, cursors: Int32Array, out: Points): void {
  for (let track = 0, from = 0; track < counts.length; track++) {
    let to = cursors[slots[track]];
    for (const end = from + counts[track]; from < end; from++, to++) {
      out.times[to] = times[from];
      out.values[to] = values[from];
    }
    cursors[slots[track]] = to;
  }
}

function mergeTallies(section: Section, seriesOf: Int32Array, into: Map<number, Map<string, Tally>>): void {
  for (const [name, tallies] of section.tallies) {
    for (const [track, tally] of tallies.entries()) {
      if (!tally) continue;
      const own = into.get(seriesOf[track]) ?? new Map<string, Tally>();
      const merged = own.get(name) ?? emptyTally();
      mergeTally(merged, tally);
      into.set(seriesOf[track], own.set(name, merged));
    }
  }
}
