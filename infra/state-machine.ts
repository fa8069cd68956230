import { Duration } from "aws-cdk-lib";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import {
  Choice,
  Condition,
  DefinitionBody,
  Errors,
  Map as ForEach,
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
import { FINAL_ERRORS } from "../shared/cloud/failure.ts";
import { fieldOf } from "../shared/cloud/ranges.ts";
import { iterationName, PLAN_STATE, stateName } from "../shared/cloud/states.ts";
import type { EachStep, OnceStep, Step } from "../shared/engine/stage.ts";
import { TASKS } from "../shared/tasks/registry.ts";
import { WORKER_TIMEOUT } from "./workers.ts";

const JITTERED = { interval: Duration.seconds(2), backoffRate: 2, jitterStrategy: JitterType.FULL };

/** The first rule that matches decides. Nothing is caught, so that a failed execution can be redriven. */
const RETRIES: readonly RetryProps[] = [
  { errors: FINAL_ERRORS, maxAttempts: 0 },
  // Other runs may hold the account's concurrency for as long as a function can run.
  { ...JITTERED, errors: ["Lambda.TooManyRequestsException"], maxAttempts: 20, maxDelay: Duration.minutes(3) },
  // Faults of Lambda itself, a worker that died, and whatever outlasted the SDK's own retries.
  { ...JITTERED, errors: [Errors.ALL], maxAttempts: 5, maxDelay: Duration.seconds(30) },
];

/** The workflows as one state machine: the plan, then a chain of states for each task. */
export class Pipeline extends Construct {
  readonly machine: StateMachine;
  readonly #worker: IFunction;
  readonly #concurrency: number;

  constructor(scope: Construct, id: string, worker: IFunction, concurrency: number) {
    super(scope, id);
    this.#worker = worker;
    this.#concurrency = concurrency;

    const end = new Succeed(this, "Finished");
    const choice = new Choice(this, "Choose the task").when(Condition.booleanEquals("$.finished", true), end);
    for (const { name: task, workflow } of TASKS) {
      choice.when(Condition.stringEquals("$.state.task", task), this.#chain(task, workflow.steps, end));
    }
    this.machine = new StateMachine(this, "Machine", {
      definitionBody: DefinitionBody.fromChainable(
        this.#invoke(PLAN_STATE, { plan: JsonPath.entirePayload }).next(choice),
      ),
      timeout: Duration.days(MAX_RUN_DAYS),
    });
  }

  /** The first state of steps that lead to `last`. */
  #chain(task: string, steps: readonly Step[], last: State): State {
    return steps.reduceRight((next, step): State => {
      if (step.kind !== "loop") return this.#stage(task, step).next(next).startState;
      const again = new Choice(this, stateName(`${step.steps.at(-1)?.title}: check if done`, task));
      const first = this.#chain(task, step.steps, again);
      again.when(Condition.booleanEquals("$.state.done", true), next).otherwise(first);
      return first;
    }, last);
  }

  #stage(task: string, step: OnceStep | EachStep): LambdaInvoke | ForEach {
    const name = stateName(step.title, task);
    if (step.kind === "once") return this.#invoke(name, { once: step.name, envelope: JsonPath.entirePayload });
    return new ForEach(this, name, {
      itemsPath: `$.ranges.${fieldOf(step)}`,
      itemSelector: {
        each: step.name,
        state: JsonPath.objectAt("$.state"),
        range: JsonPath.objectAt("$$.Map.Item.Value"),
      },
      maxConcurrency: this.#concurrency,
      resultPath: `$.spent.${fieldOf(step)}`,
    }).itemProcessor(this.#invoke(iterationName(step.title, task)));
  }

  #invoke(name: string, payload?: object): LambdaInvoke {
    const state = new LambdaInvoke(this, name, {
      lambdaFunction: this.#worker,
      payload: payload && TaskInput.fromObject(payload),
      payloadResponseOnly: true,
      retryOnServiceExceptions: false,
      taskTimeout: Timeout.duration(WORKER_TIMEOUT.plus(Duration.minutes(1))),
    });
    for (const retry of RETRIES) state.addRetry(retry);
    return state;
  }
}
