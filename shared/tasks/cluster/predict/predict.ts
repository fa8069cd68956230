import { ASSEMBLED, readChunks } from "../../../engine/input/assemble.ts";
import { mergeRejectSummaries, setAside } from "../../../engine/reject-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import { numbered } from "../../../stores/keys.ts";
import type { Stores } from "../../../stores/stores.ts";
import { vectorize } from "../stages/featurize.ts";
import { labelShard } from "../stages/label.ts";
import { CLUSTER_MANIFEST } from "../stages/plan.ts";
import { COMPARED } from "./compare.ts";

/** Takes one shard from chunks to assignments, by the steps of a run's `featurize` and `label`. */
export async function predict(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const [{ model }, { settings }, assembled] = await Promise.all([
    COMPARED.get(objects, state),
    CLUSTER_MANIFEST.get(objects, state),
    ASSEMBLED.at(shard).get(objects, state),
  ]);
  const labeller = { ...model, settings };
  const { rejects, ...members } = vectorize(await readChunks(state, shard, assembled, stores), labeller);
  const rejectSummary = mergeRejectSummaries([
    assembled.rejectSummary,
    await setAside(objects, state, `predict-${numbered(shard)}`, rejects),
  ]);
  await labelShard(state, shard, objects, labeller, { ...members, rejectSummary });
}
