// Finds the files that no event announced, as in the first minutes after S3 is told to send events. S3 cannot list by
// date, so each check reads a few pages and the next goes on from there. Its cost does not grow with the folder.

import { DAY, HOUR } from "../core/duration.ts";
import { TEMPORARY_DAYS } from "../stores/keys.ts";
import { pack, unpack } from "../stores/pack.ts";
import type { S3InputFile } from "../stores/s3-inputs.ts";
import type { CloudStores } from "./clients.ts";

/** A pass through a folder from its first key to its last, which may take many checks. */
interface Pass {
  readonly prefix: string;
  readonly startedAt: number;
  /** Files that were written earlier are the business of an earlier pass. */
  readonly since: number;
  /** The last key that it has listed. There is none once it is complete. */
  readonly position?: string;
  /** The folder's greatest key. Exporters that put the date in their keys write only beyond it. */
  readonly end?: string;
}

const CHECKS = "checks/";
const PAGES_PER_CHECK = 3;
/** An upload in parts is dated from its start, so passes overlap. The first also covers the deployment. */
const OVERLAP = HOUR;

/** Calls `onFiles` with recently written files, a page at a time. A file is given again in a few later checks. */
export async function checkFolder(
  { job, prefix }: { readonly job: string; readonly prefix: string },
  { models, inputs }: Pick<CloudStores, "models" | "inputs">,
  onFiles: (files: S3InputFile[]) => Promise<unknown>,
  now = Date.now(),
): Promise<void> {
  const [lastName] = await models.list(job, CHECKS, 1);
  const stored = lastName === undefined ? undefined : await models.get(job, lastName);
  const found = stored && unpack<Pass>(stored, `The last check of job ${job}`);
  const last = found?.prefix === prefix ? found : undefined;
  const pass: Pass =
    last?.position === undefined
      ? { prefix, startedAt: now, since: (last?.startedAt ?? now) - OVERLAP, end: last?.end }
      : last;
  // Whether an older file has been queued is no longer known.
  const recent = inputs.since(Math.max(pass.since, now - (TEMPORARY_DAYS - 1) * DAY));

  async function listAfter(start: string | undefined): Promise<{ reached?: string; isComplete: boolean }> {
    let [reached, pages] = [start, 0];
    for await (const { files, lastKey } of recent.pages(prefix, start)) {
      if (++pages > PAGES_PER_CHECK) return { reached, isComplete: false };
      await onFiles(files);
      reached = lastKey ?? reached;
    }
    return { reached, isComplete: true };
  }

  const { reached, isComplete } = await listAfter(pass.position);
  const next: Pass = isComplete
    ? { ...pass, position: undefined, end: reached }
    : { ...pass, position: reached, end: pass.end && (await listAfter(pass.end)).reached };
  const name = CHECKS + new Date(now).toISOString();
  await models.create(job, name, pack(next), { temporary: true });
  if (lastName !== undefined && lastName !== name) await models.delete(job, lastName);
}
