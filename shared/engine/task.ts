import type { RunRef } from "../core/names.ts";
import type { SettingsGroup } from "../core/settings/index.ts";
import type { StoreFlags } from "../report/terminal/run-summary.ts";
import type { ModelStore, Stores } from "../stores/stores.ts";
import type { TableDefinition } from "../tables/table.ts";
import type { TaskResult } from "./run-summary.ts";
import type { RunState, Workflow } from "./stage.ts";

/** Everything about one command that reads input and commits a run. `shared/tasks/index.ts` lists them. */
export interface Task<Result extends TaskResult = TaskResult> {
  /** The name of its command, and its value in `runs.task`. */
  readonly name: string;
  readonly command: TaskCommand;
  /** The groups of settings that it defines, by name. */
  readonly settings: Readonly<Record<string, SettingsGroup>>;
  /** The tables that it defines. */
  readonly tables: readonly TableDefinition[];
  /** Examples for the Athena console, by title. Each must also run in `seriesflock query`. */
  readonly savedQueries?: Readonly<Record<string, string>>;
  readonly workflow: Workflow;
  /** Its result as terminal text. */
  describe(result: Result, flags: StoreFlags): Promise<string>;
  /** The EventBridge events that a finished run sends besides `Run Finished`. */
  events?(result: Result): { readonly type: string; readonly detail: object }[];
  /** What to tell people about a finished run, if it found anything new. */
  notification?(result: Result): Notification | undefined;
  /** What Alertmanager is to know after a run. With it, the task acts on `--notify` and `--metrics-file`. */
  alerts?(result: Result): Alert[];
  /** What it adds to `--metrics-file`. */
  gauges?(result: Result): Gauge[];
  /** If a job's later run has nothing to tell, the few lines that stand for all of its terminal text. */
  describeQuietly?(result: Result): Promise<string | undefined>;
  /** The value of `--fail-on` that it takes, and whether a result gives exit code 3 with that. */
  readonly failsOn?: { readonly name: "new" | "change"; holds(result: Result): boolean };
  /** What each stage uses on AWS, by name. With it, the command has `--dry-run`. */
  workOf?(size: InputSize): Record<string, StageWork>;
  /** For a stage whose work can grow faster than its shard: what one shard will take. AWS refuses more than fits. */
  effortOf?(stage: string, state: RunState, stores: Stores): Promise<Effort | undefined>;
  /** For a task whose runs add new files to what its job has read. With it, the command has `--follow`. */
  readonly incremental?: Incremental<Result>;
  /** For a task that applies the model of another. A job of that other task can run it on each dropped file. */
  readonly appliesModel?: { readonly of: string; hasModel(models: ModelStore, job: string): Promise<boolean> };
}

/** Plain text. The subject is one short line. */
export interface Notification {
  readonly subject: string;
  readonly text: string;
  /** The same for programs. */
  readonly incidents?: readonly object[];
}

export interface Alert {
  readonly labels: Readonly<Record<string, string>>;
  readonly annotations: Readonly<Record<string, string>>;
  /** An open one lasts until it is closed, and a passing one ends by itself. */
  readonly state: "open" | "passing" | "closed";
}

export interface Gauge {
  /** Without the prefix that all have. */
  readonly name: string;
  readonly help: string;
  readonly labels?: Readonly<Record<string, string>>;
  readonly value: number;
}

export interface TaskCommand {
  readonly about: string;
  /** As the help shows them, if not `<input...>`. */
  readonly operands?: string;
  /** The groups of settings that it has flags for. */
  readonly groups: readonly string[];
  /** More groups, accepted but left out of the help, so that the flags of another command can be pasted. */
  readonly toleratedGroups?: readonly string[];
  /** Single settings from other groups, each with its help text for this command. */
  readonly borrowed?: Readonly<Record<string, string>>;
}

export interface Incremental<Result> {
  /** A line or two, for each run of `--follow` after the first. */
  describeBriefly(result: Result): Promise<string>;
  /** Completes a run that was cut short after its commit, or removes what it wrote before. Called for runs of any task. */
  recover(run: RunRef, stores: Stores): Promise<void>;
}

export interface Effort {
  /** Of one core, estimated. */
  readonly seconds: number;
  /** The work, as in "Comparing 90,000 series". */
  readonly work: string;
  /** What makes it less, as a sentence. */
  readonly cure: string;
}

export type InputSize = Readonly<Record<"files" | "bytes" | "points" | "splits" | "shards", number>>;

/** What all the invocations of one stage use together: seconds of one core, and S3 requests. */
export type StageWork = Readonly<Partial<Record<"seconds" | "reads" | "writes", number>>>;

type Async<F> = F extends (...args: infer Args) => infer Value ? (...args: Args) => Promise<Awaited<Value>> : never;

/** Gives a module's functions by name. It is imported on the first call, so `--help` and other tasks don't wait for it. */
export function lazy<Module>(
  load: () => Promise<Module>,
): <Name extends keyof Module>(name: Name) => Async<Module[Name]> {
  return (name) => (async (...args: unknown[]) => ((await load())[name] as CallableFunction)(...args)) as never;
}
