// What passes between the states of an execution. It holds no list of files, so its size does not follow the input.

import type { RunRef } from "../core/names.ts";
import type { RunState } from "../engine/stage.ts";
import type { IndexRange } from "./ranges.ts";
import type { Spending, Usage } from "./usage.ts";

export interface Envelope extends Spending {
  readonly state: RunState;
  readonly ranges: Readonly<Record<string, readonly IndexRange[]>>;
  /** True right after the plan for a small run, which does everything in its first invocation. */
  readonly finished: boolean;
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
