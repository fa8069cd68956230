// An execution that someone starts by hand, as with {"job": "cpu"} in the console, holds no lock on its job. It queues
// the job like any other trigger, and the starter then runs it as an execution of its own.

import type { ExecutionContext, Queued } from "../shared/cloud/envelope.ts";
import { folderRequest, queuedRunId } from "../shared/cloud/queued-runs.ts";
import { InputError } from "../shared/core/errors.ts";
import { listed } from "../shared/core/wording.ts";
import { jobs } from "./environment.ts";
import { addRequest } from "./run-queue.ts";

/** The job that an execution's input names. It need name none if there is only one. */
export function jobAskedFor(input: unknown): string | undefined {
  const { job = jobs.size === 1 ? [...jobs.keys()][0] : undefined } = Object(input);
  return jobs.has(job) ? job : undefined;
}

export async function queueByHand(input: unknown, execution?: ExecutionContext): Promise<Queued> {
  const name = jobAskedFor(input) ?? "";
  const job = jobs.get(name);
  if (!job) {
    const names = [...jobs.keys()];
    throw new InputError(
      `The execution's input names no job of this stack. Start it with {"job": "${names[0]}"}. The jobs are ${listed(names)}.`,
    );
  }
  const at = Date.parse(execution?.StartTime ?? "") || Date.now();
  const request = { ...folderRequest(name, job, "manual", at), id: queuedRunId(at, execution?.Id ?? "manual") };
  await addRequest(request, "ready");
  return {
    finished: true,
    queued: `Job ${name} is queued. It runs as the next execution whose name starts with ${name}-.`,
  };
}
