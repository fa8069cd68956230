import { StoreError } from "../../../core/errors.ts";
import { Slot } from "../../../engine/scratch.ts";
import { hashUnit } from "../../../math/random.ts";
import type { Roles } from "../../../read/roles/roles.ts";
import type { ModelStore } from "../../../stores/stores.ts";
import { findHead } from "../../../tables/head.ts";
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

export async function isOvertaken(job: string, head: JobHead | undefined, models: ModelStore): Promise<boolean> {
  return (await findHead(models, job))?.sequence !== head?.sequence;
}

/** Later drops remove what an old head refers to. That is no damage: the work is then given up, to be done again. */
export async function unlessOvertaken<T>(
  job: string,
  head: JobHead | undefined,
  models: ModelStore,
  work: () => Promise<T>,
): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof StoreError && (await isOvertaken(job, head, models))) return undefined;
    throw error;
  }
}
