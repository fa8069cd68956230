// The command line uses these before it has loaded the rest of the program, so they import none of it.

import { existsSync, type Stats, statSync } from "node:fs";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";

export function startThread(task: string): Worker {
  // The caller's own Node flags, such as --eval, are not meant for a worker.
  return new Worker(createRequire(import.meta.url).resolve("#worker"), { execArgv: [], workerData: task });
}

/** Whether the input is plainly large, so that threads may as well start up while the run is planned. */
export function isWorthThreads(paths: readonly string[]): boolean {
  // A folder's own size is that of its list of names.
  const isLarge = (found: Stats): boolean => found.size > (found.isDirectory() ? 2 ** 15 : 2 ** 24);
  return paths.length > 1000 || paths.slice(0, 10).some((path) => existsSync(path) && isLarge(statSync(path)));
}
