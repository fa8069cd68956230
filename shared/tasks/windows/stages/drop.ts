import { Slot } from "../../../engine/scratch.ts";
import { hashUnit } from "../../../math/random.ts";
import type { Roles } from "../../../read/roles/roles.ts";
import type { WindowSettings } from "../settings.ts";
import type { Arrival, Earlier } from "./arrivals.ts";
import type { JobHead } from "./state.ts";

/** What one attempt at a drop starts from. */
export interface Drop {
  readonly head?: JobHead;
  readonly settings: WindowSettings;
  readonly roles: Roles;
  /** By the clock, once for all stages. */
  readonly now: number;
  /** Earlier events are late. */
  readonly watermark: number;
  /** No new file has any rows, so there are no splits to read. */
  readonly idle: boolean;
  /** For files that are read in a new version, by key. */
  readonly earlier: readonly (readonly [string, Earlier])[];
}

/** Each by round. */
export const DROP = new Slot<Drop>("basis");
export const ARRIVALS = new Slot<{ readonly named: number; readonly arrivals: readonly Arrival[] }>("arrivals");

export const NO_EVENTS = "There are no events to count";

export const pageOf = (seriesId: string, pages: number): number => Math.floor(hashUnit(seriesId) * pages);
