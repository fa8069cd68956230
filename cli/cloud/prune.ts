import { GlueClient } from "@aws-sdk/client-glue";
import { SFNClient } from "@aws-sdk/client-sfn";
import { PATIENT } from "../../shared/cloud/clients.ts";
import { Executions } from "../../shared/cloud/executions.ts";
import { Partitions } from "../../shared/cloud/partitions.ts";
import { findStrayRuns } from "../../shared/cloud/stray-runs.ts";
import { checkJobName, type RunRef } from "../../shared/core/names.ts";
import { cleanUpRun } from "../../shared/engine/commit.ts";
import { findOldRuns, type Retention, removeRun } from "../../shared/engine/prune.ts";
import { mapReads } from "../../shared/stores/reads.ts";
import { TASKS } from "../../shared/tasks/registry.ts";
import type { Flags } from "../command.ts";
import { withStack } from "./stack.ts";

/** Removes old runs of one job or of all, failed ones too, and returns them. With `dryRun` it only finds them. */
export function pruneStack(flags: Flags, retention: Retention, dryRun: boolean): Promise<RunRef[]> {
  return withStack(flags, async ({ output, stores }) => {
    const jobs = flags.job === undefined ? await stores.models.jobs() : [checkJobName(flags.job)];
    const old = (await mapReads(jobs, (job) => findOldRuns(job, retention, stores))).flat();
    const partitions = new Partitions(new GlueClient(PATIENT), output.database, stores);
    const executions = new Executions(new SFNClient(PATIENT), output.stateMachine);
    const strays = await findStrayRuns(flags.job, retention.since, {
      ...stores,
      executions,
      bucket: output.resultsBucket,
    });
    if (!dryRun) await mapReads(strays, (run) => cleanUpRun(run, stores, TASKS));
    const removed = await mapReads(old, async (run) => {
      if (!dryRun) {
        // Athena first, so that it never shows half a run.
        await partitions.unregister(run);
        await removeRun(run, stores, TASKS);
      }
      return { job: run.job, runId: run.runId };
    });
    return [...removed, ...strays];
  });
}
