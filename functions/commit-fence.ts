// Stopping an execution does not stop the Lambda that it is waiting for, which may go on to commit. So the worker
// before it commits, and the starter before it announces a stop, each try to create one item. The first decides.

import { WORKER_MINUTES } from "../shared/cloud/deployment.ts";
import { MINUTE } from "../shared/core/duration.ts";
import { SeriesFlockError } from "../shared/core/errors.ts";
import type { RunRef } from "../shared/core/names.ts";
import type { ModelStore } from "../shared/stores/stores.ts";
import { HEADS } from "../shared/tables/head.ts";
import { recordName } from "../shared/tables/records.ts";
import { models } from "./environment.ts";
import { note, recall } from "./notes.ts";

interface Verdict {
  readonly commits: boolean;
  readonly at: number;
}

/** A redrive is a new try at the run, so it may commit although the last was stopped. */
async function decide({ job, runId }: RunRef, redriveCount: number, commits: boolean): Promise<Verdict> {
  const [name, own] = [`verdicts/${runId}/${redriveCount}`, { commits, at: Date.now() }];
  return (await note(job, name, own)) ? own : ((await recall(job, name)) as Verdict);
}

/** The store for a worker. It refuses the writes that commit a run, once that run is known to be stopped. */
export function fenced(run: RunRef, redriveCount = 0): ModelStore {
  return {
    ...models,
    async create(job, name, body, options) {
      const isCommit = name === recordName(run.runId) || name.startsWith(HEADS);
      if (isCommit && !(await decide(run, redriveCount, true)).commits)
        throw new SeriesFlockError("The run was stopped before it finished.");
      return models.create(job, name, body, options);
    },
  };
}

/** Forbids a stopped run to commit. If it has begun to, and has no record yet, returns the time by which it must; else 0. */
export async function forbidCommit(run: RunRef, redriveCount = 0): Promise<number> {
  const { commits, at } = await decide(run, redriveCount, false);
  return commits && !(await models.get(run.job, recordName(run.runId))) ? at + WORKER_MINUTES * MINUTE : 0;
}
