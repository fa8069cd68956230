import { indices } from "../math/statistics.ts";
import { type Chunk, type ChunkFacts, isHeldOut, lotOf } from "../series/chunk.ts";
import { type ChunkSet, flattenChunks, restoreChunks } from "../series/chunk-set.ts";
import { cutRecords, cutSeries } from "../series/cut.ts";
import { type Extent, extentOf, widerExtent } from "../series/grid.ts";
import { type Census, takeCensus } from "../series/records.ts";
import { numbered } from "../stores/keys.ts";
import { mapReads } from "../stores/reads.ts";
import type { ByteRange, Stores } from "../stores/stores.ts";
import { readSeries } from "./ingest.ts";
import { type Ledger, mergeLedgers, setAside } from "./ledger.ts";
import { MANIFEST } from "./plan.ts";
import { Slot } from "./scratch.ts";
import type { RunState } from "./stage.ts";

export interface Assembled {
  readonly chunks: number;
  /** How many are not held out. */
  readonly inFit: number;
  readonly extent: Extent | null;
  /** For a table, one for each value column. */
  readonly censuses: readonly Census[];
  /** Where each block of chunks lies. Chunks are stored by lot, held-out ones last, so the first are a random sample. */
  readonly blocks: readonly ByteRange[];
  /** The lot and the points of each chunk that might be in the sample. */
  readonly lots: Float64Array;
  readonly points: Float64Array;
  readonly ledger: Ledger;
}

export const ASSEMBLED = new Slot<Assembled>("assembled");
const CHUNKS = new Slot<ChunkSet<ChunkFacts>>("chunks");

const BLOCK_CHUNKS = 256;
/** The sample on which the grid and the features are fitted. */
const SAMPLE = { chunks: 2000, points: 4e6, atLeast: 8 };

/** Turns one shard's points into sorted chunks with their statistics. */
export async function assemble(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const { settings, dated, roles, measures } = await MANIFEST.get(objects, state);
  const { gathered, ledger } = await readSeries(state, shard, stores);
  const { series, duplicates } = gathered;
  const isTable = roles.layout === "table";
  const { chunks, facts, rejects } = isTable ? cutRecords(gathered) : await cutSeries(series, settings, dated);

  const lots = chunks.map((chunk) => lotOf(chunk, settings.seed) + Number(isHeldOut(chunk, settings)));
  const order = indices(chunks.length).sort((a, b) => lots[a] - lots[b]);
  const blocks = indices(Math.ceil(order.length / BLOCK_CHUNKS)).map((block) => {
    const members = order.slice(block * BLOCK_CHUNKS, (block + 1) * BLOCK_CHUNKS);
    return flattenChunks(
      members.map((i) => chunks[i]),
      members.map((i) => facts[i]),
    );
  });
  const inFit = order.filter((i) => lots[i] < 1);
  const candidates = inFit.slice(0, SAMPLE.chunks);
  await ASSEMBLED.at(shard).put(objects, state, {
    chunks: chunks.length,
    inFit: inFit.length,
    extent: chunks.length > 0 ? chunks.map(extentOf).reduce(widerExtent) : null,
    censuses: isTable
      ? measures.map((name) =>
          takeCensus(
            inFit.map((i) => facts[i].attributes),
            name,
          ),
        )
      : [],
    blocks: await CHUNKS.at(shard).putMany(objects, state, blocks),
    lots: Float64Array.from(candidates, (i) => lots[i]),
    points: Float64Array.from(candidates, (i) => facts[i].points),
    ledger: mergeLedgers([
      ledger,
      { duplicates },
      await setAside(objects, state, `assemble-${numbered(shard)}`, rejects),
    ]),
  });
}

/** Over all shards, of which at least one must have a chunk. */
export function wholeExtent(shards: readonly Assembled[]): Extent {
  return shards.flatMap(({ extent }) => extent ?? []).reduce(widerExtent);
}

export interface Block {
  readonly chunks: readonly Chunk[];
  readonly facts: readonly ChunkFacts[];
}

/** A shard's chunks in their stored order: all of them, or at least the first `count`. */
export async function readChunks(
  state: RunState,
  shard: number,
  { blocks, chunks }: Assembled,
  { objects }: Stores,
  count = chunks,
): Promise<Block> {
  const wanted = blocks.slice(0, Math.ceil(count / BLOCK_CHUNKS));
  const sets = await CHUNKS.at(shard).getMany(objects, state, wanted);
  return { chunks: sets.flatMap(restoreChunks), facts: sets.flatMap(({ heads }) => heads) };
}

/** The chunks with the lowest lots of all, in that order: the same ones however the data was sharded. */
export async function readSample(state: RunState, shards: readonly Assembled[], stores: Stores): Promise<Chunk[]> {
  const candidates = shards.flatMap(({ lots, points }, shard) =>
    Array.from(lots, (lot, rank) => ({ lot, shard, rank, points: points[rank] })),
  );
  candidates.sort((a, b) => a.lot - b.lot);
  let points = 0;
  const chosen = candidates.slice(0, SAMPLE.chunks).filter((candidate, i) => {
    points += candidate.points;
    return points <= SAMPLE.points || i < SAMPLE.atLeast;
  });
  const counts = shards.map(() => 0);
  for (const { shard } of chosen) counts[shard]++;
  const taken = await mapReads(indices(shards.length), async (shard) => {
    const { chunks } = await readChunks(state, shard, shards[shard], stores, counts[shard]);
    // A copy, so that the rest of the block can be freed.
    const own = chunks.slice(0, counts[shard]);
    return restoreChunks(flattenChunks(own, own));
  });
  return chosen.map(({ shard, rank }) => taken[shard][rank]);
}
