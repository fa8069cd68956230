import * as sfn from "@aws-sdk/client-sfn";
import type { RunRef } from "../core/names.ts";
import { ignoring } from "../stores/ignoring.ts";
import { PATIENT } from "./clients.ts";
import type { ExecutionEnd } from "./failure.ts";

/** The runs of one state machine. */
export class Executions {
  readonly #client = new sfn.SFNClient(PATIENT);
  readonly #machine: string;

  constructor(stateMachineArn: string) {
    this.#machine = stateMachineArn;
  }

  #arnOf({ job, runId }: RunRef): string {
    return `${this.#machine.replace(":stateMachine:", ":execution:")}:${job}-${runId}`;
  }

  /** Starting a run a second time does nothing: its name is taken. */
  async start({ job, runId }: RunRef): Promise<void> {
    const asked = { stateMachineArn: this.#machine, name: `${job}-${runId}`, input: JSON.stringify({ job, runId }) };
    await this.#client.send(new sfn.StartExecutionCommand(asked)).catch(ignoring(sfn.ExecutionAlreadyExists));
  }

  /** The state that a run entered last. */
  async position(run: RunRef): Promise<string | undefined> {
    const asked = { executionArn: this.#arnOf(run), reverseOrder: true, maxResults: 20, includeExecutionData: false };
    const { events = [] } = await this.#client.send(new sfn.GetExecutionHistoryCommand(asked));
    return events.find((event) => event.stateEnteredEventDetails)?.stateEnteredEventDetails?.name;
  }

  async status(run: RunRef): Promise<"unknown" | "running" | ExecutionEnd> {
    const command = new sfn.DescribeExecutionCommand({ executionArn: this.#arnOf(run) });
    const found = await this.#client.send(command).catch(ignoring(sfn.ExecutionDoesNotExist));
    return found?.status === "RUNNING" ? "running" : (found ?? "unknown");
  }
}
