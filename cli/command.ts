import type { StoreFlags } from "../shared/report/terminal/run-summary.ts";
import type { QueryResult } from "../shared/tables/query.ts";
import type { RunRecord } from "../shared/tables/records.ts";
import type { AllSettingsInput } from "../shared/tasks/registry.ts";

/** The flags that every command takes, and those of its own. */
export interface Flags extends StoreFlags, Readonly<Record<string, unknown>> {
  readonly json?: boolean;
}

export interface Invocation {
  readonly operands: readonly string[];
  readonly flags: Flags;
  /** The config file's settings under those of the flags; not yet checked. */
  readonly settings: AllSettingsInput;
}

/** Where the commands that only read find their results. */
export interface Source {
  /** The finished runs, job by job and newest first. */
  records(): Promise<RunRecord[]>;
  query(sql: string): Promise<QueryResult>;
  /** Where a report is kept, and a path at which this machine can open it. */
  report(key: string): Promise<{ readonly address: string; readonly path: string }>;
}

/** A command imports what it needs inside `act`, so that `--help` and the other commands do not wait for it. */
export interface CommandDefinition {
  /** Its name and operands, as in `run <input...>`. */
  readonly usage: string;
  readonly about: string;
  /** The groups of settings that it takes. */
  readonly groups?: readonly string[];
  /** More that it accepts and its help leaves out, so that the flags of another command can be pasted. */
  readonly toleratedGroups?: readonly string[];
  /** Its own flags, each as usage and help. One that repeats gives a list. */
  readonly flags?: readonly (readonly [usage: string, help: string, repeats?: "repeats"])[];
  act(invocation: Invocation): Promise<void>;
}
