// Stopping an execution does not stop the Lambda that it is waiting for, which may go on to commit. So the worker
// before it commits, and the starter before it announces a stop, each try to create one item. The first decides.

import { MINUTE } from "../core/duration.ts";
import { SeriesFlockError } from "../core/errors.ts";
import type { RunRef } from "../core/names.ts";
import { pack, unpack } from "../stores/pack.ts";
import type { ModelStore } from "../stores/stores.ts";
import { HEADS } from "../tables/head.ts";
import { recordName } from "../tables/records.ts";
import { WORKER_MINUTES } from "./deployment.ts";

/** One try at a run. A redrive is a new one, so it may commit although the last was stopped. */
export interface Attempt extends RunRef {
  readonly redriveCount?: number;
}

interface Verdict {
  readonly commits: boolean;
  readonly at: number;
}

async function decide(models: ModelStore, { job, runId, redriveCount }: Attempt, commits: boolean): Promise<Verdict> {
  const [name, verdict] = [`verdicts/${runId}/${redriveCount ?? 0}`, { commits, at: Date.now() }];
  if (await models.create(job, name, pack(verdict), { temporary: true })) return verdict;
  return unpack(await models.get(job, name), `The verdict on run ${runId} of job ${job}`);
}

/** The store for a worker. It refuses the writes that commit a run, once that run is known to be stopped. */
export function fenced(models: ModelStore, attempt: Attempt): ModelStore {
  return {
    async create(job, name, body, options) {
      const isCommit = name === recordName(attempt.runId) || name.startsWith(HEADS);
      if (isCommit && !(await decide(models, attempt, true)).commits)
        throw new SeriesFlockError("The run was stopped before it finished.");
      return models.create(job, name, body, options);
    },
    get: (job, name) => models.get(job, name),
    list: (job, prefix, limit) => models.list(job, prefix, limit),
    delete: (job, nameOrPrefix) => models.delete(job, nameOrPrefix),
    jobs: () => models.jobs(),
  };
}

/** Forbids a stopped run to commit. If it has begun to, and has no record yet, returns the time by which it must. */
export async function forbidCommit(models: ModelStore, attempt: Attempt): Promise<number | undefined> {
  const { commits, at } = await decide(models, attempt, false);
  const isUnderWay = commits && !(await models.get(attempt.job, recordName(attempt.runId)));
  return isUnderWay ? at + WORKER_MINUTES * MINUTE : undefined;
}
