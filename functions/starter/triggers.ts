// Turns what happens outside into requests. Each function returns the jobs that may now have a run to start.

import { unescape as unescapeQuery } from "node:querystring";
import { type Job, keepsHistory, METRICS, watchesFolder } from "../../shared/cloud/deployment.ts";
import { checkFolder } from "../../shared/cloud/folder-check.ts";
import { dropId, folderRequest, queuedRunId } from "../../shared/cloud/queued-runs.ts";
import { listed } from "../../shared/core/wording.ts";
import { isDataPath } from "../../shared/stores/local-inputs.ts";
import { mapReads } from "../../shared/stores/reads.ts";
import type { S3InputFile } from "../../shared/stores/s3-inputs.ts";
import { selector } from "../../shared/stores/selection.ts";
import { taskNamed } from "../../shared/tasks/registry.ts";
import { jobs, logger, models, stores } from "../environment.ts";
import { addRequest } from "../run-queue.ts";
import { count } from "./services.ts";

/** Queues a new file for each job that reads its folder. */
export async function onDrop(announced: string): Promise<string[]> {
  // S3 encodes keys in some of its events and not in others, so the bucket decides which was meant.
  const keys = [...new Set([announced, unescapeQuery(announced.replaceAll("+", " "))])];
  const folders = [...new Set([...jobs.values()].flatMap(({ prefix }) => prefix ?? []))];
  const isStray = isDataPath(announced) && !keys.some((key) => folders.some((folder) => key.startsWith(folder)));
  let reason = isStray ? `It lies in no job's folder: ${listed(folders)}` : undefined;
  for (const key of keys) {
    const readers = [...jobs].filter(([, job]) => wants(job, key));
    const file = readers.length > 0 && (await stores.inputs.find(key));
    if (file) {
      for (const [name, job] of readers) await queueFile(name, job, file);
      return readers.flatMap(([name, job]) => (job.onDrop === "none" ? [] : name));
    }
    if (readers.some(([, job]) => job.onDrop !== "run" || readsOnlyNewFiles(job)))
      reason = "It was deleted before it could be read.";
  }
  if (reason) {
    logger.warn("A file starts no run", { key: announced, reason });
    count(METRICS.ignored, 1);
  }
  return [];
}

export async function onSchedule(name: string, time: string): Promise<string[]> {
  const [job, at] = [jobs.get(name), Date.parse(time)];
  // A rate() fires as soon as it is deployed, before anyone could have put a file there.
  if (!job || (job.prefix !== undefined && !(await hasFiles(job.prefix)))) {
    const reason = job ? "The job's folder has no data files yet." : "The job has been removed.";
    logger.info("A schedule starts no run", { job: name, reason });
    return [];
  }
  const request = { ...folderRequest(name, job, "schedule", at), id: queuedRunId(at, "schedule") };
  // The files for its history are waiting in the queue.
  await addRequest(keepsHistory(job) ? { ...request, inputs: [] } : request, "ready");
  return [name];
}

/** Queues the files in a job's folder that no event has announced. */
export async function findUnannounced([name, job]: readonly [string, Job]): Promise<void> {
  if (!watchesFolder(job)) return;
  const found: string[] = [];
  await checkFolder({ job: name, prefix: job.prefix }, stores, (files) =>
    mapReads(files, async (file) => {
      if (wants(job, file.key.replace(/^s3:\/\/[^/]+\//, "")) && (await queueFile(name, job, file)))
        found.push(file.key);
    }),
  );
  if (found.length > 0)
    logger.info("Files were found without an event", { job: name, files: found.length, first: found[0] });
}

/** The jobs that are known to have a model. */
const trained = new Set<string>();

/** Returns false if this version of the file has been queued before. */
async function queueFile(name: string, job: Job, file: S3InputFile): Promise<boolean> {
  const folder = { ...folderRequest(name, job, "drop", file.modifiedAt), id: dropId(file), noticedAt: Date.now() };
  const alone = { ...folder, inputs: [file.key], since: undefined };
  if (job.onDrop === "none") return addRequest(alone, "pending");
  const model = job.onDrop === "run" ? undefined : taskNamed(job.onDrop).appliesModel;
  if (model && !trained.has(name) && (await model.hasModel(models, name))) trained.add(name);
  // There is nothing to predict with before the first run, so the first drop makes one.
  if (trained.has(name)) return addRequest({ ...alone, task: job.onDrop }, "drops");
  return addRequest(readsOnlyNewFiles(job) ? alone : folder, "drops");
}

async function hasFiles(prefix: string): Promise<boolean> {
  for await (const { files } of stores.inputs.pages(prefix)) if (files.length > 0) return true;
  return false;
}

/** Whether the job needs to hear of a new file with this key. */
function wants(job: Job, key: string): boolean {
  if (!watchesFolder(job) || !key.startsWith(job.prefix)) return false;
  const path = key.slice(job.prefix.length);
  return isDataPath(path) && selector(job.settings)(path);
}

const readsOnlyNewFiles = (job: Job): boolean => keepsHistory(job) || taskNamed(job.task).incremental !== undefined;
