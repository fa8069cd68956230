import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { ObjectStore } from "../../../stores/stores.ts";

/** For each chunk of a shard, its series and the id of its cluster. */
export interface Memberships {
  readonly ids: readonly string[];
  readonly clusters: Int32Array;
}

export const MEMBERSHIPS = new Slot<Memberships>("memberships");

/** How clustering tells detection which series are peers. */
export function noteClusters(objects: ObjectStore, state: RunState, shard: number, all: Memberships): Promise<void> {
  return MEMBERSHIPS.at(shard).put(objects, state, all);
}
