import { createHash } from "node:crypto";
import { sum } from "../../math/statistics.ts";
import type { Stores } from "../../stores/stores.ts";
import { MANIFEST, type Manifest } from "../input/plan.ts";
import { chooseSizes } from "../input/sizing.ts";
import { mergeRejectSummaries } from "../reject-summary.ts";
import type { RunState } from "../stage.ts";
import { admit } from "./admit.ts";
import { endIfRepeat } from "./end-early.ts";
import { rewriteDue, segmentsFor } from "./rewrite.ts";
import { HISTORY_PLAN, VIEW } from "./slots.ts";
import { type History, stands } from "./state.ts";

/** Commits the new files to the job's history, whatever becomes of the rest of the run, and says what the shards read. */
export async function keep(state: RunState, stores: Stores): Promise<RunState> {
  const { objects } = stores;
  const [plan, manifest] = await Promise.all([HISTORY_PLAN.get(objects, state), MANIFEST.get(objects, state)]);
  const stored = await admit(state, plan, manifest, stores);
  const { history } = stored;
  const isOwn = stored.head.runId === state.runId;

  const intake = isOwn ? history.intake : { filesRead: 0, rejectSummary: {} };
  const rejectSummary = mergeRejectSummaries([intake.rejectSummary, { warnings: plan.warnings }]);
  const summary = { from: null, to: null, files: 0, changed: 0, fingerprint: fingerprintOf(history, state, manifest) };
  const kept = { ...manifest, history: { ...intake, rejectSummary, summary } };
  await MANIFEST.put(objects, state, kept);
  const repeated = plan.mayRepeat && (await endIfRepeat(state, kept, stores));
  if (repeated) return repeated;

  // The guess is that the span ends at the newest point. Only what lay before the last run's span can expire.
  const { files, anchor, length } = history;
  const firstFresh = isOwn ? history.firstFresh : history.nextFile;
  const newest = files
    .filter((file) => stands(file) && (file.id >= firstFresh || !Number.isFinite(anchor)))
    .reduce((most, file) => Math.max(most, file.newest), anchor);
  const segments = segmentsFor(history, anchor - length);
  const [front, expiresUpTo] = [{ agreed: newest, end: newest }, rewriteDue(state, segments, history)];
  await VIEW.put(objects, state, { ...stored, firstFresh, segments, front, isGuess: true, expiresUpTo });
  const estimatedPoints = sum(segments.map(({ points }) => points));
  return { ...state, shards: chooseSizes({ estimatedBytes: 0, estimatedPoints }, manifest.settings).shards };
}

/** Of all that decides a run's answer: the points, the task, and whatever in the manifest is not about this run's files. */
function fingerprintOf({ revision }: History, { task }: RunState, manifest: Manifest): string {
  const { startedAt, files, splitRanges, shardPoints, estimatedBytes, estimatedPoints, ...rest } = manifest;
  const { history, settings, ...question } = rest;
  const basis = [revision, task, question, { ...settings, workers: null, guesses: null }];
  return createHash("sha256").update(JSON.stringify(basis)).digest("hex").slice(0, 16);
}
