// The steps of a plan, made so that one bad file holds back no other.

import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import type { Roles } from "../../read/roles/roles.ts";
import { type Split, type Survey, survey } from "../../read/splits.ts";
import { mapReads } from "../../stores/reads.ts";
import type { InputFile, Inputs } from "../../stores/stores.ts";

const FILES_TRIED = 20;

/** A folder may have been emptied, or a file removed since it was announced. That holds back no other. */
export async function listEach(patterns: readonly string[], inputs: Inputs): Promise<[InputFile[], InputError[]]> {
  const all = patterns.length === 0 ? [] : await orFailure(inputs.list(patterns));
  if (!isFailure(all)) return [all, []];
  const each = patterns.length === 1 ? [all] : await mapReads(patterns, (pattern) => orFailure(inputs.list([pattern])));
  return [each.flatMap((one) => (isFailure(one) ? [] : one)), each.filter(isFailure)];
}

/** Guesses how to read the files. If that fails, it goes by those of the first few that can be read on their own. */
export async function surveyUsable(
  files: readonly InputFile[],
  inputs: Inputs,
  settings: Settings,
  roles?: Roles,
): Promise<Survey> {
  if (files.length === 0) throw new InputError("There is no file of data to begin a history with. Name one.");
  const attempt = async (some: readonly InputFile[]): Promise<Survey> => {
    const found = await survey({ files: some, inputs, settings }, roles);
    if (found.dated) return found;
    throw new InputError(
      `--history needs the time of each point, and ${some[0].name} has none. Name its column with --time.`,
    );
  };
  const ofAll = await orFailure(attempt(files));
  if (!isFailure(ofAll)) return ofAll;
  const usable: InputFile[] = [];
  for (const file of files.slice(0, FILES_TRIED)) if (!isFailure(await orFailure(attempt([file])))) usable.push(file);
  if (usable.length === 0) throw ofAll;
  return attempt(usable);
}

/** A file that cannot be divided becomes a split of its own, which meets the same fault and sets the file aside. */
export async function divideAroundFaults(
  files: readonly InputFile[],
  divide: (files: readonly InputFile[]) => Promise<Split[]>,
): Promise<Split[]> {
  const splits = await orFailure(divide(files));
  if (!isFailure(splits)) return splits;
  if (files.length === 1) return [[{ file: files[0] }]];
  const half = files.length >> 1;
  const first = await divideAroundFaults(files.slice(0, half), divide);
  return first.concat(await divideAroundFaults(files.slice(half), divide));
}

const isFailure = (outcome: unknown): outcome is InputError => outcome instanceof InputError;

const orFailure = <T>(work: Promise<T>): Promise<T | InputError> =>
  work.catch((error) => (isFailure(error) ? error : Promise.reject(error)));
