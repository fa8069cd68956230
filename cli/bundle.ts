// The command line and its threads run from one script, `dist/cli/bundle.cjs`, which starts in less time than a hundred
// modules do. V8's compiled code for it is kept beside it, as Python keeps .pyc files. That saves a tenth of the time on
// PlanetLab in `bench/job`, where Node's own compile cache saves next to nothing. Without it, all still works.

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
  /** Keeps what has been compiled so far, unless the cache had it. It fails in silence, as in a read-only install. */
  saveCode(): void;
}

/** A cache is written anew for this many different uses of its command, each of which compiles further functions. */
const MOST_USES = 15;
/** In 32-bit words: a checksum of all that follows, and a hash of each use so far. The code after them stays aligned. */
const HEADER_BYTES = 4 * (1 + MOST_USES);

interface Cache {
  readonly code: Buffer;
  readonly uses: readonly number[];
}

/** `command` names the cache, since each command compiles other functions. */
export function loadBundle(command: string, args: readonly string[] = []): Bundle {
  const url = new URL("bundle.cjs", import.meta.url);
  const source = readFileSync(url);
  // The tag covers V8's version and flags. V8 itself checks no more of the source than its length.
  const key = [/^[a-z]+$/.test(command) ? command : "other", process.version, cachedDataVersionTag(), crc32(source)];
  const cacheFile = fileURLToPath(new URL(`code-cache/${key.join("-")}`, url));
  const { code: cachedData, uses = [] } = readCache(cacheFile) ?? {};
  const script = new Script(source.toString("latin1"), { filename: fileURLToPath(url), cachedData });
  const module = { exports: {} as typeof entries };
  script.runInThisContext()(module, createRequire(url), (name: string) => import(name), url.href);
  return {
    entries: module.exports,
    saveCode() {
      const use = useOf(args);
      if (script.cachedDataRejected) writeCache(cacheFile, script, [use]);
      else if (!uses.includes(use) && uses.length < MOST_USES) writeCache(cacheFile, script, [...uses, use]);
    },
  };
}

/** A hash, never 0, of what decides which code runs: the flags' names, and the files' extensions. */
function useOf(args: readonly string[]): number {
  const telling = args.map((arg) => /^--[a-z-]+|\.[a-z]+$/.exec(arg)?.[0] ?? "");
  return crc32([...new Set(telling)].sort().join()) || 1;
}

/** V8 would crash on a damaged cache, so it starts with a checksum. */
function readCache(path: string): Cache | undefined {
  try {
    const bytes = readFileSync(path);
    if (bytes.readUInt32LE() !== crc32(bytes.subarray(4))) return undefined;
    const uses = Array.from({ length: MOST_USES }, (_, i) => bytes.readUInt32LE(4 + 4 * i));
    return { code: bytes.subarray(HEADER_BYTES), uses: uses.filter(Boolean) };
  } catch {
    return undefined;
  }
}

function writeCache(path: string, script: Script, uses: readonly number[]): void {
  const draft = `${path}.${process.pid}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), script.createCachedData()]);
    for (const [i, use] of uses.entries()) bytes.writeUInt32LE(use, 4 + 4 * i);
    bytes.writeUInt32LE(crc32(bytes.subarray(4)));
    try {
      writeFileSync(draft, bytes);
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    // The next start compiles again.
  }
}
