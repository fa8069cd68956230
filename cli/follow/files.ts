import { existsSync } from "node:fs";
import { isDynamicPattern } from "tinyglobby";
import { errorCode, InputError } from "../../shared/core/errors.ts";
import { LocalInputs } from "../../shared/stores/local-inputs.ts";
import type { InputFile } from "../../shared/stores/stores.ts";
import { warn } from "../terminal/print.ts";
import { type Follower, pause } from "./follower.ts";

/** A file that changes between every two looks, as a busy log does, is taken after this many. */
const MOST_LOOKS = 10;

/** Hands over the files that are new or changed, once they have stopped changing. */
export async function followFiles(patterns: readonly string[], follower: Follower): Promise<void> {
  const missing = patterns.find((pattern) => !existsSync(pattern) && !isDynamicPattern(pattern));
  if (missing) throw new InputError(`${missing} does not exist. Check the path, or create the folder first.`);
  let known = new Map<string, { readonly version: string; readonly taken: boolean; readonly looks: number }>();
  while (!follower.signal.aborted) {
    const started = performance.now();
    const files = await listPresent(patterns);
    const listing = performance.now() - started;
    const ready: string[] = [];
    known = new Map(
      files.map((file) => {
        const last = known.get(file.key);
        const isSettled = last?.version === file.version;
        if (isSettled && last.taken) return [file.key, last];
        const looks = last && !last.taken ? last.looks + 1 : 1;
        const taken = isSettled || looks >= MOST_LOOKS;
        if (taken) ready.push(file.name);
        return [file.key, { version: file.version, taken, looks }];
      }),
    );
    await addAllThatWork(ready, follower);
    // A folder of very many files is looked at less often, so that looking never takes much of a core.
    await pause(Math.max(follower.interval, 10 * listing), follower.signal);
  }
}

/** A folder that is still empty is no fault here, nor is a file that vanishes while it is listed. */
async function listPresent(patterns: readonly string[]): Promise<InputFile[]> {
  const lists = patterns.map((pattern) =>
    new LocalInputs().list([pattern]).catch((error) => {
      if (error instanceof InputError || errorCode(error) === "ENOENT") return [];
      throw error;
    }),
  );
  return (await Promise.all(lists)).flat();
}

/** One unreadable file must not hold up the others. An error that names no file is about the settings, and ends it all. */
async function addAllThatWork(names: readonly string[], follower: Follower): Promise<void> {
  if (names.length === 0) return;
  await follower.add(names).catch((error) => {
    const named = error instanceof InputError ? names.filter((name) => error.message.includes(name)) : [];
    const [culprit] = named.sort((a, b) => b.length - a.length);
    if (culprit === undefined) throw error;
    warn(`${error.message} It is skipped until it changes.`);
    const others = names.filter((name) => name !== culprit);
    return addAllThatWork(others, follower);
  });
}
