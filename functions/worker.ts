import { CloudWatchClient } from "@aws-sdk/client-cloudwatch";
import { GlueClient } from "@aws-sdk/client-glue";
import { PATIENT } from "../shared/cloud/clients.ts";
import type { WorkerEvent } from "../shared/cloud/envelope.ts";
import { Partitions } from "../shared/cloud/partitions.ts";
import { Worker } from "../shared/cloud/worker.ts";
import { deployment, jobs, logger, stores } from "./environment.ts";
import { startWithEmptyTemporaryFolder } from "./temporary-folder.ts";

startWithEmptyTemporaryFolder();
const partitions = new Partitions(new GlueClient(PATIENT), deployment.database, stores);
const worker = new Worker({
  stores,
  partitions,
  cloudWatch: new CloudWatchClient(PATIENT),
  workerConfig: deployment,
  jobs,
});

/** Every Task state of the state machine invokes this. */
export async function handler(event: WorkerEvent): Promise<unknown> {
  const [context, started] = [describe(event), Date.now()];
  try {
    const reply = await worker.handle(event);
    const pulled = "pulled" in reply ? { stage: "pull", ...reply.pulled } : {};
    logger.info("Stage finished", { ...context, ...pulled, milliseconds: Date.now() - started });
    return reply;
  } catch (error) {
    logger.error("Stage failed", { ...context, error });
    throw error;
  }
}

function describe(event: WorkerEvent): object {
  if ("plan" in event) return { stage: "plan", job: event.plan?.job, runId: event.plan?.runId };
  const { job, runId, round } = "once" in event ? event.envelope.state : event.state;
  return {
    job,
    runId,
    round,
    ...("once" in event ? { stage: event.once } : { stage: event.each, range: event.range }),
  };
}
