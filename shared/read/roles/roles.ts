import type { Settings } from "../../core/settings/index.ts";
import type { NumberedTime } from "../../core/settings/reading.ts";

/** What the columns mean, by name, as the flags would say it. Settled once for all of a run's files. */
export interface Roles {
  readonly layout: NonNullable<Settings["layout"]>;
  readonly id: readonly string[];
  /** Several columns are joined by commas. */
  readonly time?: string;
  readonly value: readonly string[];
  /** What the numbers in the time column stand for, where it takes many rows to tell. */
  readonly timeFormat?: NumberedTime;
  /** Absent where each row is a sample. */
  readonly eachRow?: "event";
}

/** With why they may be wrong, and the flag that would settle it. */
export type Settled = Roles & { readonly doubt?: string };
