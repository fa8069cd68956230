import { mkdirSync, readdirSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../shared/core/duration.ts";
import { StoreError } from "../../shared/core/errors.ts";
import { cleanUpRun } from "../../shared/engine/commit.ts";
import { unwritable } from "../../shared/stores/folder.ts";
import { SCRATCH } from "../../shared/stores/keys.ts";
import { type OwnedFile, ownedName, sweepOwned } from "../../shared/stores/owner.ts";
import { TASKS } from "../../shared/tasks/registry.ts";
import { localStores } from "./stores.ts";

const PATIENCE = 30 * SECOND;

export interface LockOptions {
  readonly onWait?: (message: string) => void;
  readonly patience?: number;
}

/** Runs the only command that is writing to a job, after clearing what killed ones left behind. */
export async function withJobLock<T>(
  store: string,
  job: string,
  act: () => Promise<T>,
  options: LockOptions = {},
): Promise<T> {
  const { onWait, patience = PATIENCE } = options;
  // Some file systems cannot tell Cpu from cpu.
  const purpose = `lock-${job.toLowerCase()}`;
  const path = join(store, ownedName(purpose));
  let isNew = false;

  /** Each process writes its own lock file before it looks for others. Two may both wait, but never both proceed. */
  function findRival(): OwnedFile | undefined {
    try {
      if (mkdirSync(store, { recursive: true }) !== undefined) isNew = true;
      writeFileSync(path, "");
      const rival = sweepOwned(store).find((file) => file.purpose === purpose && file.path !== path);
      if (rival) rmSync(path);
      return rival;
    } catch (cause) {
      throw unwritable(store, cause);
    }
  }

  try {
    for (let deadline = Date.now() + patience, rival = findRival(); rival; rival = findRival()) {
      if (Date.now() >= deadline) {
        throw new StoreError(
          `Process ${rival.pid} is working on job ${job}. Wait for it to finish and try again, or use another --job. If it ran on another machine and has ended, delete ${rival.path}.`,
        );
      }
      onWait?.(`Wait for process ${rival.pid} to finish with job ${job}`);
      await sleep(50 + 200 * Math.random());
    }
    await clearDebris(store, job);
    return await act();
  } finally {
    try {
      rmSync(path, { force: true });
      if (isNew) rmdirSync(store);
    } catch {
      // A store with results is not empty, and a lock that stays behind ends with this process.
    }
  }
}

/** A run's scratch is the first thing it writes and the last that goes, so it marks every run that was cut short. */
async function clearDebris(store: string, job: string): Promise<void> {
  const stores = localStores(store);
  let runIds: string[];
  try {
    runIds = readdirSync(stores.objects.address(SCRATCH + job));
  } catch {
    return;
  }
  for (const runId of runIds) await cleanUpRun({ job, runId }, stores, TASKS);
}
