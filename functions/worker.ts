import { mkdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { WorkerEvent } from "../shared/cloud/envelope.ts";
import { logger } from "./environment.ts";
import { work } from "./worker/stages.ts";

// After a crash or a timeout Lambda starts a new process on the same disk, where the old one's copies of input would
// stay until the disk was full. So each begins with an empty temporary folder.
process.env.TMPDIR = join(tmpdir(), "seriesflock-worker");
rmSync(process.env.TMPDIR, { recursive: true, force: true });
mkdirSync(process.env.TMPDIR, { recursive: true });

/** Every Task state of the state machine invokes this. */
export async function handler(event: WorkerEvent): Promise<unknown> {
  const [context, started] = [describe(event), Date.now()];
  try {
    const reply = await work(event);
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
  if ("once" in event) return { stage: event.once, job, runId, round };
  return { stage: event.each, job, runId, round, range: event.range };
}
