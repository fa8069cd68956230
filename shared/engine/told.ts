// A run may be killed, or its output lost, after its commit. Nobody has then heard what it found, so a local run bears a
// mark until its result is printed or returned. On AWS the starter announces every commit, and no run is marked.

import type { RunRef } from "../core/names.ts";
import { namesUnder } from "../stores/names.ts";
import { pack } from "../stores/pack.ts";
import type { ModelStore } from "../stores/stores.ts";
import { findRecord, type RunRecord, recordName } from "../tables/records.ts";

const markName = (runId: string): string => `untold/${runId}`;

export async function markUntold(models: ModelStore, { job, runId }: RunRef): Promise<void> {
  await models.create(job, markName(runId), pack(true));
}

export function clearUntold(models: ModelStore, { job, runId }: RunRef): Promise<void> {
  return models.delete(job, markName(runId));
}

/** Whether the run was committed, and its result reached whoever ran it. If not, what it found is still news. */
export async function wasTold(models: ModelStore, { job, runId }: RunRef): Promise<boolean> {
  const [record, mark] = await Promise.all([recordName(runId), markName(runId)].map((name) => models.get(job, name)));
  return record !== undefined && mark === undefined;
}

/** The runs that were committed since the last that was told, newest first. */
export async function untoldRecords(models: ModelStore, job: string): Promise<RunRecord[]> {
  const untold: RunRecord[] = [];
  if ((await models.list(job, markName(""), 1)).length === 0) return untold;
  for await (const name of namesUnder(models, job, recordName(""))) {
    const run = { job, runId: name.slice(recordName("").length) };
    const record = !(await wasTold(models, run)) && (await findRecord(models, run));
    if (!record) break;
    untold.push(record);
  }
  return untold;
}
