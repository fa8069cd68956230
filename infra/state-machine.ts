import { Duration } from "aws-cdk-lib";
import type { IFunction, Function as Lambda } from "aws-cdk-lib/aws-lambda";
import {
  Choice,
  Condition,
  DefinitionBody,
  Errors,
  Fail,
  Map as ForEach,
  type IChainable,
  JitterType,
  JsonPath,
  type RetryProps,
  type State,
  StateMachine,
  Succeed,
  TaskInput,
  Timeout,
} from "aws-cdk-lib/aws-stepfunctions";
import { LambdaInvoke } from "aws-cdk-lib/aws-stepfunctions-tasks";
import { Construct } from "constructs";
import { MAX_RUN_DAYS } from "../shared/cloud/deployment.ts";
import { CRASH, FINAL_ERRORS, KILLED, OUT_OF_MEMORY } from "../shared/cloud/failure.ts";
import { fieldOf } from "../shared/cloud/ranges.ts";
import { crashName, iterationName, PLAN_STATE, stateName } from "../shared/cloud/states.ts";
import type { EachStep, OnceStep, Step } from "../shared/engine/stage.ts";
import { TASKS } from "../shared/tasks/registry.ts";
import { WORKER_TIMEOUT } from "./workers.ts";

const JITTERED = { interval: Duration.seconds(2), backoffRate: 2, jitterStrategy: JitterType.FULL };

/** The first rule that matches decides. A task that gives up is not caught, so that its execution can be redriven. */
const RETRIES: readonly RetryProps[] = [
  { errors: FINAL_ERRORS, maxAttempts: 0 },
  // Other runs may hold the account's concurrency for as long as a function can run.
  { ...JITTERED, errors: ["Lambda.TooManyRequestsException"], maxAttempts: 20, maxDelay: Duration.minutes(3) },
  // Faults of Lambda itself, a worker that died, and whatever outlasted the SDK's own retries.
  { ...JITTERED, errors: [Errors.ALL], maxAttempts: 5, maxDelay: Duration.seconds(30) },
];

/** Tells a worker which execution it works for, and how often that has been redriven. */
const CONTEXT = { execution: JsonPath.objectAt("$$.Execution") };

/** The workflows as one state machine: the plan, then a chain of states for each task. */
export class Pipeline extends Construct {
  readonly machine: StateMachine;
  readonly #worker: IFunction;
  readonly #concurrency: number;

  constructor(scope: Construct, id: string, worker: Lambda, concurrency: number) {
    super(scope, id);
    // An execution keeps its definition through a deployment, so that must name the code that it was made for.
    this.#worker = worker.currentVersion;
    this.#concurrency = concurrency;

    const end = new Succeed(this, "Finished");
    const choice = new Choice(this, "Choose the task").when(Condition.booleanEquals("$.finished", true), end);
    const plan = this.#task(PLAN_STATE, { plan: JsonPath.entirePayload, ...CONTEXT }, choice);
    // A job with a source comes back until all is pulled, and once more for its plan.
    choice.when(Condition.isPresent("$.pulled"), plan);
    for (const { name: task, workflow } of TASKS) {
      choice.when(Condition.stringEquals("$.state.task", task), this.#chain(task, workflow.steps, end));
    }
    this.machine = new StateMachine(this, "Machine", {
      definitionBody: DefinitionBody.fromChainable(plan),
      timeout: Duration.days(MAX_RUN_DAYS),
    });
    // All executions share the role, so it must reach earlier versions too.
    worker.grantInvoke(this.machine);
  }

  /** The first state of steps that lead to `last`. */
  #chain(task: string, steps: readonly Step[], last: State): State {
    return steps.reduceRight((next, step): State => {
      if (step.kind !== "loop") return this.#stage(task, step, next);
      const again = new Choice(this, stateName(`${step.steps.at(-1)?.title}: check if done`, task));
      const first = this.#chain(task, step.steps, again);
      again.when(Condition.booleanEquals("$.state.done", true), next).otherwise(first);
      return first;
    }, last);
  }

  #stage(task: string, step: OnceStep | EachStep, next: State): State {
    const name = stateName(step.title, task);
    if (step.kind === "once")
      return this.#task(name, { once: step.name, envelope: JsonPath.entirePayload, ...CONTEXT }, next);
    return new ForEach(this, name, {
      itemsPath: `$.ranges.${fieldOf(step)}`,
      itemSelector: {
        each: step.name,
        state: JsonPath.objectAt("$.state"),
        range: JsonPath.objectAt("$$.Map.Item.Value"),
      },
      maxConcurrency: this.#concurrency,
      resultPath: `$.spent.${fieldOf(step)}`,
    })
      .itemProcessor(this.#task(iterationName(step.title, task)))
      .next(next).startState;
  }

  /**
   * Invokes a worker. Lambda reports running out of memory under the same name as any other crash, and a retry rule
   * sees only names. So the first crash is caught, and its cause decides between failing and trying again.
   */
  #task(name: string, payload?: object, next?: IChainable): State {
    const first = this.#invoke(name, payload, [{ errors: [CRASH], maxAttempts: 0 }, ...RETRIES]);
    const again = this.#invoke(crashName(name, "again"), payload, RETRIES);
    const outOfMemory = new Fail(this, crashName(name, "out of memory"), { error: OUT_OF_MEMORY });
    const diagnosis = new Choice(this, crashName(name, "crashed"))
      .when(Condition.stringMatches("$.crash.Cause", `*${KILLED}*`), outOfMemory)
      .otherwise(again);
    first.addCatch(diagnosis, { errors: [CRASH], resultPath: "$.crash" });
    if (next) for (const state of [first, again]) state.next(next);
    return first;
  }

  #invoke(name: string, payload: object | undefined, retries: readonly RetryProps[]): LambdaInvoke {
    const state = new LambdaInvoke(this, name, {
      lambdaFunction: this.#worker,
      payload: payload && TaskInput.fromObject(payload),
      payloadResponseOnly: true,
      retryOnServiceExceptions: false,
      taskTimeout: Timeout.duration(WORKER_TIMEOUT.plus(Duration.minutes(1))),
    });
    for (const retry of retries) state.addRetry(retry);
    return state;
  }
}
