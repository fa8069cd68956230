import { readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { DAY } from "../core/duration.ts";
import { errorCode } from "../core/errors.ts";
import { hashUnit } from "../math/random.ts";

// Locks and drafts are hidden files at the top of a folder store, named `.<purpose>.<host>.<pid>.<birth>.<random>`.
// The name alone says whether the process that made one is still there, so a kill at any moment leaves nothing stuck.

const HOST = Math.floor(hashUnit(hostname()) * 2 ** 32).toString(36);

/** When a process started, which tells it from a later one with its id. "0" where the system does not say. */
function birthOf(pid: number): string {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = stat.replace(/^.*\) /s, "").split(" ");
    return fields[0] === "Z" ? "ended" : fields[19];
  } catch {
    return "0";
  }
}

const OWNER = `${HOST}.${process.pid}.${birthOf(process.pid)}`;

export function ownedName(purpose: string): string {
  // It has only to differ from the few other names that this process has in use.
  const suffix = Math.floor(Math.random() * 2 ** 32).toString(16);
  return `.${purpose}.${OWNER}.${suffix.padStart(8, "0")}`;
}

function isAlive(pid: number, birth: string): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) !== "EPERM") return false;
  }
  return ["0", birth].includes(birthOf(pid));
}

export interface OwnedFile {
  readonly path: string;
  readonly purpose: string;
  readonly pid: number;
}

/** Removes the files of processes that have ended, and lists the rest. Another machine's count as live for a day. */
export function sweepOwned(folder: string): OwnedFile[] {
  return readdirSync(folder).flatMap((name) => {
    const [, purpose, host, pid, birth] = /^\.(draft|lock-[\w-]+)\.(\w+)\.(\d+)\.(\w+)\.[\da-f]{8}$/.exec(name) ?? [];
    if (!purpose) return [];
    const path = join(folder, name);
    const madeAt = (): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (host === HOST ? isAlive(Number(pid), birth) : Date.now() - madeAt() < DAY)
      return [{ path, purpose, pid: Number(pid) }];
    rmSync(path, { force: true });
    return [];
  });
}
