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

/** What a run with a source passes back to its plan after each invocation that pulled. */
export interface Pulling extends RunRef {
  readonly finished: false;
  readonly pulled: { readonly more: boolean; readonly points: number; readonly warnings: readonly string[] };
  readonly usage: Usage;
}

/** How an execution ends that was started by hand. */
export interface Queued {
  readonly finished: true;
  readonly queued: string;
}

/** From the context object of Step Functions. */
export interface ExecutionContext {
  readonly Id?: string;
  readonly StartTime?: string;
  readonly RedriveCount?: number;
}

export type WorkerEvent =
  | { readonly plan: Partial<Pulling> | null; readonly execution?: ExecutionContext }
  | { readonly once: string; readonly envelope: Envelope; readonly execution?: ExecutionContext }
  | { readonly each: string; readonly state: RunState; readonly range: IndexRange };

export function usageSoFar({ usage, spent }: Envelope): Usage {
  const maps = Object.values(spent);
  return totalUsage([usage, ...maps.flat().map(fromTally), { transitions: maps.length }]);
}

/** What a run that succeeded cost, from the envelope that its execution ended with. */
export function costOfRun({ output }: ExecutionEnd, workerConfig: WorkerConfig): Cost | undefined {
  return output ? costOf(usageSoFar(JSON.parse(output)), workerConfig) : undefined;
}
