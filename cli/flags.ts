// The values of a command's own flags. Settings are checked by their schemas.

import { parseDuration } from "../shared/core/duration.ts";
import { InputError } from "../shared/core/errors.ts";
import { instantOf } from "../shared/core/settings/selecting.ts";
import { quoted } from "../shared/core/wording.ts";

/** In milliseconds. */
export function lengthOf(flag: string, text: unknown, examples: string, least = 1): number {
  const length = parseDuration(String(text));
  if (length >= least) return length;
  throw new InputError(`${flag} cannot be ${quoted(String(text))}: give a length of time such as ${examples}.`);
}

/** A time that states no offset is taken to be in UTC, whatever the machine's zone. */
export function timeOf(flag: string, text: unknown, examples: string): number {
  const time = instantOf(String(text), "UTC");
  if (time !== undefined) return time;
  const fault = text === undefined ? "is missing" : `cannot be ${quoted(String(text))}`;
  throw new InputError(`${flag} ${fault}: give a time such as ${examples}.`);
}
