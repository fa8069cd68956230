import { group } from "d3-array";
import { DAY, HOUR } from "../../../core/duration.ts";
import { ASSEMBLED, readSample, wholeExtent } from "../../../engine/input/assemble.ts";
import { mergeGroupCounts } from "../../../engine/input/groups.ts";
import type { Manifest } from "../../../engine/input/plan.ts";
import type { RunState } from "../../../engine/stage.ts";
import { firstAtLeast, sum } from "../../../math/statistics.ts";
import { type Chunk, slicePoints } from "../../../series/chunk.ts";
import { chooseGrid, type Extent } from "../../../series/grid.ts";
import { isRegular, usualStep } from "../../../series/step.ts";
import { isAdditive } from "../../../series/values/aggregate.ts";
import type { Stores } from "../../../stores/stores.ts";
import { LEAST_PEERS, MOST_PEERS, peerCurveOf, type TimeGrid } from "../statistics/peers.ts";
import { trivialChange } from "../statistics/scale.ts";
import { readClusters } from "./clusters.ts";
import type { Fleet } from "./slots.ts";
import { familyOf, type Regridding, type Subject, subjectMaker } from "./subjects.ts";

/** Without a cluster, it stands for the whole metric. */
export const peerKey = (metric: string, cluster?: number): string => `${cluster ?? ""} ${metric}`;

/** From a sample: learns each metric's scale, and what the peers of series with short histories did. */
export async function survey(state: RunState, stores: Stores, manifest: Manifest): Promise<Fleet | null> {
  const shards = await ASSEMBLED.all(stores.objects, state, state.shards);
  if (shards.every(({ extent }) => extent === null)) return null;
  const extent = wholeExtent(shards);
  const [from, until] = [extent.first.value, extent.last.value];
  const sample = await readSample(state, shards, stores);
  const regridding = regriddingOf(sample, extent, manifest);
  const step = regridding?.grid.step ?? usualStep(sample, true);
  // On a grid of the whole input, a sampled chunk would be mostly empty.
  const isCut = regridding && manifest.settings.chunk !== undefined;
  const subjects = isCut
    ? []
    : sample.flatMap(subjectMaker(manifest, regridding)).filter(({ times }) => times.length > 0);

  const families = [...group(subjects, (subject) => familyOf(subject, manifest))];
  const length = Math.round(Math.min(until - from, PEER_SPAN) / step) + 1;
  const peerGrid = { origin: until - (length - 1) * step, step, length };
  const hasPeers = step < DAY && length <= MOST_PEER_STEPS && until - from >= LEAST_PEER_SPAN;
  // In a long input only newcomers need peers, and they have no cluster yet.
  const clusters = hasPeers && until - from <= PEER_SPAN ? await clustersOf(subjects, state, stores) : undefined;
  return {
    series: sum((mergeGroupCounts(shards) ?? []).map(({ series }) => series)),
    from,
    until,
    regridding,
    trivialChanges: families
      .filter(([, members]) => members.some(({ series }) => series.id !== members[0].series.id))
      .map(([family, members]) => [family, trivialChange(members.map(({ values }) => values))]),
    peerGrid,
    peerCurves: hasPeers ? peerCurvesOf(subjects, peerGrid, clusters) : [],
  };
}

const PEER_SPAN = 3 * DAY;
/** Over a few hours there is no rhythm to explain, and what all series do together is news. */
const LEAST_PEER_SPAN = 12 * HOUR;
const MOST_PEER_STEPS = 20_000;
const MOST_CURVE_VALUES = 1e6;

function regriddingOf(sample: readonly Chunk[], extent: Extent, { settings }: Manifest): Regridding | undefined {
  const { aggregate = "mean", fill, step, align } = settings;
  if ((aggregate === "mean" && fill === "linear" && step === undefined) || align === "pad" || align === "resample")
    return undefined;
  const grid = chooseGrid(sample, extent, { ...settings, chunk: undefined, align: undefined }, true);
  if (grid.align !== "window") return undefined;
  const isBinned = usualStep(sample, true) < grid.step || !sample.every(({ tracks }) => isRegular(tracks[0].times));
  return { grid, dropsEnds: isAdditive(aggregate) && isBinned && grid.step !== DAY };
}

async function clustersOf(
  subjects: readonly Subject[],
  state: RunState,
  { objects }: Stores,
): Promise<Map<string, number>> {
  const wanted = new Set(subjects.map(({ series }) => series.id));
  const found = new Map<string, number>();
  for (let shard = 0; shard < state.shards; shard++) {
    for (const [id, cluster] of await readClusters(objects, state, shard)) if (wanted.has(id)) found.set(id, cluster);
  }
  return found;
}

function peerCurvesOf(
  subjects: readonly Subject[],
  grid: TimeGrid,
  clusters?: Map<string, number>,
): Fleet["peerCurves"] {
  const recent = subjects.filter(({ times }) => times[times.length - 1] >= grid.origin);
  const clustered = recent.filter(({ series }) => clusters?.has(series.id));
  return [
    ...group(recent, ({ metric }) => peerKey(metric)),
    ...group(clustered, ({ metric, series }) => peerKey(metric, clusters?.get(series.id))),
  ]
    .filter(([, members]) => new Set(members.map(({ series }) => series.id)).size >= LEAST_PEERS)
    .slice(0, MOST_CURVE_VALUES / grid.length)
    .map(([key, members]) => {
      const some = members.slice(0, MOST_PEERS);
      const parts = some.map((member) =>
        slicePoints(member, firstAtLeast(member.times, grid.origin), member.times.length),
      );
      return [key, peerCurveOf(parts, grid)];
    });
}
