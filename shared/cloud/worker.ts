import type { CloudWatchClient } from "@aws-sdk/client-cloudwatch";
import { StoreError } from "../core/errors.ts";
import type { RunRef } from "../core/names.ts";
import { runOnce, runSteps } from "../engine/execute.ts";
import type { EachStep, OnceStep, RunState } from "../engine/stage.ts";
import { stagesOf } from "../engine/stage.ts";
import { HeldScratch } from "../stores/held-scratch.ts";
import type { Stores } from "../stores/stores.ts";
import { findRecord } from "../tables/records.ts";
import { checkRequest, taskNamed } from "../tasks/registry.ts";
import type { CloudStores } from "./clients.ts";
import { fenced } from "./commit-fence.ts";
import type { Job, WorkerConfig } from "./deployment.ts";
import { type Envelope, type Pulling, type Queued, usageSoFar, type WorkerEvent } from "./envelope.ts";
import { checkEffort, checkRunFits, fitsOneInvocation } from "./limits.ts";
import { queueByHand } from "./manual-start.ts";
import { Meter } from "./meter.ts";
import type { Partitions } from "./partitions.ts";
import { pullSome } from "./pulling.ts";
import { loadStarted, type StartedRun } from "./queued-runs.ts";
import { type IndexRange, isSmall, rangesOf } from "./ranges.ts";
import { inputsOf } from "./run-inputs.ts";
import { asTally, type Tally, totalUsage, type Usage } from "./usage.ts";

type Progress = Pick<Envelope, "state" | "finished">;
type Pulled = Pulling["pulled"];

/** A state's output must stay small. */
const MAX_WARNINGS = 20;

/** The run is too large for its first invocation to do alone. */
class Outgrown extends Error {}

interface WorkerParts {
  readonly stores: CloudStores;
  readonly partitions: Partitions;
  readonly cloudWatch: CloudWatchClient;
  readonly workerConfig: WorkerConfig;
  readonly jobs: ReadonlyMap<string, Job>;
}

/** Does the work of one state of the machine: a pull, the plan, a stage that runs once, or one range of a Map. */
export class Worker {
  readonly #stores: CloudStores;
  readonly #partitions: Partitions;
  readonly #cloudWatch: CloudWatchClient;
  readonly #workerConfig: WorkerConfig;
  readonly #jobs: ReadonlyMap<string, Job>;
  readonly #meter: Meter;

  constructor({ stores, partitions, cloudWatch, workerConfig, jobs }: WorkerParts) {
    this.#stores = stores;
    this.#partitions = partitions;
    this.#cloudWatch = cloudWatch;
    this.#workerConfig = workerConfig;
    this.#jobs = jobs;
    this.#meter = new Meter(stores);
  }

  async handle(event: WorkerEvent): Promise<Envelope | Tally | Pulling | Queued> {
    if ("each" in event) {
      const [, usage] = await this.#meter.measure(() => this.#each(event.each, event.state, event.range));
      return asTally(usage);
    }
    const { job, runId } = "once" in event ? event.envelope.state : (event.plan ?? {});
    if (typeof job !== "string" || typeof runId !== "string")
      return queueByHand({ job }, event.execution, this.#jobs, this.#stores.models);
    const attempt = { job, runId, redriveCount: event.execution?.RedriveCount };
    const stores = { ...this.#stores, models: fenced(this.#stores.models, attempt) };
    const [outcome, used] = await this.#meter.measure(() =>
      "once" in event
        ? this.#once(event.once, event.envelope.state, stores)
        : this.#begin({ job, runId }, event.plan?.pulled, stores),
    );
    const earlier = "once" in event ? usageSoFar(event.envelope) : (event.plan?.usage ?? {});
    // The states that invoke nothing are paid for too: the choice after a pull or a plan, the end, or a loop's choice.
    const usageWith = (transitions: number): Usage => totalUsage([used, earlier, { transitions }]);
    if ("more" in outcome) return { job, runId, finished: false, pulled: outcome, usage: usageWith(1) };
    const { steps } = taskNamed(outcome.state.task).workflow;
    const endsLoop =
      "once" in event && steps.some((step) => step.kind === "loop" && step.steps.at(-1)?.name === event.once);
    return {
      ...outcome,
      ranges: rangesOf(steps, outcome.state, this.#workerConfig.concurrency),
      usage: usageWith("plan" in event ? 2 : Number(endsLoop)),
      spent: {},
    };
  }

  /** Pulls, if there is more to pull. Otherwise it plans, so that the plan has a whole invocation to itself. */
  async #begin(run: RunRef, pulled: Pulled | undefined, stores: CloudStores): Promise<Progress | Pulled> {
    const started = await loadStarted(stores.models, run);
    if (!started.source || pulled?.more === false) return this.#plan(started, stores);
    const { more, points, warnings } = await pullSome(started, started.source, this.#cloudWatch, stores.objects);
    return { more, points, warnings: warnings.slice(0, MAX_WARNINGS) };
  }

  async #plan(run: StartedRun, cloud: CloudStores): Promise<Progress> {
    const { request, inputs } = await inputsOf(checkRequest(run), cloud);
    const { plan, steps } = taskNamed(request.task).workflow;
    const objects = new HeldScratch(cloud.objects);
    const stores = { objects, models: cloud.models, inputs };
    const state = await plan(request, stores);
    const settings = request.checked;
    // Some tasks size their work only after the plan, so each step that spreads decides anew. The machine then starts
    // from the plan, and repeats harmlessly whatever was done here.
    const spread = async (step: EachStep, current: RunState): Promise<void> => {
      const fits = isSmall(current, settings, this.#workerConfig) && (await fitsOneInvocation(step, current, stores));
      if (!fits) {
        await checkRunFits(current, settings, this.#workerConfig, objects);
        throw new Outgrown();
      }
      for (let index = 0; index < current[step.over]; index++) await step.run(current, index, stores);
    };
    try {
      await runSteps(steps, state, stores, { spread });
    } catch (error) {
      if (!(error instanceof Outgrown)) throw error;
      await objects.release();
      return { state, finished: false };
    }
    await this.#show(run);
    return { state, finished: true };
  }

  async #once(name: string, from: RunState, stores: Stores): Promise<Progress> {
    const step = stageOf(from, name) as OnceStep;
    const state = await runOnce(step, from, stores);
    const last = taskNamed(state.task).workflow.steps.at(-1);
    const finished = last?.kind === "loop" ? last.steps.at(-1) === step && state.done : last === step;
    if (finished) await this.#show(state);
    return { state, finished };
  }

  async #each(name: string, state: RunState, [first, end]: IndexRange): Promise<void> {
    const step = stageOf(state, name) as EachStep;
    await checkEffort(step, state, end - first, this.#stores);
    for (let index = first; index < end; index++) await step.run(state, index, this.#stores);
  }

  async #show(run: RunRef): Promise<void> {
    const record = await findRecord(this.#stores.models, run);
    if (!record) throw new StoreError(`Run ${run.runId} ended without a result. Run the job again.`);
    await this.#partitions.register(record);
  }
}

function stageOf({ task }: RunState, name: string): OnceStep | EachStep {
  const step = stagesOf(taskNamed(task).workflow).find((stage) => stage.name === name);
  if (step) return step;
  throw new StoreError(`This run began before a deployment that removed its stage ${name}. Run the job again.`);
}
