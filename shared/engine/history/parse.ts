import { InputError } from "../../core/errors.ts";
import { sum } from "../../math/statistics.ts";
import type { Catalog } from "../../read/points/catalog.ts";
import type { Reject } from "../../read/points/rejects.ts";
import { Precedent } from "../../read/precedent.ts";
import { splitReader } from "../../read/split-reader.ts";
import { HeldPoints } from "../../series/held-points.ts";
import { partition } from "../../series/shuffle.ts";
import { numbered } from "../../stores/keys.ts";
import type { Stores } from "../../stores/stores.ts";
import { MANIFEST, readSplit } from "../input/plan.ts";
import { mergeRejectSummaries, type RejectSummary, setAside } from "../reject-summary.ts";
import type { RunState } from "../stage.ts";
import { digestOf } from "./digest.ts";
import { inputsFor } from "./fetch.ts";
import { writeSegment } from "./segments.ts";
import { HISTORY_PLAN, PARSED, type Parsed } from "./slots.ts";
import { type Segment, writtenBy } from "./state.ts";
import { extentOf, fromSection, joinTracks, type KeptTrack, weightOf } from "./tracks.ts";

/** Past either of these, what is held is written out. */
const HELD = { points: 2e6, rejects: 100_000 };

/** Parses one split into segments, many small files to one. They count only once `keep` has found their files sound. */
export async function parse(state: RunState, split: number, { objects, inputs }: Stores): Promise<void> {
  const [manifest, plan] = await Promise.all([MANIFEST.get(objects, state), HISTORY_PLAN.get(objects, state)]);
  const settings = { ...manifest.settings, ...plan.base.reading };
  const [parts, segments, precedent] = [[] as Parsed[], [] as Segment[], new Precedent()];
  const waiting: { tracks: KeptTrack[]; rejects: readonly Reject[] }[] = [];
  const losses: Partial<RejectSummary>[] = [];
  let [held, weight, flushes] = [new HeldPoints(), 0, 0];

  async function flush(): Promise<void> {
    const [name, all] = [`${numbered(split)}-${numbered(flushes++)}`, waiting.splice(0)];
    const [tracks, rejects] = [joinTracks(all.flatMap((part) => part.tracks)), all.flatMap((part) => part.rejects)];
    weight = 0;
    losses.push(await setAside(objects, state, `ingest-${name}`, rejects));
    if (tracks.length > 0)
      segments.push(await writeSegment(objects, `${writtenBy(state)}read-${name}`, tracks, state.shards, manifest));
  }

  async function handOver(id: number): Promise<void> {
    const [{ rejects }, tracks] = [held, fromSection(partition(held, 1, manifest)[0], id)];
    held = new HeldPoints();
    parts.push({ id, extent: extentOf(tracks), digest: digestOf(tracks) });
    waiting.push({ tracks, rejects });
    weight += sum(tracks.map(weightOf)) + (rejects.length * HELD.points) / HELD.rejects;
    if (weight >= Math.max(HELD.points, manifest.shardPoints)) await flush();
  }

  const ids = new Map(plan.files.map(({ key, id }) => [key, id]));
  const options = { roles: manifest.roles, settings, catalog: (): Catalog => held.catalog };
  for (const piece of await readSplit(objects, state, manifest, split)) {
    const [id, fetching] = [ids.get(piece.file.key) as number, inputsFor(piece, inputs)];
    const reader = splitReader(fetching, options, precedent);
    try {
      for await (const points of reader.read(piece)) {
        held.add(points);
        if (points.filtered > 0) losses.push({ filtered: points.filtered });
        if (held.cells >= HELD.points || held.rejects.length >= HELD.rejects) await handOver(id);
      }
      await handOver(id);
      parts.push({ id, findings: reader.findings() });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      held = new HeldPoints();
      parts.push({ id, failure: { message: error.message, wasFetched: !fetching.hasFailed() } });
    }
  }
  await flush();
  await PARSED.at(split).put(objects, state, { parts, segments, losses: mergeRejectSummaries(losses) });
}
