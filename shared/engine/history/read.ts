import type { Section } from "../../series/shuffle.ts";
import { mapReads } from "../../stores/reads.ts";
import type { ObjectStore } from "../../stores/stores.ts";
import type { RunState } from "../stage.ts";
import { openSegment, type Placing } from "./segments.ts";
import { KEPT } from "./slots.ts";
import { toSection } from "./tracks.ts";

/** One shard's kept points, as if their files had just been read. */
export async function readKept(
  state: RunState,
  shard: number,
  placing: Placing,
  objects: ObjectStore,
): Promise<Section[]> {
  const range = { index: shard, of: state.shards };
  return mapReads(await KEPT.get(objects, state), async (view) =>
    toSection((await openSegment(objects, view, range, placing))(range)),
  );
}
