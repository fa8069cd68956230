import type { RunRef } from "../core/names.ts";
import type { SettingsInput } from "../core/settings/index.ts";
import { namesUnder } from "../stores/names.ts";
import { pack, unpack } from "../stores/pack.ts";
import type { ModelStore } from "../stores/stores.ts";

export interface Source {
  readonly inputs: readonly string[];
  readonly prefix?: string;
  readonly since?: number;
  /** Those that decide what the series are. */
  readonly settings: SettingsInput;
}

/** A finished run. Storing this is the commit: what it does not list, nobody reads. */
export interface RunRecord<Result = unknown> extends RunRef {
  readonly task: string;
  readonly startedAt: number;
  readonly finishedAt: number;
  /** The keys of the files of each table that the task fills, even where there are none. */
  readonly tables: Readonly<Record<string, readonly string[]>>;
  /** The key of its report. */
  readonly report?: string;
  /** What it read, so that `explain --incident` can read the same. */
  readonly source?: Source;
  /** What the command prints. */
  readonly result: Result;
}

const PREFIX = "runs/";

export const recordName = (runId: string): string => PREFIX + runId;

/** Changes nothing if the run has one. */
export async function storeRecord(models: ModelStore, record: RunRecord): Promise<void> {
  await models.create(record.job, recordName(record.runId), pack(record));
}

export async function findRecord<Result>(
  models: ModelStore,
  { job, runId }: RunRef,
): Promise<RunRecord<Result> | undefined> {
  const bytes = await models.get(job, recordName(runId));
  return bytes && unpack<RunRecord<Result>>(bytes, `The record of run ${runId} of job ${job}`);
}

/** A job's finished runs, newest first. */
export async function* recordsOf(models: ModelStore, job: string): AsyncIterable<RunRecord> {
  for await (const name of namesUnder(models, job, PREFIX)) {
    const record = await findRecord(models, { job, runId: name.slice(PREFIX.length) });
    if (record) yield record;
  }
}

/** A job's last few finished runs, newest first, without listing the others. */
export async function newestRecords<Result>(
  models: ModelStore,
  job: string,
  count: number,
): Promise<RunRecord<Result>[]> {
  const runs = (await models.list(job, PREFIX, count)).map((name) => ({ job, runId: name.slice(PREFIX.length) }));
  const records = await Promise.all(runs.map((run) => findRecord<Result>(models, run)));
  return records.flatMap((record) => record ?? []);
}

/** The finished runs of one job, or of all, job by job and newest first. */
export async function listRecords(models: ModelStore, job?: string): Promise<RunRecord[]> {
  const records: RunRecord[] = [];
  for (const name of job === undefined ? await models.jobs() : [job]) {
    for await (const record of recordsOf(models, name)) records.push(record);
  }
  return records;
}
