import { group } from "d3-array";
import { scaleOf } from "../../../analysis/detection/matters.ts";
import { SERIES } from "../../../analysis/detection/parameters.ts";
import { PEERS } from "../../../analysis/normal/parameters.ts";
import { peerCurveOf, withoutCollapses } from "../../../analysis/normal/peers.ts";
import { Scratch } from "../../../analysis/scratch.ts";
import { DAY, HOUR } from "../../../core/duration.ts";
import { measureOf } from "../../../core/units.ts";
import { holidaysIn } from "../../../engine/holidays.ts";
import { ASSEMBLED, readSamples, wholeExtent } from "../../../engine/input/assemble.ts";
import { mergeGroupCounts } from "../../../engine/input/groups.ts";
import type { Manifest } from "../../../engine/input/plan.ts";
import type { RunState } from "../../../engine/stage.ts";
import { firstAtLeast, sum } from "../../../math/statistics.ts";
import { type Chunk, slicePoints } from "../../../series/chunk.ts";
import { chooseGrid, type Extent } from "../../../series/grid.ts";
import { isRegular, usualStep } from "../../../series/step.ts";
import { isAdditive } from "../../../series/values/aggregate.ts";
import type { Stores } from "../../../stores/stores.ts";
import { loadReported } from "./reported.ts";
import { type Fleet, type ListedAnomaly, readClusters } from "./slots.ts";
import { familyOf, type Regridding, type Subject, subjectMaker } from "./subjects.ts";

/** Without a cluster, it stands for the whole metric. */
export const peerKey = (metric: string, cluster?: number): string => `${cluster ?? ""} ${metric}`;

/** From a sample: learns each metric's scale, and what its clusters did. */
export async function survey(state: RunState, stores: Stores, manifest: Manifest): Promise<Fleet | null> {
  const shards = await ASSEMBLED.all(stores.objects, state, state.shards);
  if (shards.every(({ extent }) => extent === null)) return null;
  const extent = wholeExtent(shards);
  const [from, until] = [extent.first.value, extent.last.value];
  const [sample] = await readSamples(state, shards, stores);
  const regridding = regriddingOf(sample, extent, manifest);
  const step = regridding?.grid.step ?? usualStep(sample, true);
  // On a grid of the whole input, a sampled chunk would be mostly empty.
  const isCut = regridding && manifest.settings.chunk !== undefined;
  const subjects = isCut
    ? []
    : sample.flatMap(subjectMaker(manifest, regridding)).filter(({ times }) => times.length > 0);

  const families = [...group(subjects, (subject) => familyOf(subject, manifest))];
  const peerSpan =
    (until - from) / step < MOST_PEER_STEPS ? until - from : Math.min(until - from, SERIES.ownRhythmFrom);
  const length = Math.round(peerSpan / step) + 1;
  const origin = until - (length - 1) * step;
  const peerGrid = { origin, step, length };
  const hasPeers = length <= MOST_PEER_STEPS && until - from >= LEAST_PEER_SPAN;
  const scratch = new Scratch();
  // Pods that come and go would move the curve by that alone.
  const lasting = state.regrouping
    ? subjects.filter(({ times }) => !isLate(times[0], { from, until }) && times[times.length - 1] + 3 * step >= until)
    : subjects;
  const recent = lasting.filter(({ times }) => times[times.length - 1] >= origin);
  const peerCurves = (hasPeers ? await peersAmong(recent, state, stores) : [])
    .slice(0, MOST_CURVE_VALUES / length)
    .map(([key, members]) => {
      const parts = members.map((one) => slicePoints(one, firstAtLeast(one.times, origin), one.times.length));
      const curve = peerCurveOf(parts, peerGrid, scratch);
      return [key, until - from < SERIES.ownRhythmFrom ? withoutCollapses(curve, scratch) : curve] as const;
    });
  return {
    series: sum((mergeGroupCounts(shards) ?? []).map(({ series }) => series)),
    from,
    until,
    regridding,
    scales: families
      .filter(([, members]) => members.some(({ series }) => series.id !== members[0].series.id))
      .map(([family, members]) => {
        const sampled = members.map(({ times, values }) => ({ values, isNewcomer: isLate(times[0], { from, until }) }));
        return [family, scaleOf(sampled, measureOf(family, manifest.settings).unit === "%", scratch)];
      }),
    holidays: manifest.holidays
      ? await holidaysIn(manifest.holidays, { start: from, end: until }, manifest.settings.timezone)
      : [],
    watched: (await loadReported(stores, state)).reported.anomalies
      .filter((one): one is ListedAnomaly => one.isLatest === true && (one.ongoing || one.end >= from))
      .slice(0, MOST_WATCHED),
    peerGrid,
    peerCurves,
  };
}

/** Whether a series that begins then joined the others late. */
export const isLate = (start: number, { from, until }: Pick<Fleet, "from" | "until">): boolean =>
  start - from > (until - from) / 10;

/** Over a few hours there is no rhythm to explain, and what all series do together is news. */
const LEAST_PEER_SPAN = 12 * HOUR;
const MOST_PEER_STEPS = 20_000;
const MOST_CURVE_VALUES = 1e6;
/** Every shard reads them all. */
const MOST_WATCHED = 20_000;

export function regriddingOf(sample: readonly Chunk[], extent: Extent, { settings }: Manifest): Regridding | undefined {
  const { aggregate = "mean", fill, step, align } = settings;
  if ((aggregate === "mean" && fill === "linear" && step === undefined) || align === "pad" || align === "resample")
    return undefined;
  const grid = chooseGrid(sample, extent, { ...settings, chunk: undefined, align: undefined }, true);
  if (grid.align !== "window") return undefined;
  const isBinned = usualStep(sample, true) < grid.step || !sample.every(({ tracks }) => isRegular(tracks[0].times));
  return { grid, dropsEnds: isAdditive(aggregate) && isBinned && grid.step !== DAY };
}

/** By `peerKey`, the groups that are large enough for a curve. */
async function peersAmong(subjects: Subject[], state: RunState, { objects }: Stores): Promise<[string, Subject[]][]> {
  const [wanted, clusters] = [new Set(subjects.map(({ series }) => series.id)), new Map<string, number>()];
  for (let shard = 0; shard < state.shards; shard++)
    for (const [id, cluster] of await readClusters(objects, state, shard))
      if (wanted.has(id)) clusters.set(id, cluster);
  const clustered = subjects.filter(({ series }) => clusters.has(series.id));
  return [
    ...group(subjects, ({ metric }) => peerKey(metric)),
    ...group(clustered, ({ metric, series }) => peerKey(metric, clusters.get(series.id))),
  ]
    .filter(([, members]) => new Set(members.map(({ series }) => series.id)).size >= PEERS.least)
    .map(([key, members]) => [key, members.slice(0, PEERS.most)]);
}
