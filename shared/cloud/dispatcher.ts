import { isDeepStrictEqual } from "node:util";
import { DAY } from "../job/duration.ts";
import { InputError } from "../job/errors.ts";
import { newRunId, type RunRef } from "../job/names.ts";
import { pack, unpack } from "../stores/pack.ts";
import { mapReads } from "../stores/reads.ts";
import type { CloudStores } from "./clients.ts";
import { MAX_RUN_DAYS } from "./deployment.ts";
import type { Executions } from "./executions.ts";
import { type Ending, failureOf } from "./failure.ts";
import {
  fingerprint,
  halvesOf,
  loadStarted,
  mark,
  type Order,
  readsFolder,
  type Started,
  saveStarted,
} from "./orders.ts";

/** One run's hold on its job. It ends with the execution, so there is no lease to renew, release or lose. */
interface Turn extends RunRef {
  readonly number: number;
  readonly startedAt: number;
  /** The ids of the orders that it serves. */
  readonly serves: readonly string[];
  /** Stands for the task, the settings and the files, where it reads the job's whole folder. */
  readonly listing?: string;
}

/** Called at least once for each way in which a run ends: a failed one may be redriven. */
type OnEnd = (started: Started, ending: Ending) => Promise<void>;

const QUEUE = "queue/";
const TURNS = "turns/";
const MAX_ORDERS_A_RUN = 1000;

/** Runs each job's orders one run at a time. Any call may be repeated, raced or cut short without losing an order. */
export class Dispatcher {
  readonly #stores: CloudStores;
  readonly #executions: Executions;
  readonly #onEnd: OnEnd;

  constructor(stores: CloudStores, executions: Executions, onEnd: OnEnd) {
    this.#onEnd = onEnd;
    this.#stores = stores;
    this.#executions = executions;
  }

  /** Queues an order, unless it has been queued before. */
  async accept(order: Order): Promise<void> {
    const { models } = this.#stores;
    if (await models.get(order.job, `seen/${order.id}`)) return;
    await models.create(order.job, QUEUE + order.id, pack(order));
    await mark(models, order.job, `seen/${order.id}`);
  }

  /** Step Functions may still call a run that has just ended running; the mark does not lag. */
  async noteEnd({ job, runId }: RunRef, ending: Ending): Promise<void> {
    const { models } = this.#stores;
    const name = `ended/${runId}/${ending.status}`;
    if (await models.get(job, name)) return;
    const started = await loadStarted(models, { job, runId });
    if (ending.status === "FAILED" && failureOf(ending) instanceof InputError) {
      for (const half of halvesOf(started)) await this.accept(half);
    }
    await this.#onEnd(started, ending);
    await mark(models, job, name);
  }

  /** Starts the job's next run, if it is free and an order waits. */
  async advance(job: string): Promise<RunRef | undefined> {
    const last = await this.#lastTurn(job);
    if (last && (await this.#isRunning(last))) return undefined;
    for (let orders = await this.#nextOrders(job); orders.length > 0; orders = await this.#nextOrders(job)) {
      const serves = orders.map(({ id }) => id);
      const order = { ...orders[orders.length - 1], inputs: [...new Set(orders.flatMap(({ inputs }) => inputs))] };
      const listing = readsFolder(order) ? await this.#listingOf(order) : undefined;
      // Events come late and in any order: the last run may have read these files already.
      const isStale = order.cause === "drop" && listing !== undefined && listing === last?.listing;
      if (!isStale) return this.#begin(order, last, { serves, listing });
      await this.#dequeue({ job, serves });
    }
    return undefined;
  }

  /** Starts an order at once, or not at all if its job is busy. */
  async startNow(order: Order): Promise<RunRef | undefined> {
    const last = await this.#lastTurn(order.job);
    const isRunning = last !== undefined && (await this.#isRunning(last));
    if (last?.serves.includes(order.id)) return last;
    return isRunning ? undefined : this.#begin(order, last, { serves: [order.id] });
  }

  async #begin(
    order: Order,
    last: Turn | undefined,
    claim: Pick<Turn, "serves" | "listing">,
  ): Promise<RunRef | undefined> {
    const { models } = this.#stores;
    // Run ids decide which run is the newest, so they must rise even where two clocks disagree.
    const startedAt = Math.max(Date.now(), (last?.startedAt ?? 0) + 1);
    const run = { job: order.job, runId: newRunId(startedAt), startedAt };
    const turn: Turn = { ...run, ...claim, number: (last?.number ?? 0) + 1 };
    await saveStarted(models, { ...order, ...run });
    const name = TURNS + String(turn.number).padStart(12, "0");
    if (!(await models.create(turn.job, name, pack(turn), { temporary: true }))) return undefined;
    await this.#executions.start(turn);
    await this.#dequeue(turn);
    return run;
  }

  async #lastTurn(job: string): Promise<Turn | undefined> {
    const { models } = this.#stores;
    const [name] = await models.list(job, TURNS, 1);
    return name === undefined ? undefined : unpack<Turn>(await models.get(job, name), `The last turn of job ${job}`);
  }

  /** Also finishes what a starter that died just after taking the turn left undone. */
  async #isRunning(turn: Turn): Promise<boolean> {
    const { models } = this.#stores;
    // Its marks may have expired by now.
    if (Date.now() - turn.startedAt > (MAX_RUN_DAYS + 1) * DAY) return false;
    if ((await models.list(turn.job, `ended/${turn.runId}/`, 1)).length === 0) {
      const status = await this.#executions.status(turn);
      if (status === "unknown") await this.#executions.start(turn);
      if (typeof status === "string") return true;
      await this.noteEnd(turn, status);
    }
    const queued = new Set(await models.list(turn.job, QUEUE));
    await this.#dequeue({ job: turn.job, serves: turn.serves.filter((id) => queued.has(QUEUE + id)) });
    return false;
  }

  /** The oldest order, with those after it that one run can serve as well. */
  async #nextOrders(job: string): Promise<Order[]> {
    const { models } = this.#stores;
    const names = (await models.list(job, QUEUE)).reverse().slice(0, MAX_ORDERS_A_RUN);
    const stored = await mapReads(names, (name) => models.get(job, name));
    const orders = stored.flatMap((bytes) => (bytes ? [unpack<Order>(bytes, `An order of job ${job}`)] : []));
    const kindOf = ({ cause, task, settings, id }: Order): unknown => [cause, task, settings, cause === "retry" && id];
    const end = orders.findIndex((order) => !isDeepStrictEqual(kindOf(order), kindOf(orders[0])));
    return end < 0 ? orders : orders.slice(0, end);
  }

  async #listingOf({ task, settings, inputs: [folder] }: Order): Promise<string> {
    return fingerprint([task, settings, await this.#stores.inputs.under(folder)]);
  }

  async #dequeue({ job, serves }: Pick<Turn, "job" | "serves">): Promise<void> {
    await mapReads(serves, (id) => this.#stores.models.delete(job, QUEUE + id));
  }
}
