import { NO_WORKSPACE } from "../core/workspace.ts";
import { hashUnit } from "../math/random.ts";
import { indices } from "../math/statistics.ts";
import { attributeOf, mergeTally, type Tally } from "../read/points/attributes.ts";
import type { DerivedMetrics } from "../read/table/metrics.ts";
import type { Points, Series } from "./chunk.ts";
import { entityOf } from "./derive.ts";
import type { HeldPoints } from "./held-points.ts";
import type { MetricOf } from "./metric.ts";
import { sortPoints } from "./sort.ts";
import { joinPieces } from "./track-set.ts";

/** The points that one ingest task read for one shard, track by track. */
export interface Section {
  readonly ids: readonly string[];
  /** Which of a combined series' measures each track is; otherwise 0. */
  readonly channels: readonly number[];
  readonly tracks: readonly Points[];
  /** By column name, then by track. */
  readonly tallies: readonly (readonly [string, readonly Tally[]])[];
}

/** What has to arrive in one shard together, besides a series' own points. */
interface Company {
  /** The measures that make one series. */
  readonly combined: readonly string[];
  readonly derivedMetrics?: DerivedMetrics;
}

/** Deals tracks to shards by a hash of their series. */
export function partition(held: HeldPoints, shards: number, { combined, derivedMetrics }: Company): Section[] {
  const [{ catalog }, points] = [held, held.byTrack()];
  const { tracks } = catalog;
  const ids = tracks.map((track) => (combined.length > 0 ? catalog.entities[track.entity].id : catalog.idOf(track)));
  const members = indices(shards).map((): number[] => []);
  const keys = derivedMetrics ? ids.map((id) => entityOf(id, derivedMetrics)) : ids;
  for (let track = 0; track < ids.length; track++) members[Math.floor(hashUnit(keys[track]) * shards)].push(track);

  const channels = new Map(combined.map((measure, channel) => [measure.toLowerCase(), channel]));
  return members.map((shard) => ({
    ids: shard.map((track) => ids[track]),
    channels: shard.map((track) => channels.get(tracks[track].measure?.toLowerCase() ?? "") ?? 0),
    tracks: shard.map((track) => points[track]),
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
    const owners = section.tracks.map((piece, i) => {
      let owner = byId.get(section.ids[i]);
      if (!owner) {
        owner = { pieces: eachChannel.map(() => []), tallies: names.map(() => null) };
        byId.set(section.ids[i], owner);
      }
      if (piece.times.length > 0) owner.pieces[section.channels[i]].push(piece);
      return owner;
    });
    for (const [name, tallies] of section.tallies) {
      const column = names.indexOf(name);
      for (const [i, owner] of owners.entries()) owner.tallies[column] = mergeTally(owner.tallies[column], tallies[i]);
    }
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
    const attributes = Object.fromEntries(
      tallies.flatMap((tally, i) => (tally === null ? [] : [[names[i], attributeOf(tally)]])),
    );
    return { id, metric: metricOf(id, attributes), tracks, attributes };
  });
  return { series, duplicates, repeated };
}
