import { randomBytes } from "node:crypto";
import { InputError } from "./errors.ts";
import { quoted } from "./wording.ts";

/** Which run of which job. Both parts are safe as a folder name, an S3 key and a Glue partition. */
export interface RunRef {
  readonly job: string;
  readonly runId: string;
}

export function checkJobName(job: string): string {
  if (/^[A-Za-z0-9][\w-]{0,47}$/.test(job)) return job;
  throw new InputError(
    `A job cannot be named ${quoted(job)}: use up to 48 letters, digits, - and _, starting with a letter or digit.`,
  );
}

/** Ids sort by start time, as in 20260301T030000123Z-9f2c41. */
export function newRunId(startedAt: number, suffix = randomBytes(3).toString("hex")): string {
  return `${new Date(startedAt).toISOString().replace(/[-:.]/g, "")}-${suffix}`;
}
