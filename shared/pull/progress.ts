import { DamageError } from "../core/errors.ts";
import { pack, unpack } from "../stores/pack.ts";
import type { Destination } from "./files.ts";
import type { Span } from "./spans.ts";

export interface QueryProgress {
  readonly key: string;
  readonly pulled: readonly Span[];
  /** What was pulled so long after its time that no more points are expected in it. */
  readonly settled: readonly Span[];
  /** Whether it has ever returned a point. */
  readonly hasPoints: boolean;
  /** The least time that has been seen between two points of a series. */
  readonly spacing?: number;
  /** The span that a pull fetched last. It goes oldest first, so the calls that continue it pass over all before. */
  readonly reached?: Span & { readonly now: number; readonly after?: string };
}

/** What a folder holds already. It only saves requests: without it, a pull fetches all again and writes the same files. */
export interface PullProgress {
  readonly origin: string;
  readonly step: number;
  readonly queries: readonly QueryProgress[];
}

/** A run passes over names that start with `_`. */
export const progressKey = ({ prefix = "" }: Destination): string => `${prefix}_progress`;

export async function loadProgress(destination: Destination): Promise<PullProgress | undefined> {
  const bytes = await destination.store.get(progressKey(destination));
  const address = destination.store.address(progressKey(destination));
  try {
    return bytes && unpack<PullProgress>(bytes, address);
  } catch (cause) {
    if (!(cause instanceof DamageError)) throw cause;
    throw new DamageError(`${address} is damaged. Delete it, and the next pull fetches its whole range.`, { cause });
  }
}

export function saveProgress(destination: Destination, progress: PullProgress): Promise<void> {
  return destination.store.put(progressKey(destination), pack(progress));
}
