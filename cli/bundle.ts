// The command line and its threads run from one script, `dist/cli/bundle.cjs`, which starts in less time than a hundred
// modules do. V8's compiled code for it is kept beside it, as Python keeps .pyc files. That saves a tenth of the time on
// PlanetLab in `bench/job`, where Node's own compile cache saves next to nothing. Without it, all still works.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";
import { crc32 } from "node:zlib";
import type * as entries from "./entries.ts";

export interface Bundle {
  readonly entries: typeof entries;
  /** Keeps what has been compiled so far, unless the cache had it. It fails in silence, as in a read-only install. */
  saveCode(): void;
}

/** A cache starts with a checksum, since V8 would crash on a damaged one. The code after it stays aligned. */
const HEADER_BYTES = 8;

/** `command` names the cache, since each command compiles other functions. */
export function loadBundle(command: string): Bundle {
  const url = new URL("bundle.cjs", import.meta.url);
  const source = readFileSync(url);
  // V8 checks its own version and flags, but no more of the source than its length.
  const key = [/^[a-z]+$/.test(command) ? command : "other", process.version, crc32(source)];
  const cacheFile = fileURLToPath(new URL(`code-cache/${key.join("-")}`, url));
  const cachedData = readCache(cacheFile);
  const script = new Script(source.toString("latin1"), { filename: fileURLToPath(url), cachedData });
  const module = { exports: {} as typeof entries };
  script.runInThisContext()(module, createRequire(url), (name: string) => import(name), url.href);
  return {
    entries: module.exports,
    saveCode() {
      if (cachedData && !script.cachedDataRejected) return;
      try {
        mkdirSync(dirname(cacheFile), { recursive: true });
        const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), script.createCachedData()]);
        bytes.writeUInt32LE(crc32(bytes.subarray(HEADER_BYTES)));
        // Whoever reads it meanwhile finds the checksum wrong.
        writeFileSync(cacheFile, bytes);
      } catch {
        // The next start compiles again.
      }
    },
  };
}

function readCache(path: string): Buffer | undefined {
  try {
    const bytes = readFileSync(path);
    return bytes.readUInt32LE() === crc32(bytes.subarray(HEADER_BYTES)) ? bytes.subarray(HEADER_BYTES) : undefined;
  } catch {
    return undefined;
  }
}
