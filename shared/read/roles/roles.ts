import type { Settings } from "../../core/settings/index.ts";
/** What the columns mean, by name, as the flags would say it. Settled once for all of a run's files. */
export interface Roles {
  readonly layout: NonNullable<Settings["layout"]>;
  readonly id: readonly string[];
  /** Several columns are joined by commas. */
  readonly time?: string;
  readonly value: readonly string[];
}
