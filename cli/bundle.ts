// The command line and its threads run from one script, `dist/cli/bundle.cjs`, which starts in less time than a hundred
// modules do. V8's compiled code for it is kept beside it, as Python keeps .pyc files. Without that, all still works.

import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { cachedDataVersionTag } from "node:v8";
import { Script } from "node:vm";
import { crc32 } from "node:zlib";
import type * as entries from "./entries.ts";

export interface Bundle {
  readonly entries: typeof entries;
  /** Keeps what has been compiled so far, unless it came from a cache. It fails in silence, as in a read-only install. */
  saveCode(): void;
}

/** Eight, to keep the code that follows aligned. */
const CHECKSUM_BYTES = 8;

/** `command` names the cache, since each command compiles other functions. */
export function loadBundle(command: string): Bundle {
  const url = new URL("bundle.cjs", import.meta.url);
  const source = readFileSync(url);
  // The tag covers V8's version and flags. V8 itself checks no more of the source than its length.
  const key = [/^[a-z]+$/.test(command) ? command : "other", process.version, cachedDataVersionTag(), crc32(source)];
  const cacheFile = fileURLToPath(new URL(`code-cache/${key.join("-")}`, url));
  const cachedData = readCache(cacheFile);
  const script = new Script(source.toString("latin1"), { filename: fileURLToPath(url), cachedData });
  const module = { exports: {} as typeof entries };
  script.runInThisContext()(module, createRequire(url), (name: string) => import(name), url.href);
  return {
    entries: module.exports,
    saveCode() {
      if (!cachedData || script.cachedDataRejected) writeCache(cacheFile, script);
    },
  };
}

/** V8 would crash on a damaged cache, so it starts with a checksum. */
function readCache(path: string): Buffer | undefined {
  try {
    const bytes = readFileSync(path);
    const code = bytes.subarray(CHECKSUM_BYTES);
    return bytes.readUInt32LE() === crc32(code) ? code : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(path: string, script: Script): void {
  const draft = `${path}.${process.pid}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    const [checksum, code] = [Buffer.alloc(CHECKSUM_BYTES), script.createCachedData()];
    checksum.writeUInt32LE(crc32(code));
    try {
      writeFileSync(draft, Buffer.concat([checksum, code]));
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    // The next start compiles again.
  }
}
