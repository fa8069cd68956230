import { group } from "d3-array";
import { EmptyInputError, InputError } from "../../core/errors.ts";
import { LIMITS } from "../../core/limits.ts";
import { freeLargeArrays } from "../../core/memory.ts";
import { listed } from "../../core/wording.ts";
import { type Chunk, isHeldOut } from "../../series/chunk.ts";
import { cutRecords, cutSeries } from "../../series/cut.ts";
import { type Extent, extentOf, widerExtent } from "../../series/grid.ts";
import { type ColumnCounts, countColumn } from "../../series/records.ts";
import { packTracks, unpackTracks } from "../../series/track-set.ts";
import { condensed } from "../../series/values/aggregate.ts";
import { numbered } from "../../stores/keys.ts";
import { mapReads, READS_AT_ONCE } from "../../stores/reads.ts";
import type { Stores } from "../../stores/stores.ts";
import {
  explainLosses,
  mergeRejectSummaries,
  type RejectSummary,
  setAside,
  takeBackRejects,
} from "../reject-summary.ts";
import { Slot } from "../scratch.ts";
import type { RunState } from "../stage.ts";
import { openChunks, type StoredBlock, writeBlocks } from "./blocks.ts";
import { arrangeChunks, type Candidates, type GroupCounts } from "./groups.ts";
import { MANIFEST, type Manifest } from "./plan.ts";
import { type Choice, chooseSamples } from "./sampling.ts";
import { agreeOnValues, isAsAgreed, readValues, type ShardEvidence } from "./values.ts";
import { type Census, exchangeSeries, planRegrouping, takeCensus } from "./workloads.ts";

export interface Assembled {
  readonly chunks: number;
  /** How many are not held out. */
  readonly inFit: number;
  readonly extent: Extent | null;
  /** For a table, one for each value column. */
  readonly columnCounts: readonly ColumnCounts[];
  /** Where each block of chunks lies. The first chunks are the candidates, in their order. */
  readonly blocks: readonly StoredBlock[];
  readonly candidates: Candidates;
  /** By `--by`, or else by metric. */
  readonly groups: readonly GroupCounts[];
  readonly rejectSummary: RejectSummary;
  readonly evidence: ShardEvidence;
  readonly census: Census;
}

export const ASSEMBLED = new Slot<Assembled>("assembled");

/** A longer track is condensed for the sample. It still has a point for each step of the longest grid. */
const LONGEST_SAMPLED = 2 * LIMITS.gridLength;

/** Turns one shard's points into sorted chunks with their statistics. */
export async function assemble(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const manifest = await MANIFEST.get(objects, state);
  const { settings, dated, roles, measures } = manifest;
  if (manifest.agreed && state.regrouping !== "sending") {
    if (!state.regrouping && isAsAgreed((await ASSEMBLED.at(shard).get(objects, state)).evidence, manifest)) return;
    for (const part of ["values", "assemble"]) await takeBackRejects(objects, state, `${part}-${numbered(shard)}`);
  }
  const work = { state, shard, manifest, stores };
  const { gathered, rejectSummary, evidence } = await readValues(work);
  const isTable = roles.layout === "table";
  const own = { series: gathered.series, pointsOffset: 0 };
  const held = state.regrouping ? await exchangeSeries(work, own.series) : own;
  if (!held) return;
  const { series, pointsOffset } = held;
  const census = await takeCensus(work, isTable || state.regrouping ? [] : series);
  const { chunks, rejects } = isTable ? cutRecords(gathered) : await cutSeries(series, settings, dated);

  const { ordered, candidates, groups } = arrangeChunks(chunks, manifest);
  const inFit = ordered.filter((chunk) => !isHeldOut(chunk, settings));
  const records = isTable ? inFit.map(({ attributes }) => attributes) : [];
  const lost = await setAside(objects, state, `assemble-${numbered(shard)}`, rejects);
  await ASSEMBLED.at(shard).put(objects, state, {
    chunks: chunks.length,
    inFit: inFit.length,
    extent: groups.length === 1 ? groups[0].extent : chunks.length > 0 ? extentOf(chunks) : null,
    columnCounts: isTable ? measures.map((name) => countColumn(records, name)) : [],
    blocks: await writeBlocks(work, ordered),
    candidates,
    groups,
    rejectSummary: mergeRejectSummaries([rejectSummary, { pointsOffset }, lost]),
    evidence,
    census,
  });
}

/** Settles what each metric's values mean and, once every shard took them that way, which series belong together. */
export async function interpret(state: RunState, { objects }: Stores): Promise<RunState> {
  if (state.regrouping) return { ...state, regrouping: "receiving", done: state.regrouping === "receiving" };
  const shards = await ASSEMBLED.all(objects, state, state.shards);
  const [evidences, censuses] = [shards.map(({ evidence }) => evidence), shards.map(({ census }) => census)];
  const manifest = agreeOnValues(await MANIFEST.get(objects, state), evidences);
  await MANIFEST.put(objects, state, manifest);
  if (!evidences.every((evidence) => isAsAgreed(evidence, manifest))) return { ...state, done: false };
  if (!(await planRegrouping(objects, state, censuses, manifest))) return { ...state, done: true };
  return { ...state, done: false, regrouping: state.shards > 1 ? "sending" : "receiving" };
}

/** Over all shards, of which at least one must have a chunk. */
export function wholeExtent(shards: readonly Assembled[]): Extent {
  return shards.flatMap(({ extent }) => extent ?? []).reduce(widerExtent);
}

/**
 * For each of the named groups, or else for all chunks together: those with the lowest sampling keys, in that order.
 * They are the same ones however the data was sharded.
 */
export async function readSamples(
  state: RunState,
  shards: readonly Assembled[],
  stores: Stores,
  names?: readonly string[],
): Promise<Chunk[][]> {
  const chosen = chooseSamples(shards, names);
  const byShard = group(chosen.flat(), ({ shard }) => shard);
  const hasLong = chosen.some((sample) => sample.some(({ points }) => points > LONGEST_SAMPLED));
  const aggregate = hasLong ? ((await MANIFEST.get(stores.objects, state)).settings.aggregate ?? "mean") : "mean";
  const taken = new Map<Choice, Chunk>();
  const take = async ([shard, choices]: [number, Choice[]]): Promise<void> => {
    if (hasLong) await freeLargeArrays();
    const blocks = shards[shard].blocks.filter(({ first }) => choices.some(({ place }) => place >= first));
    const { chunkAt } = await openChunks(state, shard, { blocks }, stores);
    const own = choices.map(({ place }) => chunkAt(place));
    const tracks = own.flatMap((chunk) => chunk.tracks.map((track) => condensed(track, LONGEST_SAMPLED, aggregate)));
    // With arrays of their own, so that the blocks can be freed.
    const [copies, channels] = [unpackTracks(packTracks(tracks)), tracks.length / own.length];
    for (const [i, chunk] of own.entries())
      taken.set(choices[i], { ...chunk, tracks: copies.slice(i * channels, (i + 1) * channels) });
  };
  await mapReads([...byShard], take, hasLong ? 1 : READS_AT_ONCE);
  return chosen.map((sample) => sample.map((choice) => taken.get(choice) as Chunk));
}

/** The error for a run that has no chunk to work on. */
export function nothingLeft({ inputs, settings }: Manifest, shards: readonly Assembled[]): InputError {
  if (shards.some(({ chunks }) => chunks > 0)) return new InputError("--holdout leaves no series to fit on. Lower it.");
  const losses = explainLosses(mergeRejectSummaries(shards.map(({ rejectSummary }) => rejectSummary)), settings);
  return new EmptyInputError(`${listed(inputs, 3)}: no series is left: ${losses}. Check the columns and the filters.`);
}
