import { joinLists } from "../../../core/lists.ts";
import { ASSEMBLED } from "../../../engine/input/assemble.ts";
import { readChunks, readShortChunks } from "../../../engine/input/blocks.ts";
import { readLineages } from "../../../engine/input/workloads.ts";
import type { RunState } from "../../../engine/stage.ts";
import { hashUnit } from "../../../math/random.ts";
import { firstAtLeast } from "../../../math/statistics.ts";
import { type Points, type Series, slicePoints } from "../../../series/chunk.ts";
import { joinPieces } from "../../../series/track-set.ts";
import type { Stores } from "../../../stores/stores.ts";
import { soonestOf } from "../../forecast/running-out.ts";
import { countTraits } from "../describe.ts";
import { hashRangeOf, KEPT, loadBaselines, saveBaselines } from "./baselines.ts";
import { shardSearch } from "./shard-search.ts";
import { CURVES, DETECTION_MANIFEST, FINDINGS, type Fleet, lowestHashes, readClusters, TRAIT_COUNTS } from "./slots.ts";
import { joinLineages, membersOf, rejoin, type Subject, subjectMaker, traitsOf } from "./subjects.ts";

/** Finds the candidates in one shard. A run keeps its recent points, and a prediction puts those before its own. */
export async function detect(state: RunState, shard: number, stores: Stores, fleet: Fleet): Promise<void> {
  const { objects } = stores;
  const [manifest, assembled, clusters, lineages] = await Promise.all([
    DETECTION_MANIFEST.get(objects, state),
    ASSEMBLED.at(shard).get(objects, state),
    readClusters(objects, state, shard),
    readLineages(objects, state, shard),
  ]);
  const modelRun = state.task === "predict" && manifest.settings.run;
  const { chunks, long } =
    fleet.regridding || modelRun
      ? { chunks: await readChunks(state, shard, assembled, stores), long: [] }
      : await readShortChunks(state, shard, assembled, stores);
  const [search, tracksOf] = [shardSearch(fleet, manifest, clusters), subjectMaker(manifest, fleet.regridding)];
  const subjectsOf = (some: readonly Series[]): Subject[] =>
    joinLists(joinLineages(some, lineages, fleet.until).map(tracksOf)).filter(({ times }) => times.length > 0);
  const series = rejoin(chunks);
  const subjects = subjectsOf(series);

  function examine(subject: Subject, kept?: Points): Promise<boolean> {
    const since = subject.times[0];
    const points = kept ? joinPieces([slicePoints(kept, 0, firstAtLeast(kept.times, since)), subject]) : subject;
    const count = points.times.length;
    // A series that is not sliced keeps the array of times that it shares with others, and so their clock.
    const read = (from: number, to: number): Points => (to - from < count ? slicePoints(points, from, to) : points);
    return search.examine(subject, count, read, since);
  }

  async function examineAndKeep(): Promise<void> {
    const live: boolean[] = [];
    for (const subject of subjects) live.push(await examine(subject));
    for (const { facts, read } of long) {
      const { id, metric, attributes, points } = facts;
      const recent = { id, metric, attributes, tracks: [await read(points - KEPT.mostPoints, points)] };
      const [subject] = subjectsOf([recent]);
      live.push(await search.examine(subject, points, read));
      series.push(recent);
      subjects.push(subject);
    }
    await saveBaselines(stores, state, shard, subjects, live);
  }

  async function examineAfter(runId: string): Promise<void> {
    const keyOf = (id: string, metric: string): string => JSON.stringify([id, metric]);
    // A lineage goes on from what the model kept of its first member.
    const waiting = new Map(subjects.map((one) => [keyOf(membersOf(one.series)[0].id, one.metric), one]));
    // Series are dealt to shards by the hash of their id, unless some must stay together.
    const areMoved = manifest.derivedMetrics || state.regrouping;
    const range = areMoved
      ? hashRangeOf(series.map(({ id }) => id))
      : [shard / state.shards, (shard + 1) / state.shards];
    for await (const baselines of loadBaselines(objects, { job: state.job, runId }, range)) {
      for (const baseline of baselines) {
        const key = keyOf(baseline.id, baseline.metric);
        const subject = waiting.get(key);
        waiting.delete(key);
        if (subject) await examine(subject, baseline);
        else if (!areMoved && Math.floor(hashUnit(baseline.id) * state.shards) === shard) search.miss(baseline);
      }
    }
    for (const subject of waiting.values()) await examine(subject);
  }

  await (modelRun ? examineAfter(modelRun) : examineAndKeep());
  search.close();
  const { findings, exposures, curves } = search;
  const ranges = curves.size > 0 ? await CURVES.at(shard).putMany(objects, state, [...curves.values()]) : [];
  for (const [i, candidate] of [...curves.keys()].entries()) candidate.chart = { shard, ...ranges[i] };
  const counts = countTraits(series, (one) => traitsOf(one, clusters.get(one.id), manifest));
  await Promise.all([
    FINDINGS.at(shard).put(objects, state, {
      ...findings,
      series: series.length,
      sketch: lowestHashes(series.map(({ id }) => hashUnit(id))),
      exposures: [...exposures],
      runningOut: soonestOf(findings.runningOut),
    }),
    TRAIT_COUNTS.at(shard).put(objects, state, {
      traits: [...counts.keys()],
      counts: Int32Array.from(counts.values()),
    }),
  ]);
}
