import { closeSync, lstatSync, openSync, readSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { errorMessage, InputError } from "../core/errors.ts";
import { SIDE_FILE } from "./selection.ts";
import type { ByteRange, InputFile, Inputs } from "./stores.ts";

const PIECE_BYTES = 1 << 20;

const NOT_DATA = /(^|\/)([._]|~\$|(thumbs\.db|desktop\.ini|readme(\.\w+)?)$)|_\$folder\$$|\.crc$/i;

/** Hidden files, markers such as _SUCCESS, and manifests are not data. */
export function isDataPath(relativePath: string): boolean {
  return !NOT_DATA.test(relativePath) && !SIDE_FILE.test(relativePath) && !relativePath.endsWith("/");
}

/** Files on this machine. */
export class LocalInputs implements Inputs {
  async list(patterns: readonly string[]): Promise<InputFile[]> {
    if (patterns.length === 0) throw new InputError("There is no input: name a file, a folder or a glob.");
    const files = new Map<string, InputFile>();
    const folders = new Map<string, string>();
    const realFolder = (folder: string): string => {
      const real = folders.get(folder) ?? join(realpathSync.native(folder), sep);
      folders.set(folder, real);
      return real;
    };
    for (const pattern of patterns) {
      const names = await expand(pattern);
      for (const name of names) {
        const found = lstatSync(name);
        const { size, mtimeMs, ctimeMs } = found.isSymbolicLink() ? statSync(name) : found;
        // A name that was typed may differ from the file's own in letter case.
        const isOwnName = names.length > 1 && !found.isSymbolicLink();
        const key = isOwnName ? realFolder(dirname(name)) + basename(name) : realpathSync.native(name);
        if (!files.has(key))
          files.set(key, { name, key, size, version: `${size}-${mtimeMs}`, modifiedAt: Math.max(mtimeMs, ctimeMs) });
      }
    }
    return [...files.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async *stream(file: InputFile, { start, end }: ByteRange = { start: 0, end: file.size }): AsyncIterable<Uint8Array> {
    const descriptor = explained(
      () => openSync(file.key, "r"),
      `${file.name} cannot be opened`,
      "Check its permissions.",
    );
    try {
      const stop = Math.min(end, file.size);
      const piece = Buffer.allocUnsafeSlow(Math.min(PIECE_BYTES, Math.max(0, stop - start)));
      for (let at = start; at < stop; ) {
        const size = readSync(descriptor, piece, 0, Math.min(piece.length, stop - at), at);
        if (size === 0) throw new InputError(`${file.name} shrank while it was read. Run again once it is complete.`);
        at += size;
        yield piece.subarray(0, size);
      }
    } finally {
      closeSync(descriptor);
    }
  }
}

async function expand(pattern: string): Promise<string[]> {
  const stat = () => statSync(pattern, { throwIfNoEntry: false });
  const found = explained(stat, `${pattern} cannot be read`, "Check the path.");
  if (found && !found.isDirectory()) return [pattern];
  const { glob, isDynamicPattern } = await import("tinyglobby");
  if (found) {
    const names = (await glob("**", { cwd: pattern })).filter(isDataPath);
    if (names.length === 0) throw new InputError(`The folder ${pattern} has no data files. Check the path.`);
    return names.map((name) => join(pattern, name));
  }
  if (!isDynamicPattern(pattern)) throw new InputError(`${pattern} does not exist. Check the path.`);
  const names = await glob(pattern, { absolute: pattern.startsWith("/") });
  if (names.length === 0) throw new InputError(`No file matches ${pattern}. Check the path and the pattern.`);
  return names;
}

/** Words a failure of the file system as something about the input that the user can cure. */
function explained<T>(action: () => T, fault: string, cure: string): T {
  try {
    return action();
  } catch (cause) {
    throw new InputError(`${fault} (${errorMessage(cause)}). ${cure}`, { cause });
  }
}
