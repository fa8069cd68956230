import { mkdtemp, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { StoreError } from "../../shared/core/errors.ts";
import type { ObjectStore } from "../../shared/stores/stores.ts";

/** Copies a report to where a browser can open it, and returns the path. */
export async function fetchReport(objects: ObjectStore, key: string): Promise<string> {
  const page = await objects.get(key);
  if (!page) throw new StoreError(`${objects.address(key)} is missing. Restore it, or run the job again.`);
  const path = join(await mkdtemp(join(tmpdir(), "seriesflock-report-")), basename(key));
  await writeFile(path, page);
  return path;
}
