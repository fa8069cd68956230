import { InputError } from "../../core/errors.ts";
import { listed } from "../../core/wording.ts";
import { indices } from "../../math/statistics.ts";
import { type Chunk, type ChunkFacts, isHeldOut, samplingKeyOf } from "../../series/chunk.ts";
import { type ChunkSet, flattenChunks, restoreChunks } from "../../series/chunk-set.ts";
import { cutRecords, cutSeries } from "../../series/cut.ts";
import { type Extent, extentOf, widerExtent } from "../../series/grid.ts";
import { type ColumnCounts, countColumn } from "../../series/records.ts";
import { numbered } from "../../stores/keys.ts";
import { mapReads } from "../../stores/reads.ts";
import type { ByteRange, Stores } from "../../stores/stores.ts";
import {
  explainLosses,
  mergeRejectSummaries,
  type RejectSummary,
  setAside,
  takeBackRejects,
} from "../reject-summary.ts";
import { Slot } from "../scratch.ts";
import type { RunState } from "../stage.ts";
import type { Manifest } from "./plan.ts";
import { MANIFEST } from "./plan.ts";
import { agreeOnValues, isAsAgreed, readValues, type ShardEvidence } from "./values.ts";

export interface Assembled {
  readonly chunks: number;
  /** How many are not held out. */
  readonly inFit: number;
  readonly extent: Extent | null;
  /** For a table, one for each value column. */
  readonly columnCounts: readonly ColumnCounts[];
  /** Where each block of chunks lies. Chunks are stored by sampling key, held-out ones last, so the first are a random sample. */
  readonly blocks: readonly ByteRange[];
  /** The sampling key and the points of each chunk that might be in the sample. */
  readonly samplingKeys: Float64Array;
  readonly points: Float64Array;
  readonly rejectSummary: RejectSummary;
  readonly evidence: ShardEvidence;
}

export const ASSEMBLED = new Slot<Assembled>("assembled");
const CHUNKS = new Slot<ChunkSet<ChunkFacts>>("chunks");

const BLOCK_CHUNKS = 256;
/** The sample on which the grid and the features are fitted. */
const SAMPLE = { chunks: 2000, points: 4e6, atLeast: 8 };

/** Turns one shard's points into sorted chunks with their statistics. */
export async function assemble(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const manifest = await MANIFEST.get(objects, state);
  const { settings, dated, roles, measures } = manifest;
  if (manifest.agreed) {
    if (isAsAgreed((await ASSEMBLED.at(shard).get(objects, state)).evidence, manifest)) return;
    for (const part of ["values", "assemble"]) await takeBackRejects(objects, state, `${part}-${numbered(shard)}`);
  }
  const { gathered, rejectSummary, evidence } = await readValues(state, shard, manifest, stores);
  const isTable = roles.layout === "table";
  const { chunks, facts, rejects } = isTable ? cutRecords(gathered) : await cutSeries(gathered.series, settings, dated);

  const samplingKeys = chunks.map((chunk) => samplingKeyOf(chunk, settings.seed) + Number(isHeldOut(chunk, settings)));
  const order = indices(chunks.length).sort((a, b) => samplingKeys[a] - samplingKeys[b]);
  const blocks = indices(Math.ceil(order.length / BLOCK_CHUNKS)).map((block) => {
    const members = order.slice(block * BLOCK_CHUNKS, (block + 1) * BLOCK_CHUNKS);
    return flattenChunks(
      members.map((i) => chunks[i]),
      members.map((i) => facts[i]),
    );
  });
  const inFit = order.filter((i) => samplingKeys[i] < 1);
  const candidates = inFit.slice(0, SAMPLE.chunks);
  await ASSEMBLED.at(shard).put(objects, state, {
    chunks: chunks.length,
    inFit: inFit.length,
    extent: chunks.length > 0 ? chunks.map(extentOf).reduce(widerExtent) : null,
    columnCounts: isTable
      ? measures.map((name) =>
          countColumn(
            inFit.map((i) => facts[i].attributes),
            name,
          ),
        )
      : [],
    blocks: await CHUNKS.at(shard).putMany(objects, state, blocks),
    samplingKeys: Float64Array.from(candidates, (i) => samplingKeys[i]),
    points: Float64Array.from(candidates, (i) => facts[i].points),
    rejectSummary: mergeRejectSummaries([
      rejectSummary,
      await setAside(objects, state, `assemble-${numbered(shard)}`, rejects),
    ]),
    evidence,
  });
}

/** Settles what each metric's values mean. The run is `done` reading if every shard took them that way. */
export async function interpret(state: RunState, { objects }: Stores): Promise<RunState> {
  const shards = await mapReads(
    indices(state.shards),
    async (shard) => (await ASSEMBLED.at(shard).get(objects, state)).evidence,
  );
  const manifest = agreeOnValues(await MANIFEST.get(objects, state), shards);
  await MANIFEST.put(objects, state, manifest);
  return { ...state, done: shards.every((evidence) => isAsAgreed(evidence, manifest)) };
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

/** The chunks with the lowest sampling keys of all, in that order: the same ones however the data was sharded. */
export async function readSample(state: RunState, shards: readonly Assembled[], stores: Stores): Promise<Chunk[]> {
  const candidates = shards.flatMap(({ samplingKeys, points }, shard) =>
    Array.from(samplingKeys, (samplingKey, rank) => ({ samplingKey, shard, rank, points: points[rank] })),
  );
  candidates.sort((a, b) => a.samplingKey - b.samplingKey);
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

/** The error for a run that has no chunk to work on. */
export function nothingLeft({ inputs, settings }: Manifest, shards: readonly Assembled[]): InputError {
  if (shards.some(({ chunks }) => chunks > 0)) return new InputError("--holdout leaves no series to fit on. Lower it.");
  const losses = explainLosses(mergeRejectSummaries(shards.map(({ rejectSummary }) => rejectSummary)), settings);
  return new InputError(`${listed(inputs, 3)}: no series is left: ${losses}. Check the columns and the filters.`);
}
