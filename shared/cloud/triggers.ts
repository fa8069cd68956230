// Turns what happens outside into requests.

import { unescape as unescapeQuery } from "node:querystring";
import { parseDuration } from "../core/duration.ts";
import { isDataPath } from "../stores/local-inputs.ts";
import type { S3Inputs } from "../stores/s3-inputs.ts";
import { taskNamed } from "../tasks/registry.ts";
import type { CloudStores } from "./clients.ts";
import type { Job } from "./deployment.ts";
import { type Command, type QueuedRun, queuedRunId } from "./queued-runs.ts";

/** What matters of an S3 "Object Created" event. */
export interface Drop {
  readonly time: string;
  readonly detail: { readonly object: { readonly key: string; readonly etag?: string; readonly sequencer?: string } };
}

export class Triggers {
  readonly #jobs: ReadonlyMap<string, Job>;
  readonly #stores: CloudStores;
  readonly #trained = new Set<string>();

  constructor(jobs: ReadonlyMap<string, Job>, stores: CloudStores) {
    this.#jobs = jobs;
    this.#stores = stores;
  }

  /** The run to queue. For a data file that starts none, the reason as text, or undefined if the job is set to ignore it. */
  async forDrop({ time, detail: { object } }: Drop): Promise<QueuedRun | string | undefined> {
    const { key, etag, sequencer } = object;
    if (!isDataPath(key)) return undefined;
    const name = key.slice(0, Math.max(0, key.indexOf("/")));
    const job = this.#jobs.get(name);
    if (!job) return `It lies in no job's folder. The jobs are ${[...this.#jobs.keys()].join(", ")}.`;
    if (job.onDrop === "none") return undefined;
    const request = wholeFolder(name, job, "drop", Date.parse(time), [key, etag, sequencer]);
    // There is nothing to predict with before the first run, so the first drop makes one.
    const predicts = job.onDrop !== "run" && (await this.#hasModel(name, job.onDrop));
    if (!predicts && !taskNamed(job.task).incremental) return request;
    const address = await findDropped(this.#stores.inputs, key);
    if (address === undefined) return "It was deleted before it could be read.";
    const only = { ...request, inputs: [address], since: undefined };
    return predicts ? { ...only, task: job.onDrop } : only;
  }

  /** Nothing, if the job has been removed since its schedule fired. */
  forSchedule(name: string, time: string): QueuedRun | undefined {
    const job = this.#jobs.get(name);
    return job && wholeFolder(name, job, "schedule", Date.parse(time), "schedule");
  }

  /** A command's flags win over the settings with which its job was deployed. */
  forCommand({ command }: Command): QueuedRun {
    const job = this.#jobs.get(command.job);
    const deployed = job?.task === command.task ? job.settings : {};
    return { ...command, cause: "command", settings: { ...deployed, ...command.settings } };
  }

  async #hasModel(job: string, task: string): Promise<boolean> {
    if (this.#trained.has(job)) return true;
    if (await taskNamed(task).appliesModel?.hasModel(this.#stores.models, job)) this.#trained.add(job);
    return this.#trained.has(job);
  }
}

function wholeFolder(
  name: string,
  { task, settings, lookback }: Job,
  cause: QueuedRun["cause"],
  at: number,
  identity: unknown,
): QueuedRun {
  const since = lookback === undefined ? undefined : at - parseDuration(lookback);
  return { id: queuedRunId(at, identity), job: name, task, settings, cause, inputs: [`${name}/`], since };
}

/** S3 encodes keys in some of its events and not in others, so the bucket decides which was meant. */
async function findDropped(inputs: S3Inputs, key: string): Promise<string | undefined> {
  const decoded = unescapeQuery(key.replaceAll("+", " "));
  const file = (await inputs.find(key)) ?? (decoded === key ? undefined : await inputs.find(decoded));
  return file?.key;
}
