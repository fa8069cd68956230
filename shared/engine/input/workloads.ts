// Series are dealt to shards by their ids, so a pod is apart from its forebears, and a bucket from its histogram. Where
// the input has such series, the shards exchange them in two more passes: one to send, and one to receive.

import { group } from "d3-array";
import {
  findWorkloadLabels,
  isShortLived,
  type Life,
  type Span,
  type WorkloadLabels,
} from "../../analysis/workloads/labels.ts";
import { findLineages, type Lineage } from "../../analysis/workloads/lineages.ts";
import { HANDOVER } from "../../analysis/workloads/parameters.ts";
import { InputError } from "../../core/errors.ts";
import { listed, quoted } from "../../core/wording.ts";
import { hashUnit } from "../../math/random.ts";
import { indices, sum } from "../../math/statistics.ts";
import { byId, countPoints, type Series, spanOf } from "../../series/chunk.ts";
import { bucketsAmong, histogramId, withQuantiles } from "../../series/histograms.ts";
import { labelsOf } from "../../series/labels.ts";
import { stepOf } from "../../series/step.ts";
import { mapReads } from "../../stores/reads.ts";
import type { ByteRange, ObjectStore } from "../../stores/stores.ts";
import { Slot } from "../scratch.ts";
import type { RunState } from "../stage.ts";
import type { Manifest, ShardWork } from "./plan.ts";

/** What a shard has seen that may belong with the series of others. */
export interface Census extends Span {
  readonly hasLives: boolean;
  /** The metrics that have buckets. */
  readonly histograms: readonly string[];
  /** Those of `--workload` that its series have. */
  readonly labels: readonly string[];
}

interface CountedLife extends Life {
  readonly metric: string;
  readonly shard: number;
  readonly isBucket: boolean;
}

/** One shard's part in the exchange. */
interface Regrouping {
  /** Where its members of lineages go. */
  readonly moves: readonly (readonly [id: string, shard: number])[];
  /** Those that it will hold. */
  readonly lineages: readonly Lineage[];
  readonly histograms: readonly (readonly [metric: string, WorkloadLabels])[];
}

const LIVES = new Slot<CountedLife[]>("lives");
const REGROUPING = new Slot<Regrouping>("regrouping");
/** One object for each sender, with a range for each receiver. */
const PARCELS = new Slot<Series[]>("parcels");
const PARCEL_RANGES = new Slot<ByteRange[]>("parcel-ranges");

/** A shard of more series is taken to span the input, and so knows which of its own are short-lived. */
const FEW_SERIES = 64;

const bucketsOf = (series: readonly Series[], { settings, roles }: Manifest): ReturnType<typeof bucketsAmong> =>
  settings.histograms === "quantiles" ? bucketsAmong(series, roles) : [];

const joinsSeries = ({ settings, dated }: Manifest): boolean => dated && String(settings.workload) !== "none";

export async function takeCensus(work: ShardWork, series: readonly Series[]): Promise<Census> {
  const { state, shard, manifest, stores } = work;
  const { roles, settings } = manifest;
  const buckets = new Map(bucketsOf(series, manifest).map((bucket) => [bucket.series, bucket]));
  const spans = joinsSeries(manifest) ? series.map(spanOf) : [];
  const start = spans.reduce((earliest, [first]) => Math.min(earliest, first), Number.POSITIVE_INFINITY);
  const end = spans.reduce((latest, [, last]) => Math.max(latest, last), Number.NEGATIVE_INFINITY);
  const lives: CountedLife[] = [];
  for (const [i, [first, last]] of spans.entries()) {
    if (first > last || (first === start && last === end && series.length > FEW_SERIES)) continue;
    const [one, bucket] = [series[i], buckets.get(series[i])];
    const life = { start: first, end: last, step: stepOf(one.tracks[0].times, true)?.length ?? 0 };
    const mayBeReplaced = life.step < HANDOVER.coarsestStep || settings.workload !== undefined;
    const mayBeShort = series.length <= FEW_SERIES || isShortLived(life, { start, end });
    // One bucket stands for its histogram.
    if (!mayBeReplaced || !mayBeShort || Number.isFinite(bucket?.bound)) continue;
    const labels = bucket?.labels ?? labelsOf(one, roles);
    lives.push({ ...life, id: one.id, labels, metric: one.metric, shard, isBucket: bucket !== undefined });
  }
  if (lives.length > 0) await LIVES.at(shard).put(stores.objects, state, lives);
  return {
    start,
    end,
    hasLives: lives.length > 0,
    histograms: [...new Set([...buckets.keys()].map(({ metric }) => metric))],
    labels: (settings.workload ?? []).filter((name) => series.some((one) => name in labelsOf(one, roles))),
  };
}

/** Decides what belongs together, and where. Returns whether anything does. */
export async function planRegrouping(
  objects: ObjectStore,
  state: RunState,
  censuses: readonly Census[],
  manifest: Manifest,
): Promise<boolean> {
  const given = joinsSeries(manifest) ? (manifest.settings.workload ?? []) : [];
  const unknown = given.filter((name) => !censuses.some(({ labels }) => labels.includes(name)));
  if (unknown.length > 0 && censuses.some(({ start, end }) => start <= end)) {
    throw new InputError(
      `--workload names ${listed(unknown.map(quoted))}, which no series has as a label. seriesflock inspect lists the ids and attributes.`,
    );
  }
  const input = {
    start: Math.min(...censuses.map(({ start }) => start)),
    end: Math.max(...censuses.map(({ end }) => end)),
  };
  const counted = await mapReads(indices(state.shards), async (shard) =>
    censuses[shard].hasLives
      ? (await LIVES.at(shard).get(objects, state)).filter((life) => isShortLived(life, input))
      : [],
  );
  const livesOf = (isBucket: boolean): Map<string, CountedLife[]> =>
    group(
      counted.flat().filter((life) => life.isBucket === isBucket),
      ({ metric }) => metric,
    );
  const bucketLives = livesOf(true);
  const metrics = new Set(censuses.flatMap(({ histograms }) => histograms));
  const histograms = [...metrics].flatMap((metric) => {
    const named = given.map((name) => ({ name, isStem: false }));
    const kept = given.length > 0 ? named : findWorkloadLabels(bucketLives.get(metric) ?? [], input);
    return kept ? [[metric, kept] as const] : [];
  });
  const plans = censuses.map(() => ({ moves: [] as [string, number][], lineages: [] as Lineage[], histograms }));
  for (const lives of livesOf(false).values()) {
    const homes = new Map(lives.map(({ id, shard }) => [id, shard]));
    for (const lineage of findLineages(lives, input, given)) {
      const to = Number(homes.get(lineage.ids[0]));
      plans[to].lineages.push(lineage);
      for (const id of lineage.ids) plans[Number(homes.get(id))].moves.push([id, to]);
    }
  }
  if (metrics.size === 0 && plans.every(({ lineages }) => lineages.length === 0)) return false;
  await mapReads(indices(state.shards), (shard) => REGROUPING.at(shard).put(objects, state, plans[shard]));
  return true;
}

/**
 * In the pass that sends, it stores the series that belong elsewhere. In the one that receives, it gives those that the
 * shard now holds, in the order of their ids, with quantiles for buckets.
 */
export async function exchangeSeries(
  { state, shard, manifest, stores: { objects } }: ShardWork,
  series: readonly Series[],
): Promise<{ series: Series[]; pointsOffset: number } | undefined> {
  const { moves, histograms } = await REGROUPING.at(shard).get(objects, state);
  const [destinations, kept] = [new Map(moves), new Map(histograms)];
  for (const bucket of bucketsOf(series, manifest))
    destinations.set(bucket.series.id, Math.floor(hashUnit(histogramId(bucket, kept)) * state.shards));
  const sorted = group(series, ({ id }) => destinations.get(id) ?? shard);
  if (state.regrouping === "sending") {
    const parcels = indices(state.shards).map((to) => (to === shard ? [] : (sorted.get(to) ?? [])));
    await PARCEL_RANGES.at(shard).put(objects, state, await PARCELS.at(shard).putMany(objects, state, parcels));
    return undefined;
  }
  const received = await mapReads(indices(state.shards), async (from) => {
    if (from === shard) return sorted.get(shard) ?? [];
    const ranges = await PARCEL_RANGES.at(from).get(objects, state);
    return PARCELS.at(from).get(objects, state, ranges[shard]);
  });
  const held = received.flat().sort(byId);
  const made = manifest.settings.histograms === "quantiles" ? withQuantiles(held, manifest.roles, kept) : held;
  return { series: made.sort(byId), pointsOffset: sum(held.map(countPoints)) - sum(made.map(countPoints)) };
}

/** The lineages whose series a shard holds, once it is assembled. `splice` joins their points. */
export async function readLineages(objects: ObjectStore, state: RunState, shard: number): Promise<readonly Lineage[]> {
  return state.regrouping ? (await REGROUPING.at(shard).get(objects, state)).lineages : [];
}
