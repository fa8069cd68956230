import { mode } from "d3-array";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { ObjectStore } from "../../../stores/stores.ts";

/** For each chunk of a shard, its series and the id of its cluster. */
export interface Memberships {
  readonly ids: readonly string[];
  readonly clusters: Int32Array;
}

const MEMBERSHIPS = new Slot<Memberships>("memberships");

/** How clustering tells detection which series are peers. */
export function noteClusters(objects: ObjectStore, state: RunState, shard: number, all: Memberships): Promise<void> {
  return MEMBERSHIPS.at(shard).put(objects, state, all);
}

/** By series. One that is cut into chunks gets the cluster of most of them, and the lowest id in a tie. */
export async function readClusters(objects: ObjectStore, state: RunState, shard: number): Promise<Map<string, number>> {
  const { ids, clusters } = await MEMBERSHIPS.at(shard).get(objects, state);
  const latest = new Map<string, number>();
  for (let i = 0; i < ids.length; i++) latest.set(ids[i], clusters[i]);
  if (latest.size === ids.length) return latest;
  const bySeries = new Map<string, number[]>();
  for (const [i, id] of ids.entries()) if (!bySeries.get(id)?.push(clusters[i])) bySeries.set(id, [clusters[i]]);
  return new Map([...bySeries].map(([id, own]) => [id, mode(own.sort((a, b) => a - b))]));
}
