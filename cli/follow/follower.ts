import { setTimeout as sleep } from "node:timers/promises";

/** What a source of drops hands them to. */
export interface Follower {
  /** Milliseconds between drops. */
  readonly interval: number;
  /** Asks for an end, after what is in hand. */
  readonly signal: AbortSignal;
  /** Makes one drop of these files. */
  add(paths: readonly string[]): Promise<void>;
}

/** Ends early on the signal. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return sleep(milliseconds, undefined, { signal }).catch(() => undefined);
}
