import { type Draw, drawCoreset } from "../../../analysis/clustering/coreset.ts";
import { ASSEMBLED } from "../../../engine/input/assemble.ts";
import { readChunks } from "../../../engine/input/blocks.ts";
import { mergeRejectSummaries, type RejectSummary, setAside } from "../../../engine/reject-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { Matrix } from "../../../math/matrix.ts";
import { redraw } from "../../../math/random.ts";
import { isHeldOut, samplingKeyOf } from "../../../series/chunk.ts";
import { numbered } from "../../../stores/keys.ts";
import type { Stores } from "../../../stores/stores.ts";
import { type Vectorized, vectorizeGroups } from "../vectorize.ts";
import { FITTED } from "./fit.ts";

// Each of these has an entry for each group.

/** All that a round reads. `inFit` is 0 for a held-out chunk. */
export const VECTORS = new Slot<readonly { readonly vectors: Matrix; readonly inFit: Uint8Array }[]>("vectors");
/** What `label` needs besides, row for row. */
export const MEMBERS = new Slot<{
  readonly groups: readonly Omit<Vectorized, "vectors">[];
  readonly rejectSummary: RejectSummary;
}>("members");
export const CORESET = new Slot<readonly Draw[]>("drawn");

/** Turns one shard's chunks into vectors, and draws its share of the samples to cluster. */
export async function featurize(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const [fitted, assembled] = await Promise.all([FITTED.get(objects, state), ASSEMBLED.at(shard).get(objects, state)]);
  const pipelines = fitted.groups.map(({ pipeline }) => pipeline);
  const [{ settings }] = pipelines;
  const chunks = await readChunks(state, shard, assembled, stores);
  const reason = "its group could not be clustered";
  const { groups, rejects } = vectorizeGroups(chunks, fitted.by, pipelines, reason, stores.workspace);

  const inFit = groups.map(
    ({ places }) => new Uint8Array(places.map((place) => Number(!isHeldOut(chunks[place], settings)))),
  );
  const draws = groups.map(({ places, vectors }, i) => {
    const samplingKeys = new Float64Array(places).map((place, row) =>
      inFit[i][row] ? redraw(samplingKeyOf(chunks[place], settings.seed), 1) : 1,
    );
    return drawCoreset(vectors, samplingKeys, fitted.groups[i].sampling);
  });
  const rejectSummary = mergeRejectSummaries([
    assembled.rejectSummary,
    await setAside(objects, state, `featurize-${numbered(shard)}`, rejects),
  ]);
  const vectors = groups.map(({ vectors }, i) => ({ vectors, inFit: inFit[i] }));
  await Promise.all([
    VECTORS.at(shard).put(objects, state, vectors),
    MEMBERS.at(shard).put(objects, state, { groups: groups.map(({ vectors: _, ...rest }) => rest), rejectSummary }),
    CORESET.at(shard).put(objects, state, draws),
  ]);
}
