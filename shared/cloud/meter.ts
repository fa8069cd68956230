import type { ConsumedCapacity } from "@aws-sdk/client-dynamodb";
import type { CloudStores } from "./clients.ts";
import { totalUsage, type Usage } from "./usage.ts";

/** Counts what one invocation after another uses. */
export class Meter {
  #used = totalUsage([]);

  constructor({ s3, dynamo }: CloudStores) {
    s3.middlewareStack.add(
      (next, { commandName = "" }) =>
        (call) => {
          if (/^(Get|Head)/.test(commandName)) this.#used.s3Reads++;
          else if (!/^(Delete|Abort)/.test(commandName)) this.#used.s3Writes++;
          return next(call);
        },
      { step: "initialize" },
    );
    dynamo.middlewareStack.add(
      (next, { commandName = "" }) =>
        async (call) => {
          const reply = await next({ ...call, input: { ...call.input, ReturnConsumedCapacity: "TOTAL" } });
          const { ConsumedCapacity = [] } = reply.output as { ConsumedCapacity?: ConsumedCapacity[] };
          for (const { CapacityUnits = 0 } of [ConsumedCapacity].flat()) {
            this.#used[/^(Get|Query)/.test(commandName) ? "readUnits" : "writeUnits"] += CapacityUnits;
          }
          return reply;
        },
      { step: "initialize" },
    );
  }

  /** Does one state's work, and gives what it used too. */
  async measure<T>(work: () => Promise<T>): Promise<[T, Usage]> {
    this.#used = totalUsage([{ transitions: 1, invocations: 1 }]);
    const started = performance.now();
    const result = await work();
    const gigabytes = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) / 1024;
    return [result, { ...this.#used, gbSeconds: Math.ceil(gigabytes * (performance.now() - started)) / 1000 }];
  }
}
