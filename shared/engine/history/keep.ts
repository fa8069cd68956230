import { createHash } from "node:crypto";
import { formatDuration, parseDuration } from "../../core/duration.ts";
import { EmptyInputError, InputError } from "../../core/errors.ts";
import { mapReads } from "../../stores/reads.ts";
import type { ObjectStore, Stores } from "../../stores/stores.ts";
import { findRecord } from "../../tables/records.ts";
import { loadObject } from "../incremental/objects.ts";
import { MANIFEST, type Manifest } from "../input/plan.ts";
import { mergeRejectSummaries } from "../reject-summary.ts";
import type { RunState } from "../stage.ts";
import { withoutCopies } from "./copies.ts";
import { endIfRepeat } from "./end-early.ts";
import { nextHead, shardsFor } from "./next-head.ts";
import { viewOf } from "./segments.ts";
import { HISTORY_PLAN, type HistoryPlan, KEPT } from "./slots.ts";
import {
  filesOf,
  type History,
  type HistoryHead,
  type HistorySummary,
  historyHeads,
  historyPrefix,
  writtenBy,
} from "./state.ts";

/** Commits the new files to the job's history, whatever becomes of the rest of the run, and settles what it answers on. */
export async function keep(state: RunState, stores: Stores): Promise<RunState> {
  const { objects, models } = stores;
  const [plan, manifest] = await Promise.all([HISTORY_PLAN.get(objects, state), MANIFEST.get(objects, state)]);
  const { head, history } = await commitHistory(state, plan, manifest, stores);
  const { segments, intake } = history;

  const isOwn = head.runId === state.runId;
  const isUntold = !isOwn && !(await findRecord(models, { ...state, runId: head.runId }));
  const rejectSummary = mergeRejectSummaries([
    isOwn ? intake.rejectSummary : { warnings: isUntold ? intake.rejectSummary.warnings : [] },
    { warnings: plan.warnings },
  ]);
  const after = Math.max(history.after, (manifest.since ?? Number.NEGATIVE_INFINITY) - 1);
  const summary = summaryOf(history, after, [
    head.runId,
    state.task,
    { ...manifest.settings, workers: null, guesses: null },
  ]);
  const filesRead = isOwn ? intake.filesRead : 0;
  const kept = { ...manifest, files: summary.files, history: { filesRead, rejectSummary, summary } };
  await MANIFEST.put(objects, state, kept);
  await KEPT.put(
    objects,
    state,
    withoutCopies(segments).map((segment) => viewOf(segment, after)),
  );
  const repeated = plan.mayRepeat && (await endIfRepeat(state, kept, stores));
  if (repeated) return repeated;
  checkLength(summary, manifest);
  return { ...state, shards: shardsFor(segments, after, manifest) };
}

function summaryOf({ segments, newest }: History, after: number, basis: unknown): HistorySummary {
  const files = filesOf(segments);
  const oldest = files.reduce((least, file) => Math.min(least, file.oldest), Number.POSITIVE_INFINITY);
  const [from, to] = [Math.max(oldest, after), newest].map((time) =>
    files.length > 0 ? new Date(time).toISOString() : null,
  );
  const fingerprint = createHash("sha256")
    .update(JSON.stringify([after, basis]))
    .digest("hex")
    .slice(0, 16);
  return { from, to, files: new Set(files.map(({ key }) => key)).size, fingerprint };
}

/** Lone points do not show how far apart points are, so a run would take each for a whole chunk and fit a model to that. */
function checkLength({ from, to }: HistorySummary, { settings: { chunk, minCoverage } }: Manifest): void {
  if (from === null || to === null) throw new EmptyInputError("No file so far has any points.");
  const span = Date.parse(to) - Date.parse(from);
  if (span === 0) throw new EmptyInputError("All points so far are of one instant.");
  // Two points or more cover at most twice their span.
  if (chunk !== undefined && 2 * span < minCoverage * parseDuration(chunk)) {
    throw new EmptyInputError(`The points so far span ${formatDuration(span)}, too little of a chunk of ${chunk}.`);
  }
}

async function commitHistory(
  state: RunState,
  plan: HistoryPlan,
  manifest: Manifest,
  stores: Stores,
): Promise<{ head: HistoryHead; history: History }> {
  const { objects, models } = stores;
  const heads = historyHeads(models, state.job);
  let head = await heads.newest();
  if (head?.runId !== state.runId && head?.sequence === plan.head?.sequence) {
    if (head && plan.files.length === 0) {
      const history = await loadObject<History>(objects, head.history);
      if (history.length === plan.length) return { head, history };
    }
    await heads.create(await nextHead(state, plan, manifest, stores));
    head = await heads.newest();
  }
  if (head?.runId !== state.runId) {
    throw new InputError(
      `A later run has added to the history of job ${state.job} since this one began. Run the job again.`,
    );
  }
  const history = await loadObject<History>(objects, head.history);
  await heads.removeBefore(head.sequence);
  await removeUnused(state, head, history, objects);
  return { head, history };
}

/** Removes what has expired or been rewritten, and what failed runs left. The objects of later runs are not its business. */
async function removeUnused(
  state: RunState,
  head: HistoryHead,
  { segments, trieNodes }: History,
  objects: ObjectStore,
): Promise<void> {
  const used = new Set([head.history, ...trieNodes, ...segments.map(({ key }) => key)]);
  const own = writtenBy(state);
  const unused = (await objects.list(historyPrefix(state.job))).filter(
    ({ key }) => !used.has(key) && (key < own || key.startsWith(own)),
  );
  await mapReads(unused, ({ key }) => objects.delete(key));
}
