// Counts what one invocation after another uses.

import type { ConsumedCapacity } from "@aws-sdk/client-dynamodb";
import { totalUsage, type Usage } from "../../shared/cloud/usage.ts";
import { stores } from "../environment.ts";

let used = totalUsage([]);
let started = 0;

stores.s3.middlewareStack.add((next, { commandName = "" }) => (call) => {
  if (!/^(Delete|Abort)/.test(commandName)) used[/^(Get|Head)/.test(commandName) ? "s3Reads" : "s3Writes"]++;
  return next(call);
});

stores.dynamo.middlewareStack.add((next, { commandName = "" }) => async (call) => {
  const reply = await next({ ...call, input: { ...call.input, ReturnConsumedCapacity: "TOTAL" } });
  const { ConsumedCapacity = [] } = reply.output as { ConsumedCapacity?: ConsumedCapacity[] };
  for (const { CapacityUnits = 0 } of [ConsumedCapacity].flat())
    used[/^(Get|Query)/.test(commandName) ? "readUnits" : "writeUnits"] += CapacityUnits;
  return reply;
});

export function startMeter(): void {
  [used, started] = [totalUsage([{ transitions: 1, invocations: 1 }]), performance.now()];
}

/** What this invocation has used, on top of `others`. */
export function readMeter(...others: Partial<Usage>[]): Usage {
  const gigabytes = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) / 1024;
  return totalUsage([used, { gbSeconds: Math.ceil(gigabytes * (performance.now() - started)) / 1000 }, ...others]);
}
