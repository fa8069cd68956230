import type { Kind } from "../shared/core/settings/kinds.ts";
import type { TaskCommand } from "../shared/engine/task.ts";
import type { StoreFlags } from "../shared/report/terminal/run-summary.ts";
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

/** A flag that repeats gives a list. One of a kind gives its text, once that has been checked. */
export type Flag = readonly [usage: string, help: string, takes?: "repeats" | Kind];

export interface CommandDefinition extends Partial<TaskCommand> {
  /** Its name and operands, as in `run <input...>`. */
  readonly usage: string;
  readonly about: string;
  /** Those that are no settings. */
  readonly flags?: readonly Flag[];
  act(invocation: Invocation): Promise<void>;
}
