import { sum } from "d3-array";
import { EmptyInputError } from "../../../core/errors.ts";
import { percent } from "../../../core/figures.ts";
import { explainLosses } from "../../../engine/reject-summary.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { Stores } from "../../../stores/stores.ts";
import { commitRun } from "../stages/commit-run.ts";
import { readShardSummaries, type ShardSummary } from "../stages/label.ts";
import { CLUSTER_MANIFEST } from "../stages/plan.ts";
import { COMPARED } from "./compare.ts";
import { misfit } from "./plan.ts";

/** Merges the shards' summaries, and commits the prediction. */
export async function publishPrediction(state: RunState, stores: Stores): Promise<RunState> {
  const { objects } = stores;
  const [{ model, modelRunId, warnings, differences }, total] = await Promise.all([
    COMPARED.get(objects, state),
    readShardSummaries(objects, state),
  ]);
  if (total.groups.every(({ series }) => series === 0)) {
    const { inputs } = await CLUSTER_MANIFEST.get(objects, state);
    const how = [...differences, `no series is left: ${explainLosses(total.rejectSummary)}`].join("; ");
    throw new EmptyInputError(misfit(inputs, modelRunId, how).message);
  }
  const unlike = differences.map((difference) => `The input differs from the model: ${difference}.`);
  await commitRun(state, stores, { model, modelRunId, total, warnings: [...warnings, ...unlike, ...staleness(total)] });
  return state;
}

function staleness({ groups }: ShardSummary): string[] {
  const all = groups.flatMap(({ clusters }) => clusters);
  const outliers = sum(all, (cluster) => cluster.outliers);
  const share = outliers / sum(all, ({ size }) => size);
  if (outliers < 5 || share < 0.25) return [];
  return [
    `${percent(share)} of the input is unlike any of the model's clusters. If that is the new normal, fit a new model with seriesflock run.`,
  ];
}
