import { InputError } from "../../core/errors.ts";
import { sum } from "../../math/statistics.ts";
import { judgeFindings } from "../../read/split-reader.ts";
import type { Stores } from "../../stores/stores.ts";
import { findRecord } from "../../tables/records.ts";
import { loadObject, saveObject } from "../incremental/objects.ts";
import type { Manifest } from "../input/plan.ts";
import { chooseSizes } from "../input/sizing.ts";
import { mergeRejectSummaries, setAside } from "../reject-summary.ts";
import type { RunState } from "../stage.ts";
import {
  judgeFiles,
  lossesOf,
  newSegments,
  spansOf,
  warningsAboutCopies,
  withoutExpired,
  withoutReplaced,
} from "./admit.ts";
import { compact, inTimeOrder } from "./compact.ts";
import { addSeen, forgetAll } from "./seen.ts";
import { type HistoryPlan, PARSED } from "./slots.ts";
import { newestOf } from "./span.ts";
import { filesOf, type History, type HistoryHead, livePoints, type Segment, writtenBy } from "./state.ts";

export function shardsFor(segments: readonly Segment[], after: number, { settings }: Manifest): number {
  const estimatedPoints = sum(segments.map((segment) => livePoints(segment, after)));
  return chooseSizes({ estimatedBytes: 0, estimatedPoints }, settings).shards;
}

/** Writes all that the head after this run refers to, and returns it. */
export async function nextHead(
  state: RunState,
  plan: HistoryPlan,
  manifest: Manifest,
  { objects, models }: Stores,
): Promise<HistoryHead> {
  const { settings, startedAt } = manifest;
  const { head, length } = plan;
  const prefix = writtenBy(state);
  const [stored, splits] = await Promise.all([
    head && loadObject<History>(objects, head.history),
    PARSED.all(objects, state, state.splits),
  ]);
  const before = plan.startsOver ? undefined : stored;
  const files = judgeFiles(plan.files, splits, settings);
  const sound = files.filter(({ failure }) => !failure);
  // Nothing fixes how a job reads its files until that has been seen to work.
  if (!before && sound.length === 0) {
    await objects.delete(prefix);
    throw new InputError(files[0].failure?.message);
  }

  const earlier = withoutReplaced(before?.segments ?? [], spansOf(sound));
  const newest = newestOf(
    filesOf(earlier),
    sound.flatMap(({ periods }) => periods),
    startedAt,
    length,
  );
  // Expired points are gone, so the span's start only moves on. If it must go far back, their files are read again.
  const fellBack = before !== undefined && newest < before.newest - length / 2;
  const goesOn = before !== undefined && length <= before.length && !fellBack;
  const after = Math.max(newest - length, goesOn ? before.after : Number.NEGATIVE_INFINITY);
  const current = inTimeOrder(withoutExpired([...earlier, ...newSegments(splits, sound, newest)], after));
  const partitions = shardsFor(current, after, manifest);
  const segments = await compact(current, objects, { ...plan.survey, after, partitions, prefix: `${prefix}merged-` });

  const fetched = files.filter(({ failure }) => failure?.wasFetched ?? true).map(({ file }) => file);
  const { seen, written, replaced } = await addSeen(
    fellBack ? forgetAll(plan.seen) : plan.seen,
    fetched,
    Math.min(after, startedAt - length),
    objects,
    `${prefix}files-`,
  );

  const losses = lossesOf(files, newest);
  // A run that failed after it had kept its files has told nobody what it set aside.
  const isUntold = head !== undefined && !(await findRecord(models, { ...state, runId: head.runId }));
  const rejectSummary = mergeRejectSummaries([
    ...files.flatMap(({ pieces }) => pieces.map((piece) => piece.rejectSummary)),
    await setAside(objects, state, "files", losses.rejects),
    { warnings: [...losses.warnings, ...warningsAboutCopies(sound, segments)] },
    {
      warnings: judgeFindings(
        sound.flatMap(({ pieces }) => pieces.map(({ findings }) => findings)),
        settings,
      ),
    },
    { warnings: isUntold ? stored?.intake.rejectSummary.warnings : [] },
  ]);
  const history: History = {
    reading: plan.reading,
    survey: plan.survey,
    length,
    after,
    newest,
    segments,
    trieNodes: [...(stored?.trieNodes ?? []).filter((key) => !replaced.includes(key)), ...written],
    intake: { filesRead: files.length, rejectSummary },
  };
  return {
    sequence: (head?.sequence ?? 0) + 1,
    runId: state.runId,
    seen,
    history: await saveObject(objects, `${prefix}history`, history),
  };
}
