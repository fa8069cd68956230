// The steps of a plan, made so that one bad file holds back no other.

import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import type { Roles } from "../../read/roles/roles.ts";
import { type Split, type Survey, survey } from "../../read/splits.ts";
import { mapReads } from "../../stores/reads.ts";
import type { InputFile, Inputs } from "../../stores/stores.ts";

/** How many files are tried for a first guess at the columns. */
const SURVEY_ATTEMPTS = 20;

/** A folder may have been emptied, or a file removed since it was announced. That holds back no other. */
export async function listEach(
  patterns: readonly string[],
  inputs: Inputs,
): Promise<{ files: InputFile[]; failures: InputError[] }> {
  const all = patterns.length === 0 ? [] : await orFailure(inputs.list(patterns));
  if (!(all instanceof InputError)) return { files: all, failures: [] };
  const each = patterns.length === 1 ? [all] : await mapReads(patterns, (pattern) => orFailure(inputs.list([pattern])));
  return {
    files: each.flatMap((one) => (one instanceof InputError ? [] : one)),
    failures: each.filter((one) => one instanceof InputError),
  };
}

/** A bad file that happens to come first must not decide how all others are read. */
export async function surveyFirstUsable(
  files: readonly InputFile[],
  inputs: Inputs,
  settings: Settings,
  roles?: Roles,
): Promise<Survey> {
  let first: InputError | undefined;
  for (let from = 0; from < Math.min(files.length, SURVEY_ATTEMPTS); from++) {
    const found = await orFailure(survey(files.slice(from), inputs, settings, roles));
    if (!(found instanceof InputError) && found.dated) return found;
    first ??=
      found instanceof InputError
        ? found
        : new InputError(
            `--history needs the time of each point, and ${files[from].name} has none. Name its column with --time.`,
          );
  }
  throw (
    first ?? new InputError(`There is no input besides the table of --join ${settings.join}. Name the files of data.`)
  );
}

/** A file that cannot be divided becomes a split of its own, which meets the same fault and sets the file aside. */
export async function divideAroundFaults(
  files: readonly InputFile[],
  divide: (files: readonly InputFile[]) => Promise<Split[]>,
): Promise<Split[]> {
  const splits = await orFailure(divide(files));
  if (!(splits instanceof InputError)) return splits;
  if (files.length === 1) return [[{ file: files[0] }]];
  const half = files.length >> 1;
  return [
    ...(await divideAroundFaults(files.slice(0, half), divide)),
    ...(await divideAroundFaults(files.slice(half), divide)),
  ];
}

async function orFailure<T>(work: Promise<T>): Promise<T | InputError> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}
