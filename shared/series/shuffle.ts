import { NO_WORKSPACE } from "../core/workspace.ts";
import { hashUnit } from "../math/random.ts";
import { indices } from "../math/statistics.ts";
import { type Attributes, attributeOf, mergeTally, type Tally } from "../read/points/attributes.ts";
import { seriesId } from "../read/points/catalog.ts";
import { timesOf } from "../read/points/points.ts";
import type { DerivedMetrics } from "../read/table/metrics.ts";
import type { Points, Series } from "./chunk.ts";
import { entityOf } from "./derive.ts";
import type { HeldPoints, PointRuns } from "./held-points.ts";
import type { MetricOf } from "./metric.ts";
import { sortPoints } from "./sort.ts";
import { joinPieces, packTracks, type TrackSet, unpackTracks } from "./track-set.ts";

/** The points that one ingest task read for one shard, track by track. */
export interface Section {
  readonly ids: readonly string[];
  /** Which of a combined series' measures each track is; otherwise 0. */
  readonly channels: Int32Array;
  readonly tracks: TrackSet;
  /** By column name, then by track. */
  readonly tallies: readonly (readonly [string, readonly Tally[]])[];
}

/** What has to arrive in one shard together, besides a series' own points. */
interface Company {
  /** The measures that make one series. */
  readonly combined: readonly string[];
  readonly derivedMetrics?: DerivedMetrics;
}

/** Deals points to shards by a hash of their series, with a counting sort. */
export function partition(
  { columns, runs, catalog }: HeldPoints,
  shards: number,
  { combined, derivedMetrics }: Company,
  workspace = NO_WORKSPACE,
): Section[] {
  const { tracks } = catalog;
  const counts = new Int32Array(tracks.length);
  for (const { tracks, values } of columns) countPoints(tracks, values, counts);
  for (const own of runs) countRuns(own, counts);

  const ids = tracks.map((track) =>
    combined.length > 0 ? seriesId(catalog.entities[track.entity].parts) : catalog.idOf(track),
  );
  const members = Array.from({ length: shards }, (): number[] => []);
  const keys = derivedMetrics ? ids.map((id) => entityOf(id, derivedMetrics)) : ids;
  for (let track = 0; track < ids.length; track++) members[Math.floor(hashUnit(keys[track]) * shards)].push(track);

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
  // The times come last, since their pages may never be touched.
  const sorted = { values: workspace.take(Float64Array, total), times: workspace.take(Float64Array, total) };
  for (const column of columns) scatterPoints(column.tracks, timesOf(column), column.values, cursors, sorted);
  const unmoved: (Float64Array | undefined)[] = new Array(tracks.length);
  for (const own of runs) scatterRuns(own, { counts, cursors }, sorted, unmoved);
  const pointsOf = (track: number): Points => {
    const end = cursors[track];
    const start = end - counts[track];
    return { times: unmoved[track] ?? sorted.times.subarray(start, end), values: sorted.values.subarray(start, end) };
  };

  const channels = new Map(combined.map((measure, channel) => [measure.toLowerCase(), channel]));
  return members.map((shard, i) => ({
    ids: shard.map((track) => ids[track]),
    channels: new Int32Array(shard.map((track) => channels.get(tracks[track].measure?.toLowerCase() ?? "") ?? 0)),
    tracks: packTracks(shard.map(pointsOf), sorted.values.subarray(ends[i - 1] ?? 0, ends[i])),
    tallies: [
      ...[...catalog.tallies].map(
        ([name, byEntity]) => [name, shard.map((track) => byEntity[tracks[track].entity] ?? null)] as const,
      ),
      ...[...catalog.trackTallies].map(
        ([name, byTrack]) => [name, shard.map((track) => byTrack[track] ?? null)] as const,
      ),
    ],
  }));
}

function countRuns({ starts, tracks }: PointRuns, counts: Int32Array): void {
  for (let run = 0; run < tracks.length; run++) counts[tracks[run]] += starts[run + 1] - starts[run];
}

/** A run that is all of its track leaves its times where they are, in `unmoved`: most will prove to be another's. */
function scatterRuns(
  { starts, tracks, clocks, values }: PointRuns,
  { counts, cursors }: Record<"counts" | "cursors", Int32Array>,
  out: Points,
  unmoved: (Float64Array | undefined)[],
): void {
  for (let run = 0; run < tracks.length; run++) {
    const track = tracks[run];
    const own = clocks[run];
    if (own.length === counts[track]) unmoved[track] = own;
    else out.times.set(own, cursors[track]);
    out.values.set(values.subarray(starts[run], starts[run + 1]), cursors[track]);
    cursors[track] += own.length;
  }
}

function countPoints(tracks: Int32Array, values: Float64Array, counts: Int32Array): void {
  for (let row = 0; row < values.length; row++) if (!Number.isNaN(values[row])) counts[tracks[row]]++;
}

function scatterPoints(
  tracks: Int32Array,
  times: Float64Array,
  values: Float64Array,
  cursors: Int32Array,
  out: Points,
): void {
  const { times: timesOut, values: valuesOut } = out;
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    const at = cursors[tracks[row]]++;
    timesOut[at] = times[row];
    valuesOut[at] = values[row];
  }
}

export interface Gathered {
  /** In id order. A track may be empty. */
  readonly series: readonly Series[];
  /** Points that repeat an instant of their track. They are not merged yet. */
  readonly duplicates: number;
  /** A series that had some. */
  readonly repeated: string | undefined;
}

interface Gathering {
  /** By channel. */
  readonly pieces: Points[][];
  /** In the order of the columns' names. */
  readonly tallies: Tally[];
}

/** Joins one shard's sections into whole series, sorted by time. */
export function gather(
  sections: readonly Section[],
  channels: number,
  metricOf: MetricOf,
  workspace = NO_WORKSPACE,
): Gathered {
  const byId = new Map<string, Gathering>();
  const eachChannel = indices(channels);
  const names = [...new Set(sections.flatMap(({ tallies }) => tallies.map(([name]) => name)))].sort();
  for (const section of sections) {
    const owners = unpackTracks(section.tracks).map((piece, i) => {
      let owner = byId.get(section.ids[i]);
      if (!owner) {
        owner = { pieces: eachChannel.map(() => []), tallies: names.map(() => null) };
        byId.set(section.ids[i], owner);
      }
      if (piece.times.length > 0) owner.pieces[section.channels[i]].push(piece);
      return owner;
    });
    mergeTallies(section, owners, names);
  }

  let duplicates = 0;
  let repeated: string | undefined;
  /** The last times that were found in order. Tracks on one clock share its array. */
  let inOrder: Float64Array | undefined;
  const series = [...byId.keys()].sort().map((id): Series => {
    const { pieces, tallies } = byId.get(id) as Gathering;
    const tracks = pieces.map((own) => {
      const read = joinPieces(own, workspace);
      if (read.times === inOrder) return read;
      const { sorted, repeats } = sortPoints(read);
      if (sorted === read) inOrder = read.times;
      duplicates += repeats;
      if (repeats > 0) repeated ??= id;
      return sorted;
    });
    const attributes = attributesOf(names, tallies);
    return { id, metric: metricOf(id, attributes), tracks, attributes };
  });
  return { series, duplicates, repeated };
}

function mergeTallies(section: Section, owners: readonly Gathering[], names: readonly string[]): void {
  for (const [name, tallies] of section.tallies) {
    const column = names.indexOf(name);
    for (let track = 0; track < tallies.length; track++) {
      owners[track].tallies[column] = mergeTally(owners[track].tallies[column], tallies[track]);
    }
  }
}

const NO_ATTRIBUTES: Attributes = Object.freeze({});

function attributesOf(names: readonly string[], tallies: readonly Tally[]): Attributes {
  if (names.length === 0) return NO_ATTRIBUTES;
  const entries: [string, string][] = [];
  for (const [i, tally] of tallies.entries()) if (tally !== null) entries.push([names[i], attributeOf(tally)]);
  return Object.fromEntries(entries);
}
