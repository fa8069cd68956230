import { StateMachine, type StateMachineDefinition } from "aws-local-stepfunctions";
import { type Call, errorReply, jsonReply, type Reply } from "./gateway.ts";
import type { Outcome } from "./lambda.ts";

// The interpreter needs this, which Node has from version 22.
(Promise as { withResolvers?: unknown }).withResolvers ??= () => {
  const settle = {};
  return Object.assign(settle, {
    promise: new Promise((resolve, reject) => Object.assign(settle, { resolve, reject })),
  });
};

const MAX_PAYLOAD_BYTES = 256 * 1024;

export interface Execution {
  readonly executionArn: string;
  readonly stateMachineArn: string;
  readonly input: string;
  status: "RUNNING" | "SUCCEEDED" | "FAILED" | "ABORTED";
  redriveCount: number;
  output?: string;
  error?: string;
  cause?: string;
  /** The states that it entered, in order. Each is one billed transition. */
  readonly states: string[];
  largestPayload: number;
}

interface Definition {
  readonly States: Readonly<Record<string, { readonly Type: string; readonly ItemProcessor?: Definition }>>;
}

function taskNames({ States }: Definition): string[] {
  return Object.entries(States).flatMap(([name, { Type, ItemProcessor }]) =>
    ItemProcessor ? taskNames(ItemProcessor) : Type === "Task" ? [name] : [],
  );
}

/** The API around an interpreter of the synthesized definition. Retries do not wait. */
export class StepFunctions {
  readonly executions: Execution[] = [];
  onState?: (name: string) => void;
  readonly #definition: StateMachineDefinition & Definition;
  readonly #invoke: (event: unknown) => Promise<Outcome>;
  readonly #onEnd: (execution: Execution) => void;

  constructor(definition: string, invoke: (event: unknown) => Promise<Outcome>, onEnd: (execution: Execution) => void) {
    this.#definition = JSON.parse(definition);
    this.#invoke = invoke;
    this.#onEnd = onEnd;
  }

  async serve(call: Call): Promise<Reply> {
    const { stateMachineArn, name, input, ...asked } = call.input as Record<string, string>;
    const executionArn = asked.executionArn ?? `${stateMachineArn.replace(":stateMachine:", ":execution:")}:${name}`;
    const found = this.executions.find((execution) => execution.executionArn === executionArn);
    if (call.operation === "StartExecution") {
      if (!/^[\w-]{1,80}$/.test(name)) return errorReply(call, "InvalidName", name);
      if (found && found.status !== "RUNNING") return errorReply(call, "ExecutionAlreadyExists", name);
      if (!found)
        void this.#run({
          executionArn,
          stateMachineArn,
          input,
          status: "RUNNING",
          redriveCount: 0,
          states: [],
          largestPayload: 0,
        });
      return jsonReply({ executionArn });
    }
    if (!found) return errorReply(call, "ExecutionDoesNotExist", executionArn);
    if (call.operation === "DescribeExecution") return jsonReply(found);
    return jsonReply({ events: found.states.slice(-1).map((name) => ({ stateEnteredEventDetails: { name } })) });
  }

  /** As on AWS, a task that is under way goes on, and no other follows. */
  stop(execution: Execution): void {
    execution.status = "ABORTED";
    this.#onEnd(execution);
  }

  /** Unlike AWS, this starts again from the first state, which every stage allows. */
  redrive(execution: Execution): void {
    const redriveCount = execution.redriveCount + 1;
    void this.#run(Object.assign(execution, { status: "RUNNING", redriveCount, error: undefined, cause: undefined }));
  }

  async #run(execution: Execution): Promise<void> {
    if (!this.executions.includes(execution)) this.executions.push(execution);
    const { executionArn: Id, redriveCount: RedriveCount } = execution;
    const isStopped = (): boolean => execution.status === "ABORTED" || execution.redriveCount !== RedriveCount;
    const handle = async (event: unknown): Promise<never> => {
      if (isStopped()) throw new Error("The execution was stopped");
      const { result, error } = await this.#invoke(event);
      if (error) throw Object.assign(new Error(JSON.stringify(error)), { name: error.errorType });
      return result as never;
    };
    const forTasks = <T>(value: T): Record<string, T> =>
      Object.fromEntries(taskNames(this.#definition).map((name) => [name, value]));
    const overrides = { taskResourceLocalHandlers: forTasks(handle), retryIntervalOverrides: forTasks(1) };
    const machine = new StateMachine(this.#definition, { validationOptions: { noValidate: true } });
    const { result, eventLogs } = machine.run(JSON.parse(execution.input), {
      overrides,
      context: { Execution: { Id, RedriveCount, StartTime: new Date().toISOString() } },
    });
    const watch = async (): Promise<void> => {
      for await (const event of eventLogs) {
        if (event.type === "StateEntered") {
          execution.states.push(event.state.name);
          this.onState?.(event.state.name);
        }
        if (event.type !== "StateEntered" && event.type !== "StateExited") continue;
        const sizes = [event.state.input, event.state.output].map((payload) =>
          Buffer.byteLength(JSON.stringify(payload ?? null)),
        );
        execution.largestPayload = Math.max(execution.largestPayload, ...sizes);
      }
    };
    try {
      const [output] = await Promise.all([result, watch()]);
      if (isStopped()) return;
      if (execution.largestPayload > MAX_PAYLOAD_BYTES) throw new Error("States.DataLimitExceeded");
      Object.assign(execution, { status: "SUCCEEDED", output: JSON.stringify(output) });
    } catch (error) {
      if (isStopped()) return;
      const { name, message } = ((error as Error).cause ?? error) as Error;
      Object.assign(execution, { status: "FAILED", error: name, cause: message });
    }
    this.#onEnd(execution);
  }
}
