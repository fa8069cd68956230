// Adds the parsed files to a history. Nothing that is kept is changed or removed here.

import { group } from "d3-array";
import { formatDuration } from "../../core/duration.ts";
import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { counted, listed } from "../../core/wording.ts";
import { type Findings, judgeFindings } from "../../read/split-reader.ts";
import type { ObjectStore } from "../../stores/stores.ts";
import { placeOf, stampOf } from "../incremental/receipts.ts";
import type { Manifest } from "../input/plan.ts";
import { mergeRejectSummaries, type RejectSummary, setAside } from "../reject-summary.ts";
import type { RunState } from "../stage.ts";
import { addDigests, NO_POINTS } from "./digest.ts";
import { CLOCK_SLACK } from "./front.ts";
import { lengthOf } from "./read.ts";
import { receiptsOf } from "./seen.ts";
import { type HistoryPlan, PARSED, type ParsedPiece, type ParsedSplit, type PlannedFile } from "./slots.ts";
import {
  addExtents,
  type Collection,
  type History,
  type KeptFile,
  NO_EXTENT,
  type Seen,
  stands,
  writtenBy,
} from "./state.ts";

const LISTED_FAILURES = 5;

interface ParsedFile {
  readonly file: PlannedFile;
  readonly pieces: readonly ParsedPiece[];
  readonly failure?: ParsedPiece["failure"];
}

interface Admission {
  readonly plan: HistoryPlan;
  readonly manifest: Manifest;
  readonly before: History | undefined;
  /** Whether anyone has heard of what the last run took in. */
  readonly isTold: boolean;
}

/** Writes all that the head after this run's files refers to. */
export async function admit(
  state: RunState,
  { plan, manifest, before, isTold }: Admission,
  objects: ObjectStore,
): Promise<{ seen: Seen; history: History }> {
  const { settings, startedAt } = manifest;
  const splits = await PARSED.all(objects, state, state.splits);
  const parsed = judgeFiles(plan.files, splits, settings);
  const { base, former } = baseOf(plan, before, startedAt);
  // Nothing fixes how a job reads its files until that has been seen to work.
  if (base.files.length === 0 && parsed.length > 0 && parsed.every(({ failure }) => failure)) {
    await objects.delete(writtenBy(state));
    throw new InputError(parsed[0].failure?.message);
  }

  // A slip in one command must not shorten the history, so that takes two in a row.
  const asked = lengthOf(manifest);
  const length = !before || asked > before.length || asked === before.shorter ? asked : before.length;
  const added = keptFilesOf(parsed, base, base.anchor - length, { runId: state.runId, readAt: startedAt });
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

  const rejectSummary = mergeRejectSummaries([
    await lossesOf(state, parsed, settings, objects),
    { warnings: [...warningsAboutCopies(added, base), ...(asked < length ? [warningAboutLength(asked, length)] : [])] },
    { warnings: isTold ? [] : before?.intake.rejectSummary.warnings },
  ]);
  const firstId = before?.nextFile ?? 0;
  const history: History = {
    ...base,
    files: [...base.files, ...added],
    segments: [...base.segments, ...segments],
    length,
    shorter: asked < length ? asked : undefined,
    nextFile: firstId + plan.files.length,
    firstFresh: before && !isTold ? before.firstFresh : firstId,
    revision: before && added.length === 0 && !plan.startsOver ? before.revision : state.runId,
    former,
    trieNodes: [...(before?.trieNodes ?? []).filter((key) => !replaced.includes(key)), ...written],
    intake: { filesRead: parsed.length, rejectSummary },
  };
  return { seen: { ...seen, receipts: root }, history };
}

/** The collection that the files join, and the others. */
function baseOf(
  { reading, survey, startsOver }: HistoryPlan,
  before: History | undefined,
  now: number,
): { base: Collection; former: History["former"] } {
  const empty: Collection = { reading, survey, files: [], segments: [], anchor: Number.NEGATIVE_INFINITY };
  if (!before) return { base: empty, former: [] };
  const { segments, anchor } = before;
  const current = { reading: before.reading, survey: before.survey, files: before.files, segments, anchor };
  if (!startsOver) return { base: { ...current, reading, survey }, former: before.former };
  const resumed = before.former[startsOver.former ?? -1];
  const { replacedAt: _, ...base } = resumed ?? { ...empty, replacedAt: now };
  const former = [...before.former.filter((one) => one !== resumed), { ...current, replacedAt: now }];
  // What was withdrawn stays so.
  const withdrawn = before.files.filter((file) => !stands(file));
  const isWithdrawn = (file: KeptFile): boolean =>
    withdrawn.some(({ key, version }) => key === file.key && version === file.version);
  const files = [...base.files.filter((file) => !isWithdrawn(file)), ...withdrawn].sort((a, b) => a.id - b.id);
  return { base: { ...base, reading, survey, files }, former };
}

/** Brings each file's parts together, and fails the file if any did, or if too much of the whole was unreadable. */
function judgeFiles(files: readonly PlannedFile[], splits: readonly ParsedSplit[], settings: Settings): ParsedFile[] {
  const byKey = group(
    splits.flatMap(({ pieces }) => pieces),
    ({ key }) => key,
  );
  return files.map((file) => {
    const pieces = byKey.get(file.key) ?? [];
    const failure =
      pieces.find((piece) => piece.failure)?.failure ??
      failureOfWhole(
        pieces.map((piece) => piece.findings),
        settings,
      );
    return { file, pieces, failure };
  });
}

function failureOfWhole(findings: readonly Findings[], settings: Settings): ParsedPiece["failure"] {
  try {
    judgeFindings(findings, settings);
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return { message: error.message, wasFetched: true };
    throw error;
  }
}

/** The sound files that have any points. The span of the last run began after `start`. */
function keptFilesOf(
  parsed: readonly ParsedFile[],
  { files }: Collection,
  start: number,
  origin: Pick<KeptFile, "runId" | "readAt">,
): KeptFile[] {
  const lastOf = new Map(files.filter(stands).map((file) => [file.key, file]));
  return parsed.flatMap(({ file: { id, key, version, isOld }, pieces, failure }) => {
    const extent = pieces.map((piece) => piece.extent).reduce(addExtents, NO_EXTENT);
    if (failure || extent.points === 0) return [];
    const digest = String(pieces.map((piece) => piece.digest).reduce(addDigests, NO_POINTS));
    const last = lastOf.get(key);
    const goesOn = last !== undefined && extent.oldest >= last.oldest && extent.newest > start;
    return {
      id,
      key,
      version,
      digest,
      ...extent,
      ...origin,
      isOld,
      repeatsUpTo: goesOn ? Math.min(start, last.newest) : Number.NEGATIVE_INFINITY,
    };
  });
}

/** What was read and is not kept: bad rows, and bad files. */
async function lossesOf(
  state: RunState,
  parsed: readonly ParsedFile[],
  settings: Settings,
  objects: ObjectStore,
): Promise<RejectSummary> {
  const bad = parsed.flatMap(({ file, failure }) =>
    failure ? { file: file.name, reason: "the whole file cannot be read", text: failure.message, points: 1 } : [],
  );
  const warnings = bad
    .slice(0, LISTED_FAILURES)
    .map(({ text }) => `A file was set aside, and is read again once it changes: ${text}`);
  if (bad.length > LISTED_FAILURES) {
    warnings.push(
      `${counted(bad.length - LISTED_FAILURES, "more file was", "more files were")} set aside. The table rejects lists them.`,
    );
  }
  const findings = parsed.flatMap(({ pieces, failure }) => (failure ? [] : pieces.map((piece) => piece.findings)));
  return mergeRejectSummaries([
    ...parsed.flatMap(({ pieces }) => pieces.map((piece) => piece.rejectSummary)),
    await setAside(objects, state, "files", bad),
    { warnings: [...warnings, ...judgeFindings(findings, settings)] },
  ]);
}

function warningsAboutCopies(added: readonly KeptFile[], { files }: Collection): string[] {
  const known = new Set(files.map(({ key }) => key));
  const originals = new Map([...files.filter(stands), ...added].toReversed().map(({ digest, key }) => [digest, key]));
  const names = added
    .filter(({ key, digest }) => !known.has(key) && originals.get(digest) !== key)
    .map(({ key }) => key);
  return names.length > 0
    ? [`${listed(names, 3)}: another file has exactly the same points, so they count only once.`]
    : [];
}

function warningAboutLength(asked: number, length: number): string {
  const [shorter, kept] = [asked, length].map(formatDuration);
  return `This run answers on ${shorter}, but the job still keeps ${kept}. To shorten its history, give --history ${shorter} in the next run too.`;
}
