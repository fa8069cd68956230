import { numbered } from "../../stores/keys.ts";
import type { Stores } from "../../stores/stores.ts";
import { ASSEMBLED, readChunks } from "../assemble.ts";
import { vectorize } from "../featurize.ts";
import { labelShard } from "../label.ts";
import { mergeLedgers, setAside } from "../ledger.ts";
import { MANIFEST } from "../plan.ts";
import type { RunState } from "../stage.ts";
import { COMPARED } from "./compare.ts";

/** Takes one shard from chunks to assignments, by the steps of a run's `featurize` and `label`. */
export async function predict(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const [{ model }, { settings }, assembled] = await Promise.all([
    COMPARED.get(objects, state),
    MANIFEST.get(objects, state),
    ASSEMBLED.at(shard).get(objects, state),
  ]);
  const labeller = { ...model, settings };
  const { rejects, ...members } = vectorize(await readChunks(state, shard, assembled, stores), labeller);
  const ledger = mergeLedgers([
    assembled.ledger,
    await setAside(objects, state, `predict-${numbered(shard)}`, rejects),
  ]);
  await labelShard(state, shard, objects, labeller, { ...members, ledger });
}
