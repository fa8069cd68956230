import { sort, union } from "d3-array";
import { Executions } from "../../shared/cloud/executions.ts";
import { catalogOf, unregister } from "../../shared/cloud/partitions.ts";
import { newRunId, type RunRef } from "../../shared/core/names.ts";
import { cleanUpRun } from "../../shared/engine/commit.ts";
import { findOldRuns, type Retention, removeRun } from "../../shared/engine/prune.ts";
import { mapReads } from "../../shared/stores/reads.ts";
import { listFolders } from "../../shared/stores/s3.ts";
import { recordName } from "../../shared/tables/records.ts";
import { TASKS } from "../../shared/tasks/registry.ts";
import type { Flags } from "../command.ts";
import { type Stack, withStack } from "./stack.ts";

/** Removes old runs of one job or of all, failed ones too, and returns them. With `dryRun` it only finds them. */
export function pruneStack(flags: Flags, retention: Retention, dryRun: boolean): Promise<RunRef[]> {
  return withStack(flags, async (stores, output) => {
    const jobs = flags.job === undefined ? await stores.models.jobs() : [flags.job];
    const old = (await mapReads(jobs, (job) => findOldRuns(job, retention, stores))).flat();
    const catalog = catalogOf(output.database);
    const strays = await findStrayRuns(flags.job, retention.since, [stores, output]);
    if (!dryRun) {
      await mapReads(strays, (run) => cleanUpRun(run, stores, TASKS));
      // Athena first, so that it never shows half a run.
      await mapReads(old, (run) => unregister(catalog, run).then(() => removeRun(run, stores, TASKS)));
    }
    return [...old, ...strays].map(({ job, runId }) => ({ job, runId }));
  });
}

/**
 * The runs that began before `before`, left files, and ended without a commit. A local store knows them by their working
 * data, but on AWS that expires, so they are found by their folders.
 */
async function findStrayRuns(only: string | undefined, before: number, [stores, output]: Stack): Promise<RunRef[]> {
  const under = async (prefixes: readonly string[]): Promise<string[]> =>
    sort(union(...(await mapReads(prefixes, (prefix) => listFolders(stores.s3, output.resultsBucket, prefix)))));
  const folders = [...(await under(["tables/"])).map((table) => `tables/${table}/`), "reports/", "learnt/", "scratch/"];
  const [strays, executions] = [[] as RunRef[], new Executions(output.stateMachine)];
  for (const job of only === undefined ? await under(folders) : [only]) {
    const committed = new Set(await stores.models.list(job, recordName("")));
    for (const runId of await under(folders.map((folder) => `${folder}${job}/`))) {
      if (committed.has(recordName(runId)) || !/^\d{8}T\d{9}Z-/.test(runId) || runId >= newRunId(before, "")) continue;
      if ((await executions.status({ job, runId })) === "running") continue;
      // It may have finished since the records were listed.
      if (!(await stores.models.get(job, recordName(runId)))) strays.push({ job, runId });
    }
  }
  return strays;
}
