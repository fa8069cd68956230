import { type Draw, drawCoreset } from "../../../analysis/clustering/coreset.ts";
import type { RejectSummary } from "../../../engine/reject-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { redraw } from "../../../math/random.ts";
import { samplingKeyOf } from "../../../series/chunk.ts";
import type { Stores } from "../../../stores/stores.ts";
import { type Vectorized, vectorizeShard } from "../vectorize.ts";
import { FITTED } from "./fit.ts";

// Each of these has an entry for each group.

/** All that a round reads. */
export const VECTORS = new Slot<readonly Pick<Vectorized, "vectors" | "inFit">[]>("vectors");
/** What `label` needs besides, row for row. */
export const MEMBERS = new Slot<{
  readonly groups: readonly Omit<Vectorized, "vectors">[];
  readonly rejectSummary: RejectSummary;
}>("members");
export const CORESET = new Slot<readonly Draw[]>("drawn");

/** Turns one shard's chunks into vectors, and draws its share of the samples to cluster. */
export async function featurize(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const { by, groups: fitted } = await FITTED.get(objects, state);
  const pipelines = fitted.map(({ pipeline }) => pipeline);
  const reason = "its group could not be clustered";
  const { chunks, groups, rejectSummary } = await vectorizeShard(state, shard, stores, { by, pipelines, reason });
  const draws = groups.map(({ places, vectors, inFit }, i) => {
    const samplingKeys = new Float64Array(places).map((place, row) =>
      inFit[row] ? redraw(samplingKeyOf(chunks[place], pipelines[i].settings.seed), 1) : 1,
    );
    return drawCoreset(vectors, samplingKeys, fitted[i].sampling);
  });
  const vectors = groups.map(({ vectors, inFit }) => ({ vectors, inFit }));
  await Promise.all([
    VECTORS.at(shard).put(objects, state, vectors),
    MEMBERS.at(shard).put(objects, state, { groups: groups.map(({ vectors: _, ...rest }) => rest), rejectSummary }),
    CORESET.at(shard).put(objects, state, draws),
  ]);
}
