import { existsSync, mkdirSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { readdir } from "node:fs/promises";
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

/** Acts while no other process holds the folder's lock of this name. `onRival` throws when it will wait no longer. */
export async function withLock<T>(
  folder: string,
  name: string,
  act: () => Promise<T>,
  onRival: (rival: OwnedFile) => void,
): Promise<T> {
  // Some file systems cannot tell Cpu from cpu.
  const purpose = `lock-${name.toLowerCase()}`;
  const [path, isNew] = [join(folder, ownedName(purpose)), !existsSync(folder)];

  /** Each process writes its own lock file before it looks for others. Two may both wait, but never both proceed. */
  function findRival(): OwnedFile | undefined {
    try {
      mkdirSync(folder, { recursive: true });
      writeFileSync(path, "");
      const rival = sweepOwned(folder).find((file) => file.purpose === purpose && file.path !== path);
      if (rival) rmSync(path);
      return rival;
    } catch (cause) {
      throw unwritable(folder, cause);
    }
  }

  try {
    for (let rival = findRival(); rival; rival = findRival()) {
      onRival(rival);
      await sleep(50 + 200 * Math.random());
    }
    return await act();
  } finally {
    try {
      rmSync(path, { force: true });
      if (isNew) rmdirSync(folder);
    } catch {
      // A folder with results is not empty, and a lock that stays behind ends with this process.
    }
  }
}

/** Runs the only command that is writing to a job, after clearing what killed ones left behind. */
export function withJobLock<T>(
  store: string,
  job: string,
  act: () => Promise<T>,
  onWait?: (message: string) => void,
  patience = 30 * SECOND,
): Promise<T> {
  const deadline = Date.now() + patience;
  const clearAndAct = (): Promise<T> => clearDebris(store, job).then(act);
  return withLock(store, job, clearAndAct, ({ pid, path }) => {
    if (Date.now() < deadline) return onWait?.(`Wait for process ${pid} to finish with job ${job}`);
    throw new StoreError(
      `Process ${pid} is working on job ${job}. Wait for it to finish and try again, or use another --job. If it ran on another machine and has ended, delete ${path}.`,
    );
  });
}

/** A run's scratch is the first thing it writes and the last that goes, so it marks every run that was cut short. */
async function clearDebris(store: string, job: string): Promise<void> {
  const stores = localStores(store);
  const runIds = await readdir(stores.objects.address(SCRATCH + job)).catch(() => []);
  for (const runId of runIds) await cleanUpRun({ job, runId }, stores, TASKS);
}
