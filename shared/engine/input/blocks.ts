// A shard's chunks are stored in blocks, so that a stage can read only the first few, or a very long one piece by piece.

import { joinLists } from "../../core/lists.ts";
import type { Workspace } from "../../core/workspace.ts";
import { firstAtLeast, indices } from "../../math/statistics.ts";
import type { Attributes } from "../../read/points/attributes.ts";
import type { Chunk, ChunkFacts, MeasuredChunk, Points } from "../../series/chunk.ts";
import { type CompactTrackSet, compactTracks, trackFinder, unpackTracks } from "../../series/track-set.ts";
import type { ByteRange, Stores } from "../../stores/stores.ts";
import { Slot } from "../scratch.ts";
import type { RunState } from "../stage.ts";
import type { ShardWork } from "./plan.ts";

/** A few arrays for all its chunks. An object for each would take a twentieth of `bench/job` to store and read. */
interface Block {
  /** Each chunk's id and word, end to end. */
  readonly names: string;
  /** Only where they differ from the chunk's before. */
  readonly metrics: readonly string[];
  readonly attributes: readonly Attributes[];
  /** `NUMBERS` for each chunk. */
  readonly numbers: Float64Array;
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

/** Its start or NaN; where its id starts and ends, and its word ends; its metric and attributes; and its five statistics. */
const NUMBERS = 11;
const BLOCK_CHUNKS = 256;
const LONG_POINTS = 500_000;

const isLong = ({ points, start, tracks }: MeasuredChunk): boolean =>
  points > LONG_POINTS && start === null && tracks.length === 1;

export async function writeBlocks(work: ShardWork, chunks: readonly MeasuredChunk[]): Promise<StoredBlock[]> {
  const { state, shard, stores } = work;
  const firsts = indices(chunks.length).filter(
    (i) => i % BLOCK_CHUNKS === 0 || isLong(chunks[i]) || isLong(chunks[i - 1]),
  );
  const blocks = firsts.map((first, block) => blockOf(chunks.slice(first, firsts[block + 1]), stores.workspace));
  const ranges = await CHUNKS.at(shard).putMany(stores.objects, state, blocks);
  const longs = blocks.map((block, i) => (isLong(chunks[firsts[i]]) ? factsIn(block, 0) : undefined));
  return firsts.map((first, i) => ({ ...ranges[i], first, long: longs[i] }));
}

function blockOf(chunks: readonly MeasuredChunk[], workspace?: Workspace): Block {
  const [metrics, attributes]: [string[], Attributes[]] = [[], []];
  const numbers = new Float64Array(NUMBERS * chunks.length);
  let names = "";
  for (let i = 0, at = 0; i < chunks.length; i++) {
    const own = chunks[i];
    if (own.metric !== metrics.at(-1)) metrics.push(own.metric);
    if (own.attributes !== attributes.at(-1)) attributes.push(own.attributes);
    numbers[at++] = own.start ?? Number.NaN;
    numbers[at++] = names.length;
    numbers[at++] = names.length + own.id.length;
    names += own.id + own.sax;
    numbers[at++] = names.length;
    numbers[at++] = metrics.length - 1;
    numbers[at++] = attributes.length - 1;
    numbers[at++] = own.points;
    numbers[at++] = own.mean;
    numbers[at++] = own.stddev;
    numbers[at++] = own.min;
    numbers[at++] = own.max;
  }
  const all = joinLists(chunks.map(({ tracks }) => tracks));
  const tracks = isLong(chunks[0]) ? asItIs(all[0]) : compactTracks(all, workspace);
  return { names, metrics, attributes, numbers, tracks };
}

/** A very long track is not copied. Its times and values end its block, where pieces of them are read. */
function asItIs({ times, values }: Points): CompactTrackSet {
  return { counts: Int32Array.of(times.length), clocks: Int32Array.of(0), times, values };
}

const placesIn = ({ numbers }: Block): number[] => indices(numbers.length / NUMBERS);

function chunkIn({ names, metrics, attributes, numbers }: Block, place: number, tracks: readonly Points[]): Chunk {
  const at = NUMBERS * place;
  return {
    id: names.slice(numbers[at + 1], numbers[at + 2]),
    metric: metrics[numbers[at + 4]],
    start: Number.isNaN(numbers[at]) ? null : numbers[at],
    tracks,
    attributes: attributes[numbers[at + 5]],
  };
}

function factsIn(block: Block, place: number): ChunkFacts {
  const { id, metric, start, attributes } = chunkIn(block, place, []);
  const own = block.numbers.subarray(NUMBERS * place);
  const sax = block.names.slice(own[2], own[3]);
  return {
    id,
    metric,
    start,
    attributes,
    points: own[6],
    mean: own[7],
    stddev: own[8],
    min: own[9],
    max: own[10],
    sax,
  };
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
  const channels = read.length > 0 ? read[0].tracks.counts.length / placesIn(read[0]).length : 0;
  function chunksIn(block: Block): Chunk[] {
    const tracks = unpackTracks(block.tracks, workspace);
    return placesIn(block).map((i) => chunkIn(block, i, tracks.slice(i * channels, (i + 1) * channels)));
  }
  return {
    chunks: () => joinLists(read.map(chunksIn)).slice(),
    facts: () => joinLists(read.map((block) => placesIn(block).map((place) => factsIn(block, place)))).slice(),
    chunkAt(place) {
      const block = firstAtLeast(firsts, place + 1) - 1;
      const own = place - firsts[block];
      return chunkIn(
        read[block],
        own,
        indices(channels).map((i) => finders[block](own * channels + i)),
      );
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
