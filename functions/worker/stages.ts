// Does the work of one state of the machine: a pull, the plan, a stage that runs once, or one range of a Map.

import { CloudWatchClient } from "@aws-sdk/client-cloudwatch";
import { PATIENT } from "../../shared/cloud/clients.ts";
import { type Envelope, type Pulling, type Queued, usageSoFar, type WorkerEvent } from "../../shared/cloud/envelope.ts";
import { checkEffort, checkRunFits, fitsOneInvocation } from "../../shared/cloud/limits.ts";
import { Partitions } from "../../shared/cloud/partitions.ts";
import { pullSome } from "../../shared/cloud/pulling.ts";
import type { StartedRun } from "../../shared/cloud/queued-runs.ts";
import { type IndexRange, isSmall, rangesOf } from "../../shared/cloud/ranges.ts";
import { asTally, type Tally, totalUsage, type Usage } from "../../shared/cloud/usage.ts";
import { StoreError } from "../../shared/core/errors.ts";
import type { RunRef } from "../../shared/core/names.ts";
import { runOnce, runSteps } from "../../shared/engine/execute.ts";
import { type EachStep, type OnceStep, type RunState, stagesOf } from "../../shared/engine/stage.ts";
import { HeldScratch } from "../../shared/stores/held-scratch.ts";
import { TEMPORARY_DAYS } from "../../shared/stores/keys.ts";
import type { ModelStore } from "../../shared/stores/stores.ts";
import { findRecord } from "../../shared/tables/records.ts";
import { checkRequest, taskNamed } from "../../shared/tasks/registry.ts";
import { fenced } from "../commit-fence.ts";
import { deployment, stores } from "../environment.ts";
import { queueByHand } from "../manual-start.ts";
import { findStarted } from "../notes.ts";
import { measure } from "./meter.ts";
import { inputsOf } from "./run-inputs.ts";

type Progress = Pick<Envelope, "state" | "finished">;
type Pulled = Pulling["pulled"];

/** A state's output must stay small. */
const MAX_WARNINGS = 20;

/** The run is too large for its first invocation to do alone. */
class Outgrown extends Error {}

const partitions = new Partitions(deployment.database, stores);
const cloudWatch = new CloudWatchClient(PATIENT);

export async function work(event: WorkerEvent): Promise<Envelope | Tally | Pulling | Queued> {
  if ("each" in event) return asTally((await measure(() => workThrough(event.each, event.state, event.range)))[1]);
  const { job, runId } = "once" in event ? event.envelope.state : (event.plan ?? {});
  if (typeof job !== "string" || typeof runId !== "string") return queueByHand({ job }, event.execution);
  const models = fenced({ job, runId, redriveCount: event.execution?.RedriveCount });
  const [outcome, used] = await measure(() =>
    "once" in event
      ? workOnce(event.once, event.envelope.state, models)
      : begin({ job, runId }, event.plan?.pulled, models),
  );
  const earlier = "once" in event ? usageSoFar(event.envelope) : (event.plan?.usage ?? {});
  // The states that invoke nothing are paid for too: the choice after a pull or a plan, the end, or a loop's choice.
  const usageWith = (transitions: number): Usage => totalUsage([used, earlier, { transitions }]);
  if ("more" in outcome) return { job, runId, finished: false, pulled: outcome, usage: usageWith(1) };
  const { steps } = taskNamed(outcome.state.task).workflow;
  const endsLoop =
    "once" in event && steps.some((step) => step.kind === "loop" && step.steps.at(-1)?.name === event.once);
  const usage = usageWith("plan" in event ? 2 : Number(endsLoop));
  return { ...outcome, ranges: rangesOf(steps, outcome.state, deployment.concurrency), usage, spent: {} };
}

/** Pulls, if there is more to pull. Otherwise it plans, so that the plan has a whole invocation to itself. */
async function begin(run: RunRef, pulled: Pulled | undefined, models: ModelStore): Promise<Progress | Pulled> {
  const started = await findStarted(run);
  if (!started) {
    throw new StoreError(
      `Job ${run.job} has started no run ${run.runId} in the last ${TEMPORARY_DAYS} days. To run the job, leave runId out of the execution's input.`,
    );
  }
  if (!started.source || pulled?.more === false) return planAndTry(started, models);
  const { more, points, warnings } = await pullSome(started, started.source, cloudWatch, stores.objects);
  return { more, points, warnings: warnings.slice(0, MAX_WARNINGS) };
}

/** Plans the run, and does all of it if it is small. */
async function planAndTry(run: StartedRun, models: ModelStore): Promise<Progress> {
  const { request, inputs } = await inputsOf(checkRequest(run));
  const { plan, steps } = taskNamed(request.task).workflow;
  const held = { objects: new HeldScratch(stores.objects), models, inputs };
  const state = await plan(request, held);
  // Some tasks size their work only after the plan, so each step that spreads decides anew. The machine then starts
  // from the plan, and repeats harmlessly whatever was done here.
  const spread = async (step: EachStep, current: RunState): Promise<void> => {
    if (!isSmall(current, request.checked, deployment) || !(await fitsOneInvocation(step, current, held))) {
      await checkRunFits(current, request.checked, deployment, held.objects);
      throw new Outgrown();
    }
    for (let index = 0; index < current[step.over]; index++) await step.run(current, index, held);
  };
  try {
    await runSteps(steps, state, held, { spread });
  } catch (error) {
    if (!(error instanceof Outgrown)) throw error;
    await held.objects.release();
    return { state, finished: false };
  }
  return finish(state);
}

/** An execution keeps the version of the workers that it began with, so they know all its stages. */
const stageOf = ({ task }: RunState, name: string): OnceStep | EachStep | undefined =>
  stagesOf(taskNamed(task).workflow).find((stage) => stage.name === name);

async function workOnce(name: string, from: RunState, models: ModelStore): Promise<Progress> {
  const step = stageOf(from, name) as OnceStep;
  const state = await runOnce(step, from, { ...stores, models });
  const last = taskNamed(state.task).workflow.steps.at(-1);
  const isLast = last?.kind === "loop" ? last.steps.at(-1) === step && state.done : last === step;
  return isLast ? finish(state) : { state, finished: false };
}

async function workThrough(name: string, state: RunState, [first, end]: IndexRange): Promise<void> {
  const step = stageOf(state, name) as EachStep;
  await checkEffort(step, state, end - first, stores);
  for (let index = first; index < end; index++) await step.run(state, index, stores);
}

async function finish(state: RunState): Promise<Progress> {
  const record = await findRecord(stores.models, state);
  if (!record) throw new StoreError(`Run ${state.runId} ended without a result. Run the job again.`);
  await partitions.register(record);
  return { state, finished: true };
}
