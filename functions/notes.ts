// What the functions remember between invocations: small items in the model store, which expire after some weeks.

import type { StartedRun } from "../shared/cloud/queued-runs.ts";
import type { RunRef } from "../shared/core/names.ts";
import { pack, unpack } from "../shared/stores/pack.ts";
import { models } from "./environment.ts";

/** Returns false, and changes nothing, if the name is taken. */
export function note(job: string, name: string, value: unknown = true): Promise<boolean> {
  return models.create(job, name, pack(value), { temporary: true });
}

export async function recall<T>(job: string, name: string | undefined): Promise<T | undefined> {
  const bytes = name === undefined ? undefined : await models.get(job, name);
  return bytes && unpack<T>(bytes, `The item ${name} of job ${job}`);
}

/** Acts unless that has been done under this name. A crash right after the act repeats it, which beats losing it. */
export async function doOnce(job: string, name: string, act: () => Promise<unknown>): Promise<void> {
  if (await recall(job, name)) return;
  await act();
  await note(job, name);
}

/** A request can name more files than an execution's input holds, so it goes by way of the store. */
export const saveStarted = (run: StartedRun): Promise<boolean> => note(run.job, `started/${run.runId}`, run);

export const findStarted = ({ job, runId }: RunRef): Promise<StartedRun | undefined> => recall(job, `started/${runId}`);
