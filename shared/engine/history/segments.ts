// Kept points in the store.

import { cumsum } from "d3-array";
import { hashUnit } from "../../math/random.ts";
import { indices, sum } from "../../math/statistics.ts";
import type { Survey } from "../../read/splits.ts";
import { entityOf } from "../../series/derive.ts";
import { packTracks, type TrackSet, unpackTracks } from "../../series/track-set.ts";
import { numbered } from "../../stores/keys.ts";
import { packParts, unpack } from "../../stores/pack.ts";
import { mapReads } from "../../stores/reads.ts";
import type { ObjectStore } from "../../stores/stores.ts";
import { stateAt } from "../incremental/heads.ts";
import { trackFromFormat2 } from "./format-2.ts";
import type { Extent, Segment } from "./state.ts";
import { extentOf, joinTracks, type KeptTrack, type Stretch } from "./tracks.ts";

/** Tracks as they are stored. */
interface Partition {
  readonly ids: readonly string[];
  readonly channels: Int32Array;
  readonly tracks: TrackSet;
  /** Where each track's stretches are in `stretchLists`. The series of a fleet mostly share one list. */
  readonly stretches: Int32Array;
  /** Each has four numbers a stretch: last, count, the place in `tallies`, and first. Format 2 has the first three. */
  readonly stretchLists: readonly Int32Array[];
  readonly tallies: readonly string[];
}

/** What decides which series must lie in one partition. */
type Placing = Pick<Survey, "derivedMetrics">;

const rangeOf = ({ id }: KeptTrack, of: number, { derivedMetrics }: Placing): number =>
  Math.floor(hashUnit(derivedMetrics ? entityOf(id, derivedMetrics) : id) * of);

function contentsOf(tracks: readonly KeptTrack[]): Extent & Pick<Segment, "files"> {
  const files = new Set<number>();
  for (const { stretches } of tracks) for (const { first, last } of stretches) files.add(first).add(last);
  return { ...extentOf(tracks), files: [...files] };
}

/** Stores new points as one object, of which each shard reads one range of bytes. */
export async function writeSegment(
  objects: ObjectStore,
  key: string,
  tracks: readonly KeptTrack[],
  partitions: number,
  placing: Placing,
): Promise<Segment> {
  const dealt = indices(partitions).map((): KeptTrack[] => []);
  for (const track of tracks) dealt[rangeOf(track, partitions, placing)].push(track);
  const packed = dealt.map(encode);
  await objects.put(key, packed.flat());
  const ends = [...cumsum(packed, (parts: Uint8Array[]) => sum(parts.map(({ length }) => length)))];
  return { key, partitions, ends, ...contentsOf(tracks) };
}

/** Stores one partition of a segment whose partitions are each written by their own shard. */
export async function writePartition(
  objects: ObjectStore,
  key: string,
  index: number,
  tracks: KeptTrack[],
): Promise<Segment> {
  await objects.put(key + numbered(index), encode(tracks));
  return { key, partitions: 1, ...contentsOf(tracks) };
}

/** All that the segments hold of the series in one of `of` ranges, a power of two, whether it counts or not. */
export async function readTracks(
  objects: ObjectStore,
  segments: readonly Segment[],
  { index, of }: Record<"index" | "of", number>,
  placing: Placing,
): Promise<KeptTrack[]> {
  async function fetchOverlapping({ key, partitions, ends }: Segment): Promise<(Uint8Array | undefined)[]> {
    const wanted = indices(Math.max(1, partitions / of)).map((i) => Math.floor((index * partitions) / of) + i);
    if (!ends) return mapReads(wanted, (partition) => objects.get(key + numbered(partition)));
    const start = ends[wanted[0] - 1] ?? 0;
    const bytes = await objects.get(key, { start, end: ends[wanted[wanted.length - 1]] });
    return wanted.map((partition) => bytes?.subarray((ends[partition - 1] ?? 0) - start, ends[partition] - start));
  }
  // Points that arrive in order need no sorting.
  const inOrder = segments.toSorted((a, b) => a.oldest - b.oldest);
  const tracks = await mapReads(inOrder, async (segment) =>
    (await fetchOverlapping(segment))
      .flatMap((bytes) => decode(unpack(bytes, stateAt(objects, segment.key)), segment))
      .filter((track) => of <= segment.partitions || rangeOf(track, of, placing) === index),
  );
  return joinTracks(tracks.flat());
}

function encode(tracks: readonly KeptTrack[]): Uint8Array[] {
  const [tallyNumbers, listNumbers] = [new Map<string, number>(), new Map<string, number>()];
  const stretchLists: Int32Array[] = [];
  const stretches = Int32Array.from(tracks, (track) => {
    const list = new Int32Array(4 * track.stretches.length);
    for (const [i, { first, last, count, tallies }] of track.stretches.entries())
      list.set([last, count, numberOf(tallies, tallyNumbers), first], 4 * i);
    const number = numberOf(Buffer.from(list.buffer).toString("latin1"), listNumbers);
    stretchLists[number] ??= list;
    return number;
  });
  const partition: Partition = {
    ids: tracks.map(({ id }) => id),
    channels: Int32Array.from(tracks, ({ channel }) => channel),
    tracks: packTracks(tracks.map(({ points }) => points)),
    stretches,
    stretchLists,
    tallies: [...tallyNumbers.keys()],
  };
  return packParts(partition, "all");
}

const numberOf = (text: string, numbers: Map<string, number>): number =>
  numbers.get(text) ?? numbers.set(text, numbers.size).size - 1;

function decode(partition: Partition, { format2 }: Segment): KeptTrack[] {
  const { ids, channels, tracks, stretches, stretchLists, tallies } = partition;
  const width = format2 ? 3 : 4;
  const lists = stretchLists.map((list) =>
    indices(list.length / width).map((i): Stretch => {
      const [last, count, tally, first = last] = list.subarray(width * i, width * (i + 1));
      return { first, last, count, tallies: tallies[tally] };
    }),
  );
  return unpackTracks(tracks).map((points, i) => {
    const track = { id: ids[i], channel: channels[i], points, stretches: lists[stretches[i]] };
    return format2 ? trackFromFormat2(track, format2) : track;
  });
}
