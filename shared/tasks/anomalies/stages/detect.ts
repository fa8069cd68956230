import { joinLists } from "../../../core/lists.ts";
import { ASSEMBLED, type Assembled } from "../../../engine/input/assemble.ts";
import { readChunks, readShortChunks } from "../../../engine/input/blocks.ts";
import { readLineages } from "../../../engine/input/workloads.ts";
import type { RunState } from "../../../engine/stage.ts";
import { hashUnit } from "../../../math/random.ts";
import type { Series } from "../../../series/chunk.ts";
import type { Stores } from "../../../stores/stores.ts";
import { hashRangeOf, loadBaselines, MOST_BASELINE_POINTS, saveBaselines } from "./baselines.ts";
import { readClusters } from "./clusters.ts";
import { ShardSearch } from "./shard-search.ts";
import { DETECTION_MANIFEST, type DetectionManifest, type Fleet } from "./slots.ts";
import { joinLineages, membersOf, rejoin, type Subject, subjectMaker } from "./subjects.ts";

/** Finds the candidates in one shard, and keeps its recent points for predictions. */
export async function detect(state: RunState, shard: number, stores: Stores, fleet: Fleet): Promise<void> {
  const { search, assembled, subjectsOf, isRegridded } = await openShard(state, shard, stores, fleet);
  const { chunks, long } = isRegridded
    ? { chunks: await readChunks(state, shard, assembled, stores), long: [] }
    : await readShortChunks(state, shard, assembled, stores);
  const series = rejoin(chunks);
  const subjects = subjectsOf(series);
  const live = subjects.map((subject) => search.examine(subject));
  for (const stored of long) {
    const { id, metric, attributes, points } = stored.facts;
    const recent = { id, metric, attributes, tracks: [await stored.read(points - MOST_BASELINE_POINTS, points)] };
    const [subject] = subjectsOf([recent]);
    live.push(await search.examineStored(subject, stored));
    series.push(recent);
    subjects.push(subject);
  }
  await saveBaselines(stores, state, shard, subjects, new Uint8Array(live.map(Number)));
  await search.save(stores.objects, state, series);
}

/** The same for a prediction, with the points that the model's run kept before each series' own. */
export async function detectByModel(state: RunState, shard: number, stores: Stores, fleet: Fleet): Promise<void> {
  const { search, assembled, subjectsOf, manifest } = await openShard(state, shard, stores, fleet);
  const { settings, derivedMetrics } = manifest;
  const series = rejoin(await readChunks(state, shard, assembled, stores));
  const subjects = subjectsOf(series);
  const keyOf = (id: string, metric: string): string => JSON.stringify([id, metric]);
  // A lineage goes on from what the model kept of its first member.
  const waiting = new Map(subjects.map((one) => [keyOf(membersOf(one.series)[0].id, one.metric), one]));
  // Series are dealt to shards by the hash of their id, unless some must stay together.
  const areMoved = derivedMetrics || state.regrouping;
  const range = areMoved ? hashRangeOf(series.map(({ id }) => id)) : [shard / state.shards, (shard + 1) / state.shards];
  for await (const baselines of loadBaselines(stores.objects, { job: state.job, runId: String(settings.run) }, range)) {
    for (const baseline of baselines) {
      const key = keyOf(baseline.id, baseline.metric);
      const subject = waiting.get(key);
      waiting.delete(key);
      if (subject) search.examine(subject, baseline);
      else if (!areMoved && Math.floor(hashUnit(baseline.id) * state.shards) === shard) search.miss(baseline);
    }
  }
  for (const subject of waiting.values()) search.examine(subject);
  await search.save(stores.objects, state, series);
}

interface OpenShard {
  readonly search: ShardSearch;
  readonly manifest: DetectionManifest;
  readonly assembled: Assembled;
  readonly isRegridded: boolean;
  subjectsOf(series: readonly Series[]): Subject[];
}

async function openShard(state: RunState, shard: number, { objects }: Stores, fleet: Fleet): Promise<OpenShard> {
  const [manifest, assembled, clusters, lineages] = await Promise.all([
    DETECTION_MANIFEST.get(objects, state),
    ASSEMBLED.at(shard).get(objects, state),
    readClusters(objects, state, shard),
    readLineages(objects, state, shard),
  ]);
  const tracksOf = subjectMaker(manifest, fleet.regridding);
  return {
    search: new ShardSearch(shard, fleet, manifest, clusters),
    manifest,
    assembled,
    isRegridded: fleet.regridding !== undefined,
    subjectsOf: (series) =>
      joinLists(joinLineages(series, lineages, fleet.until).map(tracksOf)).filter(({ times }) => times.length > 0),
  };
}
