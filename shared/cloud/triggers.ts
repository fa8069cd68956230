// Turns what happens outside into requests.

import { unescape as unescapeQuery } from "node:querystring";
import { listed } from "../core/wording.ts";
import { isDataPath } from "../stores/local-inputs.ts";
import { mapReads } from "../stores/reads.ts";
import type { S3InputFile } from "../stores/s3-inputs.ts";
import { selector } from "../stores/selection.ts";
import { taskNamed } from "../tasks/registry.ts";
import type { CloudStores } from "./clients.ts";
import { type Job, keepsHistory, watchesFolder } from "./deployment.ts";
import { checkFolder } from "./folder-check.ts";
import { type Command, dropId, folderRequest, type QueuedRun, queuedRunId } from "./queued-runs.ts";
import { RunQueue } from "./run-queue.ts";

/** What matters of an S3 "Object Created" event. */
export interface Drop {
  readonly detail: { readonly object: { readonly key: string } };
}

export interface Triggered {
  /** The jobs that may now have a run to start. */
  readonly jobs: readonly string[];
  /** Why there are none, where the user should know. */
  readonly reason?: string;
}

export class Triggers {
  readonly #jobs: ReadonlyMap<string, Job>;
  readonly #stores: CloudStores;
  readonly #trained = new Set<string>();

  constructor(jobs: ReadonlyMap<string, Job>, stores: CloudStores) {
    this.#jobs = jobs;
    this.#stores = stores;
  }

  /** Queues the file for each job that reads its folder. */
  async onDrop({ detail: { object } }: Drop): Promise<Triggered> {
    // S3 encodes keys in some of its events and not in others, so the bucket decides which was meant.
    const keys = [...new Set([object.key, unescapeQuery(object.key.replaceAll("+", " "))])];
    if (!keys.some((key) => this.#jobsOver(key).length > 0)) {
      const folders = listed([...new Set([...this.#jobs.values()].flatMap(({ prefix }) => prefix ?? []))]);
      return { jobs: [], reason: isDataPath(object.key) ? `It lies in no job's folder: ${folders}` : undefined };
    }
    let isWanted = false;
    for (const key of keys) {
      const jobs = this.#jobsOver(key).filter(([, job]) => wants(job, key));
      isWanted ||= jobs.some(([, job]) => job.onDrop !== "run" || readsOnlyNewFiles(job));
      const file = jobs.length > 0 && (await this.#stores.inputs.find(key));
      if (!file) continue;
      for (const [name, job] of jobs) await this.#queueFile(name, job, file);
      return { jobs: jobs.filter(([, { onDrop }]) => onDrop !== "none").map(([name]) => name) };
    }
    return { jobs: [], reason: isWanted ? "It was deleted before it could be read." : undefined };
  }

  /** Queues the files in a job's folder that no event has announced, and returns their addresses. */
  async onCheck(name: string): Promise<string[]> {
    const [job, found] = [this.#jobs.get(name), [] as string[]];
    if (!job || !watchesFolder(job)) return found;
    await checkFolder({ job: name, prefix: job.prefix }, this.#stores, (files) =>
      mapReads(files, async (file) => {
        const isWanted = wants(job, file.key.replace(/^s3:\/\/[^/]+\//, ""));
        if (isWanted && (await this.#queueFile(name, job, file))) found.push(file.key);
      }),
    );
    return found;
  }

  /** Returns false if this version of the file has been queued before. */
  async #queueFile(name: string, job: Job, file: S3InputFile): Promise<boolean> {
    const folder = { ...folderRequest(name, job, "drop", file.modifiedAt), id: dropId(file), noticedAt: Date.now() };
    const alone = { ...folder, inputs: [file.key], since: undefined };
    const queue = new RunQueue(this.#stores.models, name);
    if (job.onDrop === "none") return queue.add(alone, "pending");
    // There is nothing to predict with before the first run, so the first drop makes one.
    if (job.onDrop !== "run" && (await this.#hasModel(name, job.onDrop)))
      return queue.add({ ...alone, task: job.onDrop }, "drops");
    return queue.add(readsOnlyNewFiles(job) ? alone : folder, "drops");
  }

  async onSchedule(name: string, time: string): Promise<Triggered> {
    const job = this.#jobs.get(name);
    if (!job) return { jobs: [], reason: "The job has been removed." };
    // A rate() fires as soon as it is deployed, before anyone could have put a file there.
    if (job.prefix !== undefined && !(await this.#hasFiles(job.prefix)))
      return { jobs: [], reason: "The job's folder has no data files yet." };
    const at = Date.parse(time);
    const request = { ...folderRequest(name, job, "schedule", at), id: queuedRunId(at, "schedule") };
    // The files for its history are waiting in the queue.
    await new RunQueue(this.#stores.models, name).add(
      keepsHistory(job) ? { ...request, inputs: [] } : request,
      "ready",
    );
    return { jobs: [name] };
  }

  /** A command's flags win over the settings with which its job was deployed. */
  forCommand({ command }: Command): QueuedRun {
    const job = this.#jobs.get(command.job);
    const deployed = job?.task === command.task ? job.settings : {};
    return { ...command, cause: "command", settings: { ...deployed, ...command.settings } };
  }

  #jobsOver(key: string): [string, Job][] {
    return [...this.#jobs].filter(([, { prefix }]) => prefix !== undefined && key.startsWith(prefix));
  }

  async #hasFiles(prefix: string): Promise<boolean> {
    for await (const { files } of this.#stores.inputs.pages(prefix)) if (files.length > 0) return true;
    return false;
  }

  async #hasModel(job: string, task: string): Promise<boolean> {
    if (this.#trained.has(job)) return true;
    if (await taskNamed(task).appliesModel?.hasModel(this.#stores.models, job)) this.#trained.add(job);
    return this.#trained.has(job);
  }
}

/** Whether the job needs to hear of a new file with this key. */
function wants(job: Job, key: string): boolean {
  if (!watchesFolder(job)) return false;
  const path = key.slice(job.prefix.length);
  return isDataPath(path) && selector(job.settings)(path);
}

const readsOnlyNewFiles = (job: Job): boolean => keepsHistory(job) || taskNamed(job.task).incremental !== undefined;
