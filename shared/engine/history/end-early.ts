// The runs of a job with a history that commit without an answer of their own.

import type { Stores } from "../../stores/stores.ts";
import { rejects } from "../../tables/rejects.ts";
import { commit } from "../commit.ts";
import { MANIFEST } from "../input/plan.ts";
import { mergeRejectSummaries } from "../reject-summary.ts";
import { summarizeRun } from "../run-summary.ts";
import type { RunState } from "../stage.ts";

const ended = (state: RunState): RunState => ({ ...state, shards: 0, done: true, ended: true });

/** Commits a run whose points are kept, but are too few to answer on. */
export async function endWaiting(state: RunState, stores: Stores, reason: string): Promise<RunState> {
  const manifest = await MANIFEST.get(stores.objects, state);
  const { result, row } = summarizeRun(state, manifest, {
    series: 0,
    points: 0,
    rejectSummary: mergeRejectSummaries([]),
  });
  await commit(state, stores, {
    startedAt: manifest.startedAt,
    tables: [rejects],
    row,
    result: { ...result, waiting: reason },
  });
  return ended(state);
}
