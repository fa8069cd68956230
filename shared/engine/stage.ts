import type { RunRef } from "../core/names.ts";
import type { Settings, SettingsInput } from "../core/settings/index.ts";
import type { Stores } from "../stores/stores.ts";

/** What starts a run. */
export interface RunRequest extends RunRef {
  readonly task: string;
  /** Paths or patterns, as `Inputs` understands them. */
  readonly inputs: readonly string[];
  /** The folder of a deployed job. `include` and `exclude` match paths below it, even if `inputs` names single files. */
  readonly prefix?: string;
  readonly settings: SettingsInput;
  readonly startedAt: number;
  /** Points before this time are left out. */
  readonly since?: number;
}

/** The places below which a request's `include` and `exclude` match. */
export const placesOf = ({ inputs, prefix }: RunRequest): string[] => [...inputs, ...(prefix ? [prefix] : [])];

export interface CheckedRequest<S extends Settings = Settings> extends RunRequest {
  /** `settings`, validated and with the defaults filled in. */
  readonly checked: S;
}

/** All that passes from one stage to the next, other than through the stores. */
export interface RunState extends RunRef {
  readonly task: string;
  readonly splits: number;
  readonly shards: number;
  readonly round: number;
  /** Ends a loop. */
  readonly done: boolean;
  /** The run adds to its job's history, and answers on that. With too little data it waits instead of failing. */
  readonly hasHistory?: boolean;
  /** Set once shards exchange series that belong together. It stays at `receiving`. */
  readonly regrouping?: "sending" | "receiving";
  /** The run was committed early, and its remaining steps have nothing to do. */
  readonly ended?: boolean;
}

// What a stage writes depends only on its input, under keys made of the run, round and index. Running one twice, or
// again after a crash, is therefore harmless.

export interface OnceStep {
  readonly kind: "once";
  readonly name: string;
  /** What it does, in a few words: shown as progress, and as the name of its state on AWS. */
  readonly title: string;
  run(state: RunState, stores: Stores): Promise<RunState>;
}

/** Runs for every split or shard, in any order and at the same time. */
export interface EachStep extends Omit<OnceStep, "kind" | "run"> {
  readonly kind: "each";
  readonly over: "splits" | "shards";
  run(state: RunState, index: number, stores: Stores): Promise<void>;
}

/** Runs its steps at least once, and again until the state is `done`. */
export interface LoopStep {
  readonly kind: "loop";
  /** Set where one pass is the rule, as opposed to the many light rounds of a fit. */
  readonly seldomRepeats?: boolean;
  readonly steps: readonly (OnceStep | EachStep)[];
}

export type Step = OnceStep | EachStep | LoopStep;

/** A task's stages as data. The local runner and the state machine are both made from it. The last step commits the run. */
export interface Workflow {
  plan(request: CheckedRequest, stores: Stores): Promise<RunState>;
  readonly steps: readonly Step[];
}

export function once(name: string, title: string, run: OnceStep["run"]): OnceStep {
  return { kind: "once", name, title, run };
}

export function each(over: EachStep["over"], name: string, title: string, run: EachStep["run"]): EachStep {
  return { kind: "each", over, name, title, run };
}

export function loop(...steps: LoopStep["steps"]): LoopStep {
  return { kind: "loop", steps };
}

export function stagesOf({ steps }: Workflow): (OnceStep | EachStep)[] {
  return steps.flatMap((step) => (step.kind === "loop" ? step.steps : [step]));
}
