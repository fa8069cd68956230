import type { RunRef } from "../../../core/names.ts";
import { commitHead } from "../../../engine/incremental/heads.ts";
import type { RunState } from "../../../engine/stage.ts";
import { renderPage } from "../../../report/kit/page.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { ModelStore, Stores } from "../../../stores/stores.ts";
import { currentPrefix, findHead, HEADS } from "../../../tables/head.ts";
import { findRecord, storeRecord } from "../../../tables/records.ts";
import { windowsPage } from "../report.ts";
import { DROP } from "./drop.ts";
import { MARKED } from "./mark.ts";
import { nextHead, RETIRED_COMMITS } from "./next-head.ts";
import { dropPrefix, type JobHead, type JobState, overviewOf, reportKey } from "./state.ts";

/** The job's newest head. Its drop may have been cut short just after the commit, so this sees to its record. */
export async function confirmedHead(models: ModelStore, job: string): Promise<JobHead | undefined> {
  const head = await findHead<JobState>(models, job);
  if (head && !(await findRecord(models, head.record))) await storeRecord(models, head.record);
  return head;
}

/** Commits the drop by creating the job's next head. */
export async function commitDrop(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, models } = stores;
  let head = await confirmedHead(models, state.job);
  if (!head || !(await findRecord(models, state))) {
    const drop = await MARKED.get(objects, state);
    head = await nextHead(state, drop, stores);
    // Before the commit that forgets them, so that a crash leaves none behind.
    await mapReads(drop.head?.retired[RETIRED_COMMITS - 1] ?? [], (key) => objects.delete(key));
    await commitHead(models, { job: state.job, prefix: HEADS }, head, ({ record }) => record.runId === state.runId);
    await storeRecord(models, head.record);
  }

  // What follows from the head: Athena's lists of files, and the report.
  await mapReads(Object.entries(head.tables), ([table, keys]) => {
    const lines = keys.map((key) => `${objects.address(key)}\n`);
    return objects.put(`${currentPrefix(table, state.job)}manifest`, Buffer.from(lines.join("")));
  });
  const page = windowsPage(head, await overviewOf(head, objects));
  await objects.put(reportKey(state.job), Buffer.from(renderPage(page)));
  return state;
}

/** Completes a drop that was cut short after its commit, and removes the objects of one that never got so far. */
export async function recoverDrop(run: RunRef, { objects, models }: Pick<Stores, "objects" | "models">): Promise<void> {
  if (!(await objects.get(DROP.key(run)))) return;
  await confirmedHead(models, run.job);
  if (!(await findRecord(models, run))) await objects.delete(dropPrefix(run));
}
