import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export type TemporaryFolder = { readonly path: string } & Disposable;

/** An empty local folder, which is removed when it is disposed of. */
export function temporaryFolder(): TemporaryFolder {
  const path = mkdtempSync(join(tmpdir(), "seriesflock-"));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }) };
}

export async function withTemporaryFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  using folder = temporaryFolder();
  return await use(folder.path);
}
