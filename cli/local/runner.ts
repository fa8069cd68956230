import { existsSync, rmdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { StoreError } from "../../shared/job/errors.ts";
import { checkJobName, newRunId } from "../../shared/job/names.ts";
import { parseSettings, type SettingsInput } from "../../shared/job/settings/index.ts";
import { tidy } from "../../shared/stages/commit.ts";
import { execute } from "../../shared/stages/execute.ts";
import { findRecord } from "../../shared/tables/records.ts";
import { Pool } from "./pool.ts";
import { DEFAULT_STORE, localStores } from "./stores.ts";

/** Where results are kept. */
export interface StoreOptions {
  /** A folder. Default: `.seriesflock`. */
  readonly store?: string;
  /** Default: `default` for a command that writes, and all jobs for one that reads. */
  readonly job?: string;
}

export interface Progress {
  /** The current step, in a few words. */
  readonly title: string;
  /** How many of its parts are finished, where it has several. */
  readonly finished?: number;
  readonly total?: number;
}

export interface TaskOptions extends StoreOptions, SettingsInput {
  readonly onProgress?: (progress: Progress) => void;
}

/** Runs a task on this machine. If it fails, the store is left as it was. */
export async function runLocally<Result>(
  task: string,
  inputs: string | readonly string[],
  options: TaskOptions,
): Promise<Result & { report?: string }> {
  const { store = DEFAULT_STORE, job = "default", onProgress, ...settings } = options;
  const { workers = availableParallelism() } = parseSettings(settings);
  const startedAt = Date.now();
  const request = {
    job: checkJobName(job),
    runId: newRunId(startedAt),
    task,
    inputs: [inputs].flat(),
    settings,
    startedAt,
  };
  const [stores, storeExisted] = [localStores(store), existsSync(store)];
  try {
    await using pool = new Pool(store, workers);
    await execute(request, stores, {
      onStep: (title) => onProgress?.({ title }),
      spread: (step, state) =>
        pool.spread(step, state, (finished) => onProgress?.({ title: step.title, finished, total: state[step.over] })),
    });
  } catch (error) {
    // What went wrong matters more than a failure to clean up after it.
    await tidy(request, stores)
      .then(() => storeExisted || rmdirSync(store))
      .catch(() => undefined);
    throw error;
  }
  await tidy(request, stores);
  const record = await findRecord<Result>(stores.models, request);
  if (!record) throw new StoreError(`Run ${request.runId} ended without a result. Run the job again.`);
  return { ...record.result, report: record.report && stores.objects.address(record.report) };
}
