// What passes between the states of an execution. It holds no list of files, so its size does not follow the input.

import type { RunRef } from "../core/names.ts";
import type { RunState } from "../engine/stage.ts";
import type { WorkerConfig } from "./deployment.ts";
import type { ExecutionEnd } from "./failure.ts";
import type { IndexRange } from "./ranges.ts";
import { type Cost, costOf, fromTally, type Tally, totalUsage, type Usage } from "./usage.ts";

export interface Envelope {
  readonly state: RunState;
  readonly ranges: Readonly<Record<string, readonly IndexRange[]>>;
  /** True right after the plan for a small run, which does everything in its first invocation. */
  readonly finished: boolean;
  readonly usage: Usage;
  /** What each range used, by step, in the Map states since `usage` was added up. */
  readonly spent: Readonly<Record<string, readonly Tally[]>>;
}

export type WorkerEvent =
  | { readonly plan: RunRef }
  | { readonly once: string; readonly envelope: Envelope }
  | { readonly each: string; readonly state: RunState; readonly range: IndexRange };

export function usageSoFar({ usage, spent }: Envelope): Usage {
  const maps = Object.values(spent);
  return totalUsage([usage, ...maps.flat().map(fromTally), { transitions: maps.length }]);
}

/** What a run that succeeded cost, from the envelope that its execution ended with. */
export function costOfRun({ output }: ExecutionEnd, workerConfig: WorkerConfig): Cost | undefined {
  return output ? costOf(usageSoFar(JSON.parse(output)), workerConfig) : undefined;
}
