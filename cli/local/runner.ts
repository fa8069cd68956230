import { availableParallelism } from "node:os";
import { noteCallersMemory } from "../../shared/core/memory.ts";
import { checkJobName } from "../../shared/core/names.ts";
import { Workspace } from "../../shared/core/workspace.ts";
import { cleanUpRun, committedRecord } from "../../shared/engine/commit.ts";
import type { TaskResult } from "../../shared/engine/run-summary.ts";
import { clearUntold, markUntold, untoldRecords } from "../../shared/engine/told.ts";
import { Flusher } from "../../shared/stores/flusher.ts";
import type { ModelStore } from "../../shared/stores/stores.ts";
import { type AllSettingsInput, newRequest, parseSettings, TASKS, taskNamed } from "../../shared/tasks/registry.ts";
import { tellerFor } from "../tell.ts";
import type { OnProgress } from "../terminal/progress.ts";
import { withJobLock } from "./lock.ts";
import { runInThreads } from "./pool.ts";
import { DEFAULT_STORE, localStores } from "./stores.ts";

/** Where results are kept. */
export interface StoreOptions {
  /** A folder. Default: `.seriesflock`. */
  readonly store?: string;
  /** Default: `default` for a command that writes, and all jobs for one that reads. */
  readonly job?: string;
}

export interface TaskOptions extends StoreOptions, AllSettingsInput {
  readonly onProgress?: OnProgress;
}

/**
 * Runs a task on this machine. If it fails, the store is left as it was. The run counts as told once `tell` has passed
 * its result on: until then, the job's next run takes what it found for news.
 */
export async function runLocally<Result extends TaskResult>(
  task: string,
  inputs: string | readonly string[],
  options: TaskOptions = {},
  tell?: (result: Result & { report?: string }) => Promise<void>,
): Promise<Result & { report?: string }> {
  const { store = DEFAULT_STORE, job = "default", onProgress = () => {}, ...settings } = options;
  const { workers: threads = availableParallelism() } = parseSettings(settings);
  const teller = tellerFor(taskNamed(task), settings);
  // Another task has nothing of this run's to recover, and asking it would load its code.
  const involved = TASKS.filter(({ name, incremental }) => name === task || !incremental);
  noteCallersMemory();
  const [workspace, flusher] = [new Workspace(), new Flusher()];
  const stores = localStores(store, workspace, flusher);

  const perform = async (): Promise<Result & { report?: string }> => {
    const request = newRequest(job, task, [inputs].flat(), settings);
    const missed = await missedNews(stores.models, job);
    try {
      onProgress({ title: "Plan the run" });
      const state = await taskNamed(task).workflow.plan(request, stores);
      // After the plan has made the run's scratch, by which a later command finds all that a killed run has left.
      await markUntold(stores.models, request);
      await runInThreads(state, stores, { store, threads, onProgress });
    } finally {
      // Only a run that has failed can have files left to flush.
      await flusher.finish().catch(() => undefined);
      // The outcome matters more than a failure to clean up after it, which the next command makes good.
      await cleanUpRun(request, stores, involved).catch(() => undefined);
    }
    const record = await committedRecord<Result>(stores.models, request);
    const report = record.report && stores.objects.address(record.report);
    const warnings = [...missed, ...record.result.warnings];
    const result = await teller({ ...record.result, warnings, report }, stores.models);
    await tell?.(result);
    // If this fails, the worst is that something is told twice.
    await clearUntold(stores.models, request).catch(() => undefined);
    return result;
  };
  return withJobLock(store, checkJobName(job), perform, (title) => onProgress({ title })).finally(() =>
    workspace.close(),
  );
}

/** A run on other files cannot find again what an untold run found, so it points there. */
async function missedNews(models: ModelStore, job: string): Promise<string[]> {
  return (await untoldRecords(models, job)).flatMap(({ task, runId, result }) => {
    const news = taskNamed(task).notification?.(result as TaskResult);
    if (!news) return [];
    return `Run ${runId} ended before it could tell of ${news.subject}. See seriesflock report --run ${runId}`;
  });
}
