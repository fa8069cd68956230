import {
  DescribeExecutionCommand,
  ExecutionAlreadyExists,
  ExecutionDoesNotExist,
  GetExecutionHistoryCommand,
  type SFNClient,
  StartExecutionCommand,
} from "@aws-sdk/client-sfn";
import type { RunRef } from "../core/names.ts";
import { executionName } from "./deployment.ts";
import type { ExecutionEnd } from "./failure.ts";

/** The runs of one state machine. */
export class Executions {
  readonly #client: SFNClient;
  readonly #machine: string;

  constructor(client: SFNClient, stateMachineArn: string) {
    this.#client = client;
    this.#machine = stateMachineArn;
  }

  arnOf(run: RunRef): string {
    return `${this.#machine.replace(":stateMachine:", ":execution:")}:${executionName(run)}`;
  }

  /** Starting a run a second time does nothing: its name is taken. */
  async start({ job, runId }: RunRef): Promise<void> {
    const [name, input] = [executionName({ job, runId }), JSON.stringify({ job, runId })];
    await this.#client
      .send(new StartExecutionCommand({ stateMachineArn: this.#machine, name, input }))
      .catch((error) => {
        if (!(error instanceof ExecutionAlreadyExists)) throw error;
      });
  }

  /** The state that a run entered last. */
  async position(run: RunRef): Promise<string | undefined> {
    const asked = { executionArn: this.arnOf(run), reverseOrder: true, maxResults: 20, includeExecutionData: false };
    const { events = [] } = await this.#client.send(new GetExecutionHistoryCommand(asked));
    return events.find((event) => event.stateEnteredEventDetails)?.stateEnteredEventDetails?.name;
  }

  async status(run: RunRef): Promise<"unknown" | "running" | ExecutionEnd> {
    try {
      const found = await this.#client.send(new DescribeExecutionCommand({ executionArn: this.arnOf(run) }));
      return found.status === "RUNNING" ? "running" : found;
    } catch (error) {
      if (error instanceof ExecutionDoesNotExist) return "unknown";
      throw error;
    }
  }
}
