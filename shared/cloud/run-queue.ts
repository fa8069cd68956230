import { isDeepStrictEqual } from "node:util";
import { pack, unpack } from "../stores/pack.ts";
import { mapReads } from "../stores/reads.ts";
import type { ModelStore } from "../stores/stores.ts";
import { mark, type QueuedRun } from "./queued-runs.ts";

/** Where a request waits in the model store, by what it waits for. */
const LANES = {
  /** Only for the job to be free. */
  ready: "queue/",
  /** Also for the least interval between runs. */
  drops: "drops/",
  /** For a run that something else starts. These are files for a job's history. */
  pending: "pending/",
} as const;

export type Lane = keyof typeof LANES;

/** From each lane. The starter reads and deletes them well within its two minutes. */
export const MAX_MERGED_REQUESTS = 3000;

/** The requests of one job that no run has served yet. */
export class RunQueue {
  readonly #models: ModelStore;
  readonly #job: string;

  constructor(models: ModelStore, job: string) {
    this.#models = models;
    this.#job = job;
  }

  /** Returns false, and adds nothing, if the request has been queued before. */
  async add(request: QueuedRun, lane: Lane): Promise<boolean> {
    const seen = `seen/${request.id}`;
    if (await this.#models.get(this.#job, seen)) return false;
    await this.#models.create(this.#job, LANES[lane] + request.id, pack(request));
    await mark(this.#models, this.#job, seen);
    return true;
  }

  /** Oldest first. */
  async read(lane: Lane, limit = MAX_MERGED_REQUESTS): Promise<QueuedRun[]> {
    const names = (await this.#models.list(this.#job, LANES[lane])).reverse().slice(0, limit);
    const stored = await mapReads(names, (name) => this.#models.get(this.#job, name));
    return stored.flatMap((bytes) => (bytes ? [unpack<QueuedRun>(bytes, `A request of job ${this.#job}`)] : []));
  }

  /** The oldest request, with those after it that one run can serve as well. */
  async readAlike(lane: Lane): Promise<QueuedRun[]> {
    const requests = await this.read(lane);
    const end = requests.findIndex((request) => !isDeepStrictEqual(kindOf(request), kindOf(requests[0])));
    return end < 0 ? requests : requests.slice(0, end);
  }

  async remove(ids: readonly string[]): Promise<void> {
    const removed = new Set(ids);
    for (const prefix of Object.values(LANES)) {
      const names = (await this.#models.list(this.#job, prefix)).filter((name) =>
        removed.has(name.slice(prefix.length)),
      );
      await mapReads(names, (name) => this.#models.delete(this.#job, name));
    }
  }
}

const kindOf = ({ cause, task, settings, id }: QueuedRun): unknown => [cause, task, settings, cause === "retry" && id];
