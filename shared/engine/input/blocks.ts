// A shard's chunks are stored in blocks, so that a stage can read only the first few, or a very long one piece by piece.

import { joinLists } from "../../core/lists.ts";
import { firstAtLeast } from "../../math/statistics.ts";
import type { Chunk, ChunkFacts, Points } from "../../series/chunk.ts";
import { type ChunkSet, ChunkSetReader, flattenChunks } from "../../series/chunk-set.ts";
import type { ByteRange, ObjectStore, Stores } from "../../stores/stores.ts";
import { Slot } from "../scratch.ts";
import type { RunState } from "../stage.ts";

interface Block {
  readonly chunks: readonly Chunk[];
  readonly facts: readonly ChunkFacts[];
}

export interface StoredBlock extends ByteRange {
  readonly chunks: number;
  /** Set if it is one whole series of one very long track. */
  readonly long?: ChunkFacts;
}

/** A very long series whose points stay in the store until they are asked for. */
export interface StoredSeries {
  readonly facts: ChunkFacts;
  read(from: number, to: number): Promise<Points>;
}

const CHUNKS = new Slot<ChunkSet>("chunks");

const BLOCK_CHUNKS = 256;
const LONG_POINTS = 500_000;

/** Stores the chunks in the given order, which lists their places. */
export async function writeBlocks(
  { objects, workspace }: Stores,
  state: RunState,
  shard: number,
  { chunks, facts }: Block,
  order: readonly number[],
): Promise<StoredBlock[]> {
  const isLong = (i: number): boolean =>
    facts[i].points > LONG_POINTS && chunks[i].start === null && chunks[i].tracks.length === 1;
  const blocks: number[][] = [];
  for (const i of order) {
    const last = blocks.at(-1);
    if (last && last.length < BLOCK_CHUNKS && !isLong(i) && !isLong(last[0])) last.push(i);
    else blocks.push([i]);
  }
  const sets = blocks.map((members) =>
    flattenChunks(
      members.map((i) => chunks[i]),
      members.map((i) => facts[i]),
      workspace,
    ),
  );
  const ranges = await CHUNKS.at(shard).putMany(objects, state, sets);
  return blocks.map((members, i) => ({
    ...ranges[i],
    chunks: members.length,
    ...(isLong(members[0]) && { long: facts[members[0]] }),
  }));
}

type Shard = { readonly blocks: readonly StoredBlock[] };

/** A shard's chunks in their stored order. Each call makes its objects anew. */
export interface StoredChunks {
  chunks(): Chunk[];
  facts(): ChunkFacts[];
  /** For a stage that needs the points of only a few. */
  chunkAt(place: number): Chunk;
}

export async function openChunks(
  state: RunState,
  shard: number,
  { blocks }: Shard,
  { objects, workspace }: Stores,
): Promise<StoredChunks> {
  const readers = (await CHUNKS.at(shard).getMany(objects, state, blocks)).map(
    (set) => new ChunkSetReader(set, workspace),
  );
  const starts = [0];
  for (const { count } of readers) starts.push(starts[starts.length - 1] + count);
  return {
    chunks() {
      const chunks: Chunk[] = [];
      for (const reader of readers) reader.addChunks(chunks);
      return chunks;
    },
    facts() {
      const facts: ChunkFacts[] = [];
      for (const reader of readers) reader.addFacts(facts);
      return facts;
    },
    chunkAt(place) {
      const block = firstAtLeast(starts, place + 1) - 1;
      return readers[block].chunkAt(place - starts[block]);
    },
  };
}

export async function readChunks(state: RunState, shard: number, stored: Shard, stores: Stores): Promise<Chunk[]> {
  return (await openChunks(state, shard, stored, stores)).chunks();
}

/** Only the blocks that hold a shard's first `count` chunks. */
export function firstBlocks({ blocks }: Shard, count: number): Shard {
  let wanted = 0;
  for (let taken = 0; wanted < blocks.length && taken < count; wanted++) taken += blocks[wanted].chunks;
  return { blocks: blocks.slice(0, wanted) };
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
    if (block.long) {
      long.push(storedSeries(stores.objects, state, shard, block.long, block.end));
      runs.push([]);
    } else runs[runs.length - 1].push(block);
  }
  const read = await Promise.all(runs.map((run) => readChunks(state, shard, { blocks: run }, stores)));
  return { chunks: joinLists(read), long };
}

/** The block of a lone track ends with its times and then its values. */
function storedSeries(
  objects: ObjectStore,
  state: RunState,
  shard: number,
  facts: ChunkFacts,
  end: number,
): StoredSeries {
  const [slot, bytes] = [CHUNKS.at(shard), Float64Array.BYTES_PER_ELEMENT];
  const starts = [end - 2 * bytes * facts.points, end - bytes * facts.points];
  return {
    facts,
    async read(from, to) {
      const ranges = starts.map((start) => ({ start: start + bytes * from, end: start + bytes * to }));
      const [times, values] = await Promise.all(ranges.map((range) => slot.getNumbers(objects, state, range)));
      return { times, values };
    },
  };
}
