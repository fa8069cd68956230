// Kept points in the store.

import { hashUnit } from "../../math/random.ts";
import { indices, sum } from "../../math/statistics.ts";
import type { Survey } from "../../read/splits.ts";
import { entityOf } from "../../series/derive.ts";
import { packTracks, type TrackSet, unpackTracks } from "../../series/track-set.ts";
import { pack, unpack } from "../../stores/pack.ts";
import type { ObjectStore } from "../../stores/stores.ts";
import { stateAt } from "../incremental/objects.ts";
import type { Segment } from "./state.ts";
import { type KeptTrack, type Limits, within } from "./tracks.ts";

/** Tracks as they are stored. */
interface Partition {
  readonly ids: readonly string[];
  readonly channels: Int32Array;
  readonly tracks: TrackSet;
  /** Where each track's stretches are in `stretchLists`. The series of a fleet mostly share one list. */
  readonly stretches: Int32Array;
  /** Each has three numbers a stretch: its file, its number of points, and where its tallies are in `tallies`. */
  readonly stretchLists: readonly Int32Array[];
  readonly tallies: readonly string[];
}

/** What decides which series must lie in one partition. */
export type Placing = Pick<Survey, "derivedMetrics">;

/** One of `of` equal ranges of the series' hashes, where `of` is a power of two. */
export interface HashRange {
  readonly index: number;
  readonly of: number;
}

/** A segment, with which of its points count. */
export interface SegmentView extends Pick<Segment, "key" | "ends"> {
  readonly limits: Limits;
}

export function viewOf({ key, ends, files }: Segment, after: number): SegmentView {
  const newest = Float64Array.from(files, (file) => file?.newest ?? Number.NEGATIVE_INFINITY);
  return { key, ends, limits: { after, newest } };
}

const rangeOf = ({ id }: KeptTrack, of: number, { derivedMetrics }: Placing): number =>
  Math.floor(hashUnit(derivedMetrics ? entityOf(id, derivedMetrics) : id) * of);

export function partitioned(tracks: readonly KeptTrack[], count: number, placing: Placing): KeptTrack[][] {
  const partitions = indices(count).map((): KeptTrack[] => []);
  for (const track of tracks) partitions[rangeOf(track, count, placing)].push(track);
  return partitions;
}

/** Builds a segment partition by partition. */
export class SegmentWriter {
  readonly #packed: Uint8Array[] = [];
  readonly #ends: number[] = [];
  /** By the file's number. */
  readonly #points: number[];

  constructor(files: number) {
    this.#points = indices(files).fill(0);
  }

  add(tracks: readonly KeptTrack[]): void {
    for (const { files, counts } of tracks) for (let i = 0; i < files.length; i++) this.#points[files[i]] += counts[i];
    const packed = pack(encode(tracks));
    this.#packed.push(packed);
    this.#ends.push((this.#ends.at(-1) ?? 0) + packed.length);
  }

  async write(objects: ObjectStore, key: string): Promise<WrittenSegment> {
    await objects.put(key, this.#packed);
    return { key, ends: this.#ends, points: sum(this.#points), pointsByFile: this.#points };
  }
}

export interface WrittenSegment extends Pick<Segment, "key" | "ends" | "points"> {
  readonly pointsByFile: readonly number[];
}

/** The bytes of the partitions that overlap a range. */
function partitionsIn({ ends }: SegmentView, { index, of }: HashRange): { start: number; end: number }[] {
  const first = Math.floor((index * ends.length) / of);
  return indices(Math.max(1, ends.length / of)).map((i) => ({ start: ends[first + i - 1] ?? 0, end: ends[first + i] }));
}

/** Fetches one range of a segment with a single read, and gives the tracks that count in any part of that range. */
export async function openSegment(
  objects: ObjectStore,
  view: SegmentView,
  fetched: HashRange,
  placing: Placing,
): Promise<(range: HashRange) => KeptTrack[]> {
  const all = partitionsIn(view, fetched);
  const offset = all[0].start;
  const bytes = await objects.get(view.key, { start: offset, end: all[all.length - 1].end });
  return (range) =>
    partitionsIn(view, range)
      .flatMap(({ start, end }) =>
        decode(unpack(bytes?.subarray(start - offset, end - offset), stateAt(objects, view.key))),
      )
      .filter((track) => range.of <= view.ends.length || rangeOf(track, range.of, placing) === range.index)
      .flatMap((track) => within(track, view.limits) ?? []);
}

function encode(tracks: readonly KeptTrack[]): Partition {
  const tallyNumbers = new Map<string, number>();
  const listNumbers = new Map<string, number>();
  const stretchLists: Int32Array[] = [];
  const stretches = Int32Array.from(tracks, ({ files, counts, tallies }) => {
    const list = new Int32Array(3 * files.length);
    for (let i = 0; i < files.length; i++) {
      list[3 * i] = files[i];
      list[3 * i + 1] = counts[i];
      list[3 * i + 2] = numberOf(tallies[i], tallyNumbers);
    }
    const number = numberOf(Buffer.from(list.buffer).toString("latin1"), listNumbers);
    stretchLists[number] ??= list;
    return number;
  });
  return {
    ids: tracks.map(({ id }) => id),
    channels: Int32Array.from(tracks, ({ channel }) => channel),
    tracks: packTracks(tracks.map(({ points }) => points)),
    stretches,
    stretchLists,
    tallies: [...tallyNumbers.keys()],
  };
}

const numberOf = (text: string, numbers: Map<string, number>): number =>
  numbers.get(text) ?? numbers.set(text, numbers.size).size - 1;

function decode({ ids, channels, tracks, stretches, stretchLists, tallies }: Partition): KeptTrack[] {
  const lists = stretchLists.map((list) => {
    const field = (offset: number): number[] => indices(list.length / 3).map((i) => list[3 * i + offset]);
    return { files: field(0), counts: field(1), tallies: field(2).map((number) => tallies[number]) };
  });
  return unpackTracks(tracks).map((points, i) => ({
    id: ids[i],
    channel: channels[i],
    points,
    ...lists[stretches[i]],
  }));
}
