// What people do to a history on purpose, between runs.

import { InputError } from "../../core/errors.ts";
import { newRunId, type RunRef } from "../../core/names.ts";
import { listed, quoted } from "../../core/wording.ts";
import { indices, sum } from "../../math/statistics.ts";
import { rewrite, rewrittenSegments, segmentsFor, withoutDeleted } from "./rewrite.ts";
import { readTracks } from "./segments.ts";
import { GRACE, type History, type KeptFile, type Segment } from "./state.ts";
import { commitHistory, type JobStores, keysOf, loadHistory, type Stored } from "./stored.ts";

export async function historyOf(job: string, stores: JobStores): Promise<Stored> {
  const stored = await loadHistory(job, stores);
  if (stored) return stored;
  throw new InputError(`Job ${job} has no history. Name the --job that was run with --history.`);
}

/** Commits a change, and removes just what it replaced: a run may be writing beside it. */
async function amend(run: RunRef, before: Stored, history: History, stores: JobStores): Promise<void> {
  const used = keysOf(await commitHistory(run, before.head, history, stores));
  for (const key of keysOf(before)) if (!used.has(key)) await stores.objects.delete(key);
}

export interface Withdrawal {
  /** Each the whole of a file's address, or its end. None means all the files of `run`. */
  readonly names: readonly string[];
  /** The run that read them. By default the last to read each. */
  readonly run?: string;
  readonly undo: boolean;
}

/** Makes files cease to count, with all copies of them, or count again. Their points stay where they are. */
export async function withdraw(job: string, { names, run, undo }: Withdrawal, stores: JobStores): Promise<KeptFile[]> {
  const before = await historyOf(job, stores);
  const { history } = before;
  const among = history.files.filter(({ runId }) => (run ?? runId) === runId);
  const where =
    run === undefined ? `The history of job ${job} has` : `Run ${quoted(run)} gave the history of job ${job}`;
  const find = (name: string): KeptFile => {
    const exact = among.filter(({ key }) => key === name);
    const found = exact.length > 0 ? exact : among.filter(({ key }) => key.replaceAll("\\", "/").endsWith(`/${name}`));
    const keys = [...new Set(found.map(({ key }) => key))];
    if (keys.length === 1) return found[found.length - 1];
    throw new InputError(
      keys.length > 1
        ? `${quoted(name)} could be ${listed(keys, 3)}. Give more of its path.`
        : `${where} no file ${quoted(name)}. seriesflock withdraw alone lists the files.`,
    );
  };
  if (among.length === 0) throw new InputError(`${where} no file. seriesflock withdraw alone lists the files.`);
  const digests = new Set((names.length > 0 ? names.map(find) : among).map(({ digest }) => digest));

  const now = Date.now();
  const chosen = history.files.filter(({ digest }) => digests.has(digest));
  const gone = undo && chosen.find(({ withdrawnAt = now }) => withdrawnAt < now - GRACE);
  if (gone) throw new InputError(`${gone.key} was withdrawn for good. To have it read again, write it anew.`);
  const files = history.files.map((file) =>
    digests.has(file.digest) ? { ...file, withdrawnAt: undo ? undefined : (file.withdrawnAt ?? now) } : file,
  );
  // The file may be what put the span where it is.
  const runId = newRunId(now);
  await amend({ job, runId }, before, { ...history, files, revision: runId, anchor: Number.NEGATIVE_INFINITY }, stores);
  return chosen;
}

const storedPoints = (history: History): number =>
  sum([history, ...history.former].flatMap(({ segments }) => segments.map(({ points }) => points)));

/** Ends the grace of all that has ceased to count, and returns how many stored points that deletes. */
export async function deleteExpired(job: string, stores: JobStores): Promise<number> {
  const before = await loadHistory(job, stores);
  if (!before) return 0;
  const { history } = before;
  const run = { job, runId: newRunId(Date.now()) };
  const [expiresUpTo, now] = [history.anchor - history.length, Number.POSITIVE_INFINITY];
  const files = history.files.map((file) => (file.withdrawnAt === undefined ? file : { ...file, withdrawnAt: 0 }));
  const segments = segmentsFor(history, expiresUpTo);
  const of = Math.max(1, ...segments.map(({ partitions }) => partitions));
  const shards: Segment[][] = [];
  for (const index of indices(of)) {
    const tracks = await readTracks(stores.objects, segments, { index, of }, history.survey);
    shards.push(await rewrite(run, index, tracks, { files, expiresUpTo, now }, stores.objects));
  }
  const written = rewrittenSegments(shards);
  for (const { key, expiredAt } of written) if (expiredAt) await stores.objects.delete(key);
  const after = withoutDeleted({ ...history, files, segments: written.filter(({ expiredAt }) => !expiredAt) }, now);
  await amend(run, before, after, stores);
  return storedPoints(history) - storedPoints(after);
}
