import type { CloudWatchClient } from "@aws-sdk/client-cloudwatch";
import { MINUTE } from "../core/duration.ts";
import { errorMessage, InputError, StoreError } from "../core/errors.ts";
import { cloudWatchSource } from "../pull/cloudwatch.ts";
import { type PullResult, pull } from "../pull/pull.ts";
import type { CloudWatchSettings } from "../pull/settings.ts";
import type { ObjectStore } from "../stores/stores.ts";
import { pulledPrefix, WORKER_MINUTES } from "./deployment.ts";
import type { StartedRun } from "./queued-runs.ts";

/** No piece is begun after this, which leaves the last one five minutes. */
const BUDGET = (WORKER_MINUTES - 5) * MINUTE;

/** Pulls as much of what is new at a job's source as one invocation has time for. */
export function pullSome(
  { job, startedAt }: StartedRun,
  range: CloudWatchSettings,
  client: CloudWatchClient,
  objects: ObjectStore,
): Promise<PullResult> {
  const [source, destination] = [cloudWatchSource(client, range), { store: objects, prefix: pulledPrefix(job) }];
  return pull({ source, range, destination, now: startedAt, deadline: Date.now() + BUDGET }).catch((cause) => {
    if (cause instanceof InputError || cause instanceof StoreError) throw cause;
    // The state machine does not retry errors of the project's own kinds, and a throttled pull should go on.
    throw new Error(errorMessage(cause), { cause });
  });
}
