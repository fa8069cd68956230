import { Slot } from "../../../engine/scratch.ts";
import type { Roles } from "../../../read/roles/roles.ts";
import type { WindowSettings } from "../settings.ts";
import type { Arrival, Earlier } from "./arrivals.ts";
import type { JobHead } from "./state.ts";

/** What a drop starts from. */
export interface Drop {
  readonly head?: JobHead;
  readonly settings: WindowSettings;
  readonly roles: Roles;
  readonly startedAt: number;
  /** Earlier events are late. */
  readonly watermark: number;
  /** How many files were named, and how many of them are read. */
  readonly named: number;
  readonly files: number;
  /** For files that are read in a new version, by key. */
  readonly earlier: readonly (readonly [string, Earlier])[];
}

/** Also marks the run as a drop that has not been tidied yet. */
export const DROP = new Slot<Drop>("drop");
export const ARRIVALS = new Slot<readonly Arrival[]>("arrivals");

export const NO_EVENTS = "There are no events to count";
