import { Duration } from "aws-cdk-lib";
import type { Function as Lambda } from "aws-cdk-lib/aws-lambda";
import * as sfn from "aws-cdk-lib/aws-stepfunctions";
import { LambdaInvoke } from "aws-cdk-lib/aws-stepfunctions-tasks";
import type { Construct } from "constructs";
import { MAX_RUN_DAYS, WORKER_MINUTES } from "../shared/cloud/deployment.ts";
import { CRASH, FINAL_ERRORS, KILLED, OUT_OF_MEMORY } from "../shared/cloud/failure.ts";
import { fieldOf } from "../shared/cloud/ranges.ts";
import { crashName, iterationName, PLAN_STATE, stateName } from "../shared/cloud/states.ts";
import type { EachStep, OnceStep, Step } from "../shared/engine/stage.ts";
import { TASKS } from "../shared/tasks/registry.ts";

const JITTERED = { interval: Duration.seconds(2), backoffRate: 2, jitterStrategy: sfn.JitterType.FULL };

/** The first rule that matches decides. A task that gives up is not caught, so that its execution can be redriven. */
const RETRIES: readonly sfn.RetryProps[] = [
  { errors: FINAL_ERRORS, maxAttempts: 0 },
  // Other runs may hold the account's concurrency for as long as a function can run.
  { ...JITTERED, errors: ["Lambda.TooManyRequestsException"], maxAttempts: 20, maxDelay: Duration.minutes(3) },
  // Faults of Lambda itself, a worker that died, and whatever outlasted the SDK's own retries.
  { ...JITTERED, errors: [sfn.Errors.ALL], maxAttempts: 5, maxDelay: Duration.seconds(30) },
];

/** Tells a worker which execution it works for, and how often that has been redriven. */
const CONTEXT = { execution: sfn.JsonPath.objectAt("$$.Execution") };

/** The workflows as one state machine: the plan, then a chain of states for each task. */
export function addPipeline(scope: Construct, worker: Lambda, concurrency: number): sfn.StateMachine {
  // An execution keeps its definition through a deployment, so that must name the code that it was made for.
  const version = worker.currentVersion;
  const end = new sfn.Succeed(scope, "Finished");
  const choice = new sfn.Choice(scope, "Choose the task").when(sfn.Condition.booleanEquals("$.finished", true), end);
  const plan = call(PLAN_STATE, { plan: sfn.JsonPath.entirePayload, ...CONTEXT }, choice);
  // A job with a source comes back until all is pulled, and once more for its plan.
  choice.when(sfn.Condition.isPresent("$.pulled"), plan);
  for (const { name: task, workflow } of TASKS) {
    choice.when(sfn.Condition.stringEquals("$.state.task", task), chain(task, workflow.steps, end));
  }
  const machine = new sfn.StateMachine(scope, "Machine", {
    definitionBody: sfn.DefinitionBody.fromChainable(plan),
    timeout: Duration.days(MAX_RUN_DAYS),
  });
  // All executions share the role, so it must reach earlier versions too.
  worker.grantInvoke(machine);
  return machine;

  /** The first state of steps that lead to `last`. */
  function chain(task: string, steps: readonly Step[], last: sfn.State): sfn.State {
    return steps.reduceRight((next, step): sfn.State => {
      if (step.kind !== "loop") return stage(task, step, next);
      const again = new sfn.Choice(scope, stateName(`${step.steps.at(-1)?.title}: check if done`, task));
      const first = chain(task, step.steps, again);
      again.when(sfn.Condition.booleanEquals("$.state.done", true), next).otherwise(first);
      return first;
    }, last);
  }

  function stage(task: string, step: OnceStep | EachStep, next: sfn.State): sfn.State {
    const name = stateName(step.title, task);
    if (step.kind === "once")
      return call(name, { once: step.name, envelope: sfn.JsonPath.entirePayload, ...CONTEXT }, next);
    return new sfn.Map(scope, name, {
      itemsPath: `$.ranges.${fieldOf(step)}`,
      itemSelector: {
        each: step.name,
        state: sfn.JsonPath.objectAt("$.state"),
        range: sfn.JsonPath.objectAt("$$.Map.Item.Value"),
      },
      maxConcurrency: concurrency,
      resultPath: `$.spent.${fieldOf(step)}`,
    })
      .itemProcessor(call(iterationName(step.title, task)))
      .next(next).startState;
  }

  /**
   * Invokes a worker. Lambda reports running out of memory under the same name as any other crash, and a retry rule
   * sees only names. So the first crash is caught, and its cause decides between failing and trying again.
   */
  function call(name: string, payload?: object, next?: sfn.IChainable): sfn.State {
    const first = invoke(name, payload, [{ errors: [CRASH], maxAttempts: 0 }, ...RETRIES]);
    const again = invoke(crashName(name, "again"), payload, RETRIES);
    const outOfMemory = new sfn.Fail(scope, crashName(name, "out of memory"), { error: OUT_OF_MEMORY });
    const diagnosis = new sfn.Choice(scope, crashName(name, "crashed"))
      .when(sfn.Condition.stringMatches("$.crash.Cause", `*${KILLED}*`), outOfMemory)
      .otherwise(again);
    first.addCatch(diagnosis, { errors: [CRASH], resultPath: "$.crash" });
    if (next) for (const state of [first, again]) state.next(next);
    return first;
  }

  function invoke(name: string, payload: object | undefined, retries: readonly sfn.RetryProps[]): LambdaInvoke {
    const state = new LambdaInvoke(scope, name, {
      lambdaFunction: version,
      payload: payload && sfn.TaskInput.fromObject(payload),
      payloadResponseOnly: true,
      retryOnServiceExceptions: false,
      taskTimeout: sfn.Timeout.duration(Duration.minutes(WORKER_MINUTES + 1)),
    });
    for (const retry of retries) state.addRetry(retry);
    return state;
  }
}
