import { percent } from "../../job/figures.ts";
import { sum } from "../../math/statistics.ts";
import type { Stores } from "../../stores/stores.ts";
import { conclude } from "../conclude.ts";
import { type Labelled, readLabelled } from "../label.ts";
import { explainLosses } from "../ledger.ts";
import { MANIFEST } from "../plan.ts";
import type { RunState } from "../stage.ts";
import { COMPARED } from "./compare.ts";
import { misfit } from "./plan.ts";

/** Merges the shards' summaries, and concludes the prediction. */
export async function announce(state: RunState, stores: Stores): Promise<RunState> {
  const { objects } = stores;
  const [{ model, modelRunId, warnings, differences }, total] = await Promise.all([
    COMPARED.get(objects, state),
    readLabelled(objects, state),
  ]);
  if (total.series === 0) {
    const { inputs } = await MANIFEST.get(objects, state);
    throw misfit(inputs, modelRunId, [...differences, `no series is left: ${explainLosses(total.ledger)}`].join("; "));
  }
  const unlike = differences.map((difference) => `The input differs from the model: ${difference}.`);
  await conclude(state, stores, { model, modelRunId, total, warnings: [...warnings, ...unlike, ...staleness(total)] });
  return state;
}

function staleness({ clusters, highlights }: Labelled): string[] {
  const outliers = sum(highlights.outlierCounts);
  const share = outliers / sum(clusters.map(({ size }) => size));
  if (outliers < 5 || share < 0.25) return [];
  return [
    `${percent(share)} of the input is unlike any of the model's clusters. If that is the new normal, fit a new model with seriesflock run.`,
  ];
}
