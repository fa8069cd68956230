// The runs of a job with a history that commit without an answer of their own.

import type { Stores } from "../../stores/stores.ts";
import { newestRecords, recordName, storeRecord } from "../../tables/records.ts";
import { rejects } from "../../tables/rejects.ts";
import { commit } from "../commit.ts";
import { MANIFEST, type Manifest } from "../input/plan.ts";
import { mergeRejectSummaries } from "../reject-summary.ts";
import { summarizeRun, type TaskResult } from "../run-summary.ts";
import type { RunState } from "../stage.ts";

const ended = (state: RunState): RunState => ({ ...state, shards: 0, done: true, ended: true });

/** Commits a run whose points are kept, but are too few to answer on. */
export async function endWaiting(state: RunState, stores: Stores, waiting: string): Promise<RunState> {
  const manifest = await MANIFEST.get(stores.objects, state);
  const rejectSummary = manifest.history?.rejectSummary ?? mergeRejectSummaries([]);
  const { result, row } = summarizeRun(state, manifest, { series: 0, points: 0, rejectSummary });
  const { startedAt } = manifest;
  await commit(state, stores, { startedAt, tables: [rejects], row, result: { ...result, waiting } });
  return ended(state);
}

/** If the job's last run answered the same question on the same points, commits its result again, without any table. */
export async function endIfRepeat(state: RunState, manifest: Manifest, { models }: Stores): Promise<RunState | false> {
  const [{ job, runId, task }, { history, startedAt }] = [state, manifest];
  const run = { job, runId, task };
  const [last, earlier] = await newestRecords<TaskResult>(models, job, 2);
  if (!history || last?.result.history?.fingerprint !== history.summary.fingerprint) return false;
  const { warnings } = history.rejectSummary;
  const repeated = { runId, filesRead: 0, warnings, history: { ...last.result.history, changed: 0 } };
  const result = { ...last.result, ...repeated, sameAs: last.result.sameAs ?? last.runId };
  await storeRecord(models, { ...run, startedAt, finishedAt: Date.now(), tables: {}, report: last.report, result });
  // A job that is run every minute would otherwise pile up such records.
  if (earlier?.result.sameAs !== undefined) await models.delete(job, recordName(earlier.runId));
  return ended(state);
}
