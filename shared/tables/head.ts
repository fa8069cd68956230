import { StoreError } from "../core/errors.ts";
import { unpack } from "../stores/pack.ts";
import type { ModelStore } from "../stores/stores.ts";
import type { RunRecord } from "./records.ts";

/**
 * All that a job's drops have built up. Heads are numbered, and only the newest counts: creating the next one commits a
 * drop's state, tables and record at once, and fails if another drop came first.
 */
export interface Head<State = unknown> {
  readonly sequence: number;
  /** Of the run that made it. */
  readonly record: RunRecord;
  /** The keys of the files of each `current` table. */
  readonly tables: Readonly<Record<string, readonly string[]>>;
  /** What each of the last few commits replaced, newest first. A reader that began earlier may still need it. */
  readonly retired: readonly (readonly string[])[];
  readonly state: State;
}

export const HEADS = "heads/";

export const headName = (sequence: number, prefix = HEADS): string => prefix + String(sequence).padStart(12, "0");

/** Holds one file, which lists the addresses of a `current` table's files for Athena. */
export const currentPrefix = (table: string, job: string): string => `current/${table}/${job}/`;

export function findHead<State>(models: ModelStore, job: string): Promise<Head<State> | undefined> {
  return findNewest(models, job, HEADS);
}

/** The head with the highest number under a prefix. */
export async function findNewest<T>(models: ModelStore, job: string, prefix: string): Promise<T | undefined> {
  // Later commits may remove a head between the listing and the read.
  for (let missing: string | undefined; ; ) {
    const [name] = await models.list(job, prefix, 1);
    if (name === undefined) return undefined;
    if (name === missing) throw new StoreError(`The state of job ${job} cannot be read. Restore it from a backup.`);
    const bytes = await models.get(job, name);
    if (bytes) return unpack<T>(bytes, `The state of job ${job}`);
    missing = name;
  }
}
