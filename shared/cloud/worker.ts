import { StoreError } from "../core/errors.ts";
import type { RunRef } from "../core/names.ts";
import { runSteps } from "../engine/execute.ts";
import { Slot } from "../engine/scratch.ts";
import type { CheckedRequest, EachStep, OnceStep, RunState } from "../engine/stage.ts";
import { stagesOf } from "../engine/stage.ts";
import { HeldScratch } from "../stores/held-scratch.ts";
import { unpack } from "../stores/pack.ts";
import type { InputFile, Inputs } from "../stores/stores.ts";
import { findRecord } from "../tables/records.ts";
import { checkRequest, taskNamed } from "../tasks/registry.ts";
import type { CloudStores } from "./clients.ts";
import type { WorkerConfig } from "./deployment.ts";
import { type Envelope, usageSoFar, type WorkerEvent } from "./envelope.ts";
import { checkFiles, checkRunFits } from "./limits.ts";
import { Meter } from "./meter.ts";
import type { Partitions } from "./partitions.ts";
import { fingerprint, loadStarted } from "./queued-runs.ts";
import { type IndexRange, isSmall, rangesOf } from "./ranges.ts";
import { asTally, type Tally, totalUsage } from "./usage.ts";

type Progress = Pick<Envelope, "state" | "finished">;

/** The run is too large for its first invocation to do alone. */
class Outgrown extends Error {}

/** Does the work of one state of the machine: the plan, a stage that runs once, or one range of a Map. */
export class Worker {
  readonly #stores: CloudStores;
  readonly #partitions: Partitions;
  readonly #workerConfig: WorkerConfig;
  readonly #meter: Meter;

  constructor(stores: CloudStores, partitions: Partitions, workerConfig: WorkerConfig) {
    this.#stores = stores;
    this.#partitions = partitions;
    this.#workerConfig = workerConfig;
    this.#meter = new Meter(stores);
  }

  async handle(event: WorkerEvent): Promise<Envelope | Tally> {
    if ("each" in event) {
      const [, usage] = await this.#meter.measure(() => this.#each(event.each, event.state, event.range));
      return asTally(usage);
    }
    const [{ state, finished }, usage] = await this.#meter.measure(() =>
      "plan" in event ? this.#plan(event.plan) : this.#once(event.once, event.envelope.state),
    );
    const { steps } = taskNamed(state.task).workflow;
    const endsLoop =
      "once" in event && steps.some((step) => step.kind === "loop" && step.steps.at(-1)?.name === event.once);
    // The states that invoke nothing are paid for too: the choice of a task and the end, or a loop's choice.
    const others = "plan" in event ? { transitions: 2 } : usageSoFar(event.envelope);
    return {
      state,
      finished,
      ranges: rangesOf(steps, state, this.#workerConfig.concurrency),
      usage: totalUsage([usage, others, { transitions: Number(endsLoop) }]),
      spent: {},
    };
  }

  async #plan(run: RunRef): Promise<Progress> {
    const { models } = this.#stores;
    const request = checkRequest(await loadStarted(models, run));
    const { plan, steps } = taskNamed(request.task).workflow;
    const objects = new HeldScratch(this.#stores.objects);
    const stores = { objects, models, inputs: this.#pinnedInputs(request) };
    const state = await plan(request, stores);
    const settings = request.checked;
    // Some tasks size their work only after the plan, so each step that spreads decides anew. The machine then starts
    // from the plan, and repeats harmlessly whatever was done here.
    const spread = async (step: EachStep, current: RunState): Promise<void> => {
      if (!isSmall(current, settings, this.#workerConfig)) {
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

  async #once(name: string, from: RunState): Promise<Progress> {
    const step = stageOf(from, name) as OnceStep;
    const state = await step.run(from, this.#stores);
    const last = taskNamed(state.task).workflow.steps.at(-1);
    const finished = last?.kind === "loop" ? last.steps.at(-1) === step && state.done : last === step;
    if (finished) await this.#show(state);
    return { state, finished };
  }

  async #each(name: string, state: RunState, [first, end]: IndexRange): Promise<void> {
    const step = stageOf(state, name) as EachStep;
    for (let index = first; index < end; index++) await step.run(state, index, this.#stores);
  }

  async #show(run: RunRef): Promise<void> {
    const record = await findRecord(this.#stores.models, run);
    if (!record) throw new StoreError(`Run ${run.runId} ended without a result. Run the job again.`);
    await this.#partitions.register(record);
  }

  /** A second attempt must plan the same files as the first, whose centroids and tables it may find in place. */
  #pinnedInputs(request: CheckedRequest): Inputs {
    const { objects, inputs } = this.#stores;
    return {
      stream: (file, range) => inputs.stream(file, range),
      asLocalFile: (file) => inputs.asLocalFile(file),
      async list(patterns) {
        const slot = new Slot<InputFile[]>(`listing-${fingerprint(patterns)}`);
        const pinned = await objects.get(slot.key(request));
        if (pinned) return unpack(pinned, objects.address(slot.key(request)), "outline");
        const isMain = fingerprint(patterns) === fingerprint(request.inputs);
        const files = await inputs.since(isMain ? request.since : undefined).list(patterns);
        checkFiles(files, request.checked);
        await slot.put(objects, request, files);
        return files;
      },
    };
  }
}

function stageOf({ task }: RunState, name: string): OnceStep | EachStep {
  const step = stagesOf(taskNamed(task).workflow).find((stage) => stage.name === name);
  if (step) return step;
  throw new StoreError(`This run began before a deployment that removed its stage ${name}. Run the job again.`);
}
