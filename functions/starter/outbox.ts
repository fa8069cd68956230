// The endings that are still to be announced. They wait here, so that a topic that refuses them holds up no job.

import { METRICS, STARTER_SECONDS } from "../../shared/cloud/deployment.ts";
import { type ExecutionEnd, endingName } from "../../shared/cloud/failure.ts";
import { DAY, SECOND } from "../../shared/core/duration.ts";
import type { RunRef } from "../../shared/core/names.ts";
import { numbered, TEMPORARY_DAYS } from "../../shared/stores/keys.ts";
import { logger, models } from "../environment.ts";
import { findStarted, note, recall } from "../notes.ts";
import { announceEnd } from "./announcements.ts";
import { count, remind } from "./services.ts";

interface Entry {
  readonly runId: string;
  readonly ending: ExecutionEnd;
  readonly addedAt: number;
}

/** An entry must go before the notes of what has been sent for it expire. */
const KEPT = (TEMPORARY_DAYS - 1) * DAY;
/** No entry is begun later than this into a delivery. */
const BUDGET = (STARTER_SECONDS / 4) * SECOND;

export async function addToOutbox({ job, runId }: RunRef, ended: ExecutionEnd): Promise<void> {
  const { status, error, cause, output, redriveCount } = ended;
  const entry: Entry = { runId, ending: { status, error, cause, output, redriveCount }, addedAt: Date.now() };
  await note(job, `outbox/${runId}/${endingName(ended)}`, entry);
}

/** Sends the entries of one run, or of the whole job, newest first. Those that fail stay for the next call. */
export async function sendOutbox(job: string, runId: string | undefined, now: number): Promise<void> {
  const deadline = Date.now() + BUDGET;
  for (const name of await models.list(job, runId === undefined ? "outbox/" : `outbox/${runId}/`)) {
    if (Date.now() > deadline) return;
    const entry = await recall<Entry>(job, name);
    if (!entry) continue;
    const run = { job, runId: entry.runId };
    await withLease(run, now, async () => {
      const started = await findStarted(run);
      try {
        if (started && Date.now() - entry.addedAt <= KEPT) await announceEnd(started, entry.ending);
      } catch (error) {
        logger.error("An announcement waits for the next check", { ...run, error });
        return count(METRICS.undelivered, 1);
      }
      await models.delete(job, name);
    });
  }
}

/** Acts while no other starter does for this run. If one may be, it sets a reminder for when that has finished or died. */
async function withLease(run: RunRef, now: number, act: () => Promise<void>): Promise<void> {
  const [{ job }, prefix, until] = [run, `leases/${run.runId}/`, now + STARTER_SECONDS * SECOND];
  const [last] = await models.list(job, prefix, 1);
  const heldUntil = await recall<number>(job, last);
  if (heldUntil && heldUntil > now) return remind(run, heldUntil, now);
  // Only an expired lease is stepped over. One that was given back leaves its number free.
  const name = last !== undefined && !heldUntil ? last : prefix + numbered(Number(last?.slice(prefix.length) ?? 0) + 1);
  if (!(await note(job, name, until))) return remind(run, until, now);
  await act().finally(() => models.delete(job, name));
}
