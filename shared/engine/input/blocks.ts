// A shard's chunks are stored in blocks, so that a stage can read only the first few, or a very long one piece by piece.

import { joinLists } from "../../core/lists.ts";
import { firstAtLeast, indices } from "../../math/statistics.ts";
import type { Chunk, ChunkFacts, MeasuredChunk, Points } from "../../series/chunk.ts";
import { type CompactTrackSet, compactTracks, trackFinder } from "../../series/track-set.ts";
import type { ByteRange, Stores } from "../../stores/stores.ts";
import { Slot } from "../scratch.ts";
import type { RunState } from "../stage.ts";
import type { ShardWork } from "./plan.ts";

/** Only one stage wants the statistics and words, so they are kept in a form that costs the others nothing. */
interface Block {
  readonly chunks: readonly Omit<Chunk, "tracks">[];
  /** Each chunk's points, mean, deviation, and least and greatest value. */
  readonly statistics: Float64Array;
  /** End to end. All are equally long. */
  readonly words: string;
  /** Chunk after chunk. All have equally many. */
  readonly tracks: CompactTrackSet;
}

export interface StoredBlock extends ByteRange {
  /** The place of its first chunk among the shard's. */
  readonly first: number;
  /** Set if it is one whole series of one very long track. */
  readonly long?: ChunkFacts;
}

/** A very long series whose points stay in the store until they are asked for. */
export interface StoredSeries {
  readonly facts: ChunkFacts;
  read(from: number, to: number): Promise<Points>;
}

const CHUNKS = new Slot<Block>("chunks");

const STATISTICS = 5;
const BLOCK_CHUNKS = 256;
const LONG_POINTS = 500_000;

const isLong = ({ points, start, tracks }: MeasuredChunk): boolean =>
  points > LONG_POINTS && start === null && tracks.length === 1;

export async function writeBlocks(work: ShardWork, chunks: readonly MeasuredChunk[]): Promise<StoredBlock[]> {
  const { state, shard, stores } = work;
  const firsts = indices(chunks.length).filter(
    (i) => i % BLOCK_CHUNKS === 0 || isLong(chunks[i]) || isLong(chunks[i - 1]),
  );
  const blocks = firsts.map((first, block): Block => {
    const own = chunks.slice(first, firsts[block + 1]);
    const tracks = joinLists(own.map((chunk) => chunk.tracks));
    const statistics = new Float64Array(STATISTICS * own.length);
    for (const [i, { points, mean, stddev, min, max }] of own.entries())
      statistics.set([points, mean, stddev, min, max], STATISTICS * i);
    return {
      chunks: own.map(({ id, metric, start, attributes }) => ({ id, metric, start, attributes })),
      statistics,
      words: own.map(({ sax }) => sax).join(""),
      tracks: isLong(own[0]) ? asItIs(tracks[0]) : compactTracks(tracks, stores.workspace),
    };
  });
  const ranges = await CHUNKS.at(shard).putMany(stores.objects, state, blocks);
  const longs = blocks.map((block, i) => (isLong(chunks[firsts[i]]) ? factsIn(block)[0] : undefined));
  return firsts.map((first, i) => ({ ...ranges[i], first, long: longs[i] }));
}

/** A very long track is not copied. Its times and values end its block, where pieces of them are read. */
function asItIs({ times, values }: Points): CompactTrackSet {
  return { counts: Int32Array.of(times.length), clocks: Int32Array.of(0), times, values };
}

function factsIn({ chunks, statistics, words }: Block): ChunkFacts[] {
  const letters = words.length / chunks.length;
  return chunks.map(({ id, metric, start, attributes }, i) => {
    const { 0: points, 1: mean, 2: stddev, 3: min, 4: max } = statistics.subarray(STATISTICS * i);
    const sax = words.slice(letters * i, letters * (i + 1));
    return { id, metric, start, attributes, points, mean, stddev, min, max, sax };
  });
}

type Shard = { readonly blocks: readonly StoredBlock[] };

/** Chunks in their stored order. Each call expands their points anew. */
export interface StoredChunks {
  chunks(): Chunk[];
  facts(): ChunkFacts[];
  /** For a stage that needs the points of only a few. */
  chunkAt(place: number): Chunk;
}

/** Reads blocks that lie next to one another. */
export async function openChunks(
  state: RunState,
  shard: number,
  { blocks }: Shard,
  { objects, workspace }: Stores,
): Promise<StoredChunks> {
  const read = await CHUNKS.at(shard).getMany(objects, state, blocks);
  const finders = read.map(({ tracks }) => trackFinder(tracks, workspace));
  const firsts = blocks.map(({ first }) => first);
  function chunkIn(block: number, place: number): Chunk {
    const { chunks, tracks } = read[block];
    const [{ id, metric, start, attributes }, channels] = [chunks[place], tracks.counts.length / chunks.length];
    const own = indices(channels).map((i) => finders[block](place * channels + i));
    return { id, metric, start, tracks: own, attributes };
  }
  return {
    chunks: () => read.flatMap(({ chunks }, block) => chunks.map((_, place) => chunkIn(block, place))),
    facts: () => read.flatMap(factsIn),
    chunkAt(place) {
      const block = firstAtLeast(firsts, place + 1) - 1;
      return chunkIn(block, place - firsts[block]);
    },
  };
}

export async function readChunks(state: RunState, shard: number, stored: Shard, stores: Stores): Promise<Chunk[]> {
  return (await openChunks(state, shard, stored, stores)).chunks();
}

/** All of a shard's chunks, with the very long series apart and not yet read. */
export async function readShortChunks(
  state: RunState,
  shard: number,
  { blocks }: Shard,
  stores: Stores,
): Promise<{ chunks: readonly Chunk[]; long: StoredSeries[] }> {
  const runs: StoredBlock[][] = [[]];
  const long: StoredSeries[] = [];
  for (const block of blocks) {
    const { long: facts, end } = block;
    if (!facts) {
      runs[runs.length - 1].push(block);
      continue;
    }
    const read = async (from: number, to: number): Promise<Points> => {
      const byteOf = (number: number): number => end - Float64Array.BYTES_PER_ELEMENT * (2 * facts.points - number);
      const ranges = [0, facts.points].map((first) => ({ start: byteOf(first + from), end: byteOf(first + to) }));
      const [times, values] = await Promise.all(
        ranges.map((range) => CHUNKS.at(shard).getNumbers(stores.objects, state, range)),
      );
      return { times, values };
    };
    long.push({ facts, read });
    runs.push([]);
  }
  const read = await Promise.all(runs.map((run) => readChunks(state, shard, { blocks: run }, stores)));
  return { chunks: joinLists(read), long };
}
