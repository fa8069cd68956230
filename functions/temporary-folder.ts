import { mkdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/**
 * Gives this process an empty temporary folder. After a crash or a timeout Lambda starts a new process on the same
 * disk, where the old one's copies of input would stay until the disk was full.
 */
export function startWithEmptyTemporaryFolder(): void {
  const folder = join(tmpdir(), "seriesflock-worker");
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  process.env.TMPDIR = folder;
}
