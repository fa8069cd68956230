// Does the work of one state of the machine: a pull, the plan, a stage that runs once, or one range of a Map.

import { CloudWatchClient } from "@aws-sdk/client-cloudwatch";
import { PATIENT } from "../../shared/cloud/clients.ts";
import type { Envelope, ExecutionContext, Pulling, Queued, WorkerEvent } from "../../shared/cloud/envelope.ts";
import { checkEffort, checkRunFits, fitsOneInvocation } from "../../shared/cloud/limits.ts";
import { catalogOf, register } from "../../shared/cloud/partitions.ts";
import { pullSome } from "../../shared/cloud/pulling.ts";
import type { StartedRun } from "../../shared/cloud/queued-runs.ts";
import { isSmall, itinerary, rangesOf, type Visit } from "../../shared/cloud/ranges.ts";
import { asTally, type Tally, type Usage, usageSoFar } from "../../shared/cloud/usage.ts";
import { StoreError } from "../../shared/core/errors.ts";
import { committedRecord } from "../../shared/engine/commit.ts";
import { runOnce, runSteps } from "../../shared/engine/execute.ts";
import type { EachStep, OnceStep, RunState } from "../../shared/engine/stage.ts";
import { holdingScratch } from "../../shared/stores/held-scratch.ts";
import { ignoring } from "../../shared/stores/ignoring.ts";
import { TEMPORARY_DAYS } from "../../shared/stores/keys.ts";
import type { ModelStore } from "../../shared/stores/stores.ts";
import { checkRequest, stageNamed, taskNamed } from "../../shared/tasks/registry.ts";
import { fenced } from "../commit-fence.ts";
import { deployment, stores } from "../environment.ts";
import { queueByHand } from "../manual-start.ts";
import { findStarted } from "../notes.ts";
import { readMeter, startMeter } from "./meter.ts";
import { inputsOf } from "./run-inputs.ts";

/** A state's output must stay small. */
const MAX_WARNINGS = 20;

/** The run is too large for its first invocation to do alone. */
class Outgrown extends Error {}

const catalog = catalogOf(deployment.database);
const cloudWatch = new CloudWatchClient(PATIENT);

export async function work(event: WorkerEvent): Promise<Envelope | Tally | Pulling | Queued> {
  startMeter();
  if ("plan" in event) return begin(event.plan ?? {}, event.execution);
  if ("once" in event) return workOnce(event.once, event.envelope, event.execution);
  const { each, state, range } = event;
  // An execution keeps the version of the workers that it began with, so they know all its stages.
  const step = stageNamed(state, each) as EachStep;
  await checkEffort(step, state, range[1] - range[0], stores);
  for (let index = range[0]; index < range[1]; index++) await step.run(state, index, stores);
  return asTally(readMeter());
}

/** Pulls, if there is more to pull. Otherwise it plans, so that the plan has a whole invocation to itself. */
async function begin(input: Partial<Pulling>, execution?: ExecutionContext): Promise<Envelope | Pulling | Queued> {
  const { job, runId, pulled, usage = {} } = input;
  if (typeof job !== "string" || typeof runId !== "string") return queueByHand({ job }, execution);
  const run = await findStarted({ job, runId });
  if (!run) {
    throw new StoreError(
      `Job ${job} has started no run ${runId} in the last ${TEMPORARY_DAYS} days. To run the job, leave runId out of the execution's input.`,
    );
  }
  // The states that invoke nothing are paid for too: the choice that follows this one, and the end.
  if (!run.source || pulled?.more === false)
    return reply(...(await planAndTry(run, fenced(run, execution?.RedriveCount))), usage, { transitions: 2 });
  const { more, points, warnings } = await pullSome(run, run.source, cloudWatch, stores.objects);
  const news = { more, points, warnings: warnings.slice(0, MAX_WARNINGS) };
  return { job, runId, finished: false, pulled: news, usage: readMeter(usage, { transitions: 1 }) };
}

/** Plans the run, and does all of it if it is small. */
async function planAndTry(run: StartedRun, models: ModelStore): Promise<[RunState, finished: boolean]> {
  const { request, inputs } = await inputsOf(checkRequest(run));
  const { plan, steps } = taskNamed(request.task).workflow;
  const held = { objects: holdingScratch(stores.objects), models, inputs };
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
  const finished = await runSteps(steps, state, held, { spread }).catch(ignoring(Outgrown));
  if (!finished) await held.objects.release();
  return [state, finished !== undefined];
}

const wayOf = (state: RunState): Visit[] =>
  itinerary(taskNamed(state.task).workflow.steps, state, deployment.concurrency);

async function workOnce(name: string, envelope: Envelope, execution?: ExecutionContext): Promise<Envelope> {
  const way = wayOf(envelope.state);
  const { step, endsLoop } = way.find((visit) => visit.step.name === name) as Visit;
  const models = fenced(envelope.state, execution?.RedriveCount);
  const state = await runOnce(step as OnceStep, envelope.state, { ...stores, models });
  const finished = step === way.at(-1)?.step && (!endsLoop || state.done);
  return reply(state, finished, usageSoFar(envelope), { transitions: Number(endsLoop) });
}

/** Shows a finished run to Athena. `others` is what the execution has used besides this invocation. */
async function reply(state: RunState, finished: boolean, ...others: Partial<Usage>[]): Promise<Envelope> {
  if (finished) await register(catalog, await committedRecord(stores.models, state), stores);
  return { state, finished, ranges: rangesOf(wayOf(state)), usage: readMeter(...others), spent: {} };
}
