// What passes between the states of an execution. It holds no list of files, so its size does not follow the input.

import type { RunRef } from "../job/names.ts";
import type { RunState } from "../stages/stage.ts";
import type { Fleet } from "./deployment.ts";
import type { Ending } from "./failure.ts";
import type { Lane } from "./lanes.ts";
import { type Cost, costOf, fromTally, type Tally, totalUsage, type Usage } from "./usage.ts";

export interface Envelope {
  readonly state: RunState;
  readonly lanes: Readonly<Record<string, readonly Lane[]>>;
  /** Already so after the plan, where a small run did everything in its first invocation. */
  readonly finished: boolean;
  readonly usage: Usage;
  /** What each lane used, by step, in the Map states since `usage` was added up. */
  readonly spent: Readonly<Record<string, readonly Tally[]>>;
}

export type WorkerEvent =
  | { readonly plan: RunRef }
  | { readonly once: string; readonly envelope: Envelope }
  | { readonly each: string; readonly state: RunState; readonly lane: Lane };

export function usageSoFar({ usage, spent }: Envelope): Usage {
  const maps = Object.values(spent);
  return totalUsage([usage, ...maps.flat().map(fromTally), { transitions: maps.length }]);
}

/** What a run that succeeded cost, from the envelope that its execution ended with. */
export function costOfRun({ output }: Ending, fleet: Fleet): Cost | undefined {
  return output ? costOf(usageSoFar(JSON.parse(output)), fleet) : undefined;
}
