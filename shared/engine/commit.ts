import { StoreError } from "../core/errors.ts";
import type { RunRef } from "../core/names.ts";
import { learntPrefix, modelName, reportPrefix, roundsPrefix, scratchPrefix, tablePrefix } from "../stores/keys.ts";
import type { ModelStore, Stores } from "../stores/stores.ts";
import { findRecord, type RunRecord, recordName, storeRecord } from "../tables/records.ts";
import { rejects } from "../tables/rejects.ts";
import { runs } from "../tables/runs.ts";
import type { Row, TableDefinition } from "../tables/table.ts";
import { writeTable } from "../tables/write.ts";
import { MANIFEST } from "./input/plan.ts";
import type { RunState } from "./stage.ts";
import type { Task } from "./task.ts";
import { clearUntold } from "./told.ts";

export interface Outcome<Result> {
  readonly startedAt: number;
  /** Those that the task fills, besides `runs`. */
  readonly tables: readonly TableDefinition[];
  /** Its row in `runs`. */
  readonly row: Omit<Row<typeof runs>, "task" | "started_at" | "finished_at">;
  readonly result: Result;
  readonly report?: string;
}

/** Makes all that a run has written visible, with one conditional write. A second commit changes nothing. */
export async function commit<Result>(state: RunState, stores: Stores, outcome: Outcome<Result>): Promise<void> {
  if (await findRecord(stores.models, state)) return;
  const [record, { source }] = await Promise.all([
    draftRecord(state, stores, outcome),
    MANIFEST.get(stores.objects, state),
  ]);
  await storeRecord(stores.models, { ...record, source });
}

/** Writes the run's row in `runs`, and lists its files. */
export async function draftRecord<Result>(
  { job, runId, task }: RunState,
  { objects }: Stores,
  outcome: Outcome<Result>,
): Promise<RunRecord<Result>> {
  const run = { job, runId };
  const { startedAt, result, report } = outcome;
  const finishedAt = Date.now();
  await writeTable(objects, run, runs, [{ ...outcome.row, task, started_at: startedAt, finished_at: finishedAt }]);
  const listings = [runs, ...outcome.tables].map(async ({ name }) => [
    name,
    (await objects.list(tablePrefix(name, run))).map(({ key }) => key),
  ]);
  const tables = Object.fromEntries(await Promise.all(listings));
  return { ...run, task, startedAt, finishedAt, tables, report, result };
}

/** The record of a run that has been through all its steps. */
export async function committedRecord<Result>(models: ModelStore, run: RunRef): Promise<RunRecord<Result>> {
  const record = await findRecord<Result>(models, run);
  if (record) return record;
  throw new StoreError(`Run ${run.runId} ended without a result. Run the job again.`);
}

/** Removes a run's working data, and everything else it wrote unless it was committed. */
export async function cleanUpRun(run: RunRef, stores: Stores, tasks: readonly Task[]): Promise<void> {
  const { objects, models } = stores;
  for (const { incremental } of tasks) await incremental?.recover(run, stores);
  if (!(await models.get(run.job, recordName(run.runId)))) {
    for (const { name } of [runs, rejects, ...tasks.flatMap(({ tables }) => tables)])
      await objects.delete(tablePrefix(name, run));
    await objects.delete(reportPrefix(run));
    await objects.delete(learntPrefix(run));
    await models.delete(run.job, modelName(run.runId));
    await clearUntold(models, run);
  }
  await clearScratch(run, stores);
}

export async function clearScratch(run: RunRef, { objects, models }: Stores): Promise<void> {
  await models.delete(run.job, roundsPrefix(run.runId));
  await objects.delete(scratchPrefix(run));
}
