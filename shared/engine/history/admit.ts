// Adds the parsed files to a history. Nothing that is kept is changed or removed here.

import { group } from "d3-array";
import { formatDuration } from "../../core/duration.ts";
import { InputError } from "../../core/errors.ts";
import { counted, listed } from "../../core/wording.ts";
import { type Findings, judgeFindings } from "../../read/split-reader.ts";
import type { Stores } from "../../stores/stores.ts";
import { overtaken } from "../incremental/heads.ts";
import { placeOf, stampOf } from "../incremental/receipts.ts";
import type { Manifest } from "../input/plan.ts";
import { mergeRejectSummaries, setAside } from "../reject-summary.ts";
import type { RunState } from "../stage.ts";
import { wasTold } from "../told.ts";
import { joinDigests } from "./digest.ts";
import { CLOCK_SLACK } from "./front.ts";
import { lengthOf } from "./read.ts";
import { receiptsOf } from "./seen.ts";
import { type HistoryPlan, PARSED, type Parsed, type PlannedFile } from "./slots.ts";
import { type Extent, type History, joinExtents, type KeptFile, stands, writtenBy } from "./state.ts";
import { commitHistory, loadHistory, type Stored } from "./stored.ts";

const LISTED_FAILURES = 5;

interface ParsedFile extends Pick<Parsed, "failure">, Pick<KeptFile, "digest"> {
  readonly file: PlannedFile;
  readonly findings: readonly Findings[];
  readonly extent: Extent;
}

/** Commits the run's files and its length, unless that has been done, or there is nothing to commit. */
export async function admit(state: RunState, plan: HistoryPlan, manifest: Manifest, stores: Stores): Promise<Stored> {
  const { objects, models } = stores;
  const { settings, startedAt } = manifest;
  const { base } = plan;
  const before = await loadHistory(state.job, stores);
  if (before?.head.runId === state.runId) return before;
  if (before?.head.sequence !== plan.sequence) throw overtaken(state.job);
  // What the last run took in is still news if nobody has heard of it.
  const isTold = !before || (await wasTold(models, { ...state, runId: before.head.runId }));
  const asked = lengthOf(manifest);
  const isAsItWas = base.length === asked && base.shorter === undefined && plan.files.length === 0;
  if (isTold && isAsItWas && before?.history.revision === base.revision) return before;

  const splits = await PARSED.all(objects, state, state.splits);
  const parts = splits.flatMap((split) => split.parts);
  const byFile = group(parts, ({ id }) => id);
  const parsed = plan.files.map((file) => judgeFile(file, byFile.get(file.id) ?? [], manifest));
  const sound = parsed.filter(({ failure }) => !failure);
  // Nothing fixes how a job reads its files until that has been seen to work.
  if (base.files.length === 0 && parsed.length > 0 && sound.length === 0) {
    await objects.delete(writtenBy(state));
    throw new InputError(parsed[0].failure?.message);
  }

  // A slip in one command must not shorten the history, so that takes two in a row.
  const length = asked > base.length || asked === base.shorter ? asked : base.length;
  const lastOf = new Map(base.files.filter(stands).map((file) => [file.key, file]));
  const added = sound.flatMap(({ file: { id, key, version, isOld }, extent, digest }): KeptFile | [] => {
    const repeatsUpTo = repeatedBy(extent, lastOf.get(key), base.anchor - length);
    const origin = { runId: state.runId, readAt: startedAt };
    return extent.points > 0 ? { id, key, version, digest, ...extent, ...origin, isOld, repeatsUpTo } : [];
  });
  const ids = new Set(added.map(({ id }) => id));
  const segments = splits.flatMap((split) => split.segments).filter(({ files }) => files.some((id) => ids.has(id)));
  const horizon = Math.min(base.anchor, startedAt) - length - CLOCK_SLACK;
  const seen = { ...plan.seen, horizon: Math.max(plan.seen.horizon, horizon) };
  const { generation, maxRejects } = seen;
  const receipts = parsed.flatMap(({ file, failure }) => {
    const receipt = { ...stampOf(file), generation, ...(failure && { wasSetAside: true, maxRejects }) };
    return failure?.wasFetched === false ? [] : [[placeOf(file), receipt] as const];
  });
  const { root, written, replaced } = await receiptsOf(seen, objects).with(receipts, `${writtenBy(state)}files-`);

  const bad = parsed.flatMap(({ file, failure }) =>
    failure ? { file: file.name, reason: "the whole file cannot be read", text: failure.message, points: 1 } : [],
  );
  const [findings, unlisted] = [sound.flatMap((file) => file.findings), bad.length - LISTED_FAILURES];
  const copies = copiesAmong(added, base.files);
  const [shorter, kept] = [asked, length].map(formatDuration);
  const warnings = [
    ...bad
      .slice(0, LISTED_FAILURES)
      .map(({ text }) => `A file was set aside, and is read again once it changes: ${text}`),
    unlisted > 0 && `${counted(unlisted, "more file was", "more files were")} set aside. The table rejects lists them.`,
    ...judgeFindings(findings, settings),
    copies.length > 0 && `${listed(copies, 3)}: another file has exactly the same points, so they count only once.`,
    asked < length &&
      `This run answers on ${shorter}, but the job still keeps ${kept}. To shorten its history, give --history ${shorter} in the next run too.`,
    ...(isTold ? [] : before.history.intake.rejectSummary.warnings),
  ].filter((warning) => warning !== false);
  const losses = [...splits.map((split) => split.losses), await setAside(objects, state, "files", bad)];
  const history: History = {
    ...base,
    files: [...base.files, ...added],
    segments: [...base.segments, ...segments],
    length,
    shorter: asked < length ? asked : undefined,
    nextFile: base.nextFile + plan.files.length,
    firstFresh: isTold ? base.nextFile : base.firstFresh,
    revision: added.length === 0 ? base.revision : state.runId,
    trieNodes: [...base.trieNodes.filter((key) => !replaced.includes(key)), ...written],
    intake: { filesRead: parsed.length, rejectSummary: mergeRejectSummaries([...losses, { warnings }]) },
  };
  const head = { runId: state.runId, seen: { ...seen, receipts: root }, sequence: plan.sequence };
  return commitHistory(state, head, history, stores);
}

/** Sums up a file's parts. It fails if any of them did, or if too much of the whole was unreadable. */
function judgeFile(file: PlannedFile, parts: readonly Parsed[], { settings }: Manifest): ParsedFile {
  const findings = parts.flatMap((part) => part.findings ?? []);
  let failure = parts.find((part) => part.failure)?.failure;
  try {
    if (!failure) judgeFindings(findings, settings);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    failure = { message: error.message, wasFetched: true };
  }
  const extent = joinExtents(parts.flatMap((part) => part.extent ?? []));
  return { file, findings, failure, extent, digest: joinDigests(parts.map((part) => part.digest)) };
}

/** A file's `repeatsUpTo`, given its last version, and that the span of the last run began after `start`. */
function repeatedBy({ oldest, newest }: Extent, last: KeptFile | undefined, start: number): number {
  return last && oldest >= last.oldest && newest > start ? Math.min(start, last.newest) : Number.NEGATIVE_INFINITY;
}

/** The keys of the new files that have just the points of another. */
function copiesAmong(added: readonly KeptFile[], files: readonly KeptFile[]): string[] {
  const known = new Set(files.map(({ key }) => key));
  const originals = new Map([...files.filter(stands), ...added].toReversed().map(({ digest, key }) => [digest, key]));
  return added.filter(({ key, digest }) => !known.has(key) && originals.get(digest) !== key).map(({ key }) => key);
}
