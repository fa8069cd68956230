import { GlueClient } from "@aws-sdk/client-glue";
import { PATIENT } from "../shared/cloud/clients.ts";
import type { WorkerEvent } from "../shared/cloud/envelope.ts";
import { Partitions } from "../shared/cloud/partitions.ts";
import { Worker } from "../shared/cloud/worker.ts";
import { deployment, logger, stores } from "./environment.ts";

const worker = new Worker(stores, new Partitions(new GlueClient(PATIENT), deployment.database, stores), deployment);

/** Every Task state of the state machine invokes this. */
export async function handler(event: WorkerEvent): Promise<unknown> {
  const [context, started] = [describe(event), Date.now()];
  try {
    const reply = await worker.handle(event);
    logger.info("Stage finished", { ...context, milliseconds: Date.now() - started });
    return reply;
  } catch (error) {
    logger.error("Stage failed", { ...context, error });
    throw error;
  }
}

function describe(event: WorkerEvent): object {
  if ("plan" in event) return { stage: "plan", ...event.plan };
  const { job, runId, round } = "once" in event ? event.envelope.state : event.state;
  return {
    job,
    runId,
    round,
    ...("once" in event ? { stage: event.once } : { stage: event.each, range: event.range }),
  };
}
