import { newRunId, type RunRef } from "../core/names.ts";
import { mapReads } from "../stores/reads.ts";
import { listFolders } from "../stores/s3.ts";
import { recordName } from "../tables/records.ts";
import type { CloudStores } from "./clients.ts";
import type { Executions } from "./executions.ts";

interface Place extends Pick<CloudStores, "s3" | "models"> {
  readonly executions: Executions;
  /** The results bucket. */
  readonly bucket: string;
}

/** Folders that hold `<job>/<run id>/`, besides those of the tables. */
const RUN_FOLDERS = ["reports/", "learnt/", "scratch/"];

/**
 * The runs that began before `before`, left files, and ended without a commit. A local store knows them by their working
 * data, but on AWS that expires, so they are found by their folders.
 */
export async function findStrayRuns(only: string | undefined, before: number, place: Place): Promise<RunRef[]> {
  const { s3, models, executions, bucket } = place;
  const tables = (await listFolders(s3, bucket, "tables/")).map((table) => `tables/${table}/`);
  const runsByJob = new Map<string, Set<string>>();
  await mapReads([...tables, ...RUN_FOLDERS], async (folder) => {
    for (const job of only === undefined ? await listFolders(s3, bucket, folder) : [only]) {
      for (const runId of await listFolders(s3, bucket, `${folder}${job}/`)) {
        runsByJob.set(job, (runsByJob.get(job) ?? new Set<string>()).add(runId));
      }
    }
  });
  const strays: RunRef[] = [];
  for (const job of [...runsByJob.keys()].sort()) {
    const committed = new Set(await models.list(job, recordName("")));
    for (const runId of [...(runsByJob.get(job) ?? [])].sort()) {
      if (committed.has(recordName(runId)) || !/^\d{8}T\d{9}Z-/.test(runId) || runId >= newRunId(before, "")) continue;
      if ((await executions.status({ job, runId })) === "running") continue;
      // It may have finished since the records were listed.
      if (!(await models.get(job, recordName(runId)))) strays.push({ job, runId });
    }
  }
  return strays;
}
