import { ASSEMBLED, readChunks } from "../../../engine/input/assemble.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { moments } from "../../../math/statistics.ts";
import type { Stores } from "../../../stores/stores.ts";
import { FLEET } from "./survey.ts";

type Found = { id: string; metric: string } & Record<"time" | "observed" | "expected" | "score", number>;

export const FOUND = new Slot<Found[]>("anomalies");

/** Finds each chunk's farthest point, and scores it in standard deviations. */
export async function detect(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const { searches, minScore, minChange } = await FLEET.get(objects, state);
  if (!searches) return;
  const { chunks } = await readChunks(state, shard, await ASSEMBLED.at(shard).get(objects, state), stores);
  const found = chunks.flatMap(({ id, metric, tracks: [{ times, values }] }) => {
    const { mean, stddev, min, max } = moments(values);
    const observed = max - mean > mean - min ? max : min;
    const change = Math.abs(observed - mean);
    if (!(change / stddev >= minScore && change >= minChange)) return [];
    return { id, metric, time: times[values.indexOf(observed)], observed, expected: mean, score: change / stddev };
  });
  await FOUND.at(shard).put(objects, state, found);
}
