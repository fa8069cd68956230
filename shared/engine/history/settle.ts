import { isDeepStrictEqual } from "node:util";
import { formatDuration, parseDuration } from "../../core/duration.ts";
import { EmptyInputError } from "../../core/errors.ts";
import { counted, listed } from "../../core/wording.ts";
import { isoTime } from "../../core/zone.ts";
import { indices, sum } from "../../math/statistics.ts";
import { numbered } from "../../stores/keys.ts";
import { mapReads } from "../../stores/reads.ts";
import type { Stores } from "../../stores/stores.ts";
import { interpret } from "../input/assemble.ts";
import { MANIFEST, type Manifest } from "../input/plan.ts";
import { takeBackRejects } from "../reject-summary.ts";
import type { RunState } from "../stage.ts";
import { type Front, frontOf } from "./front.ts";
import { clockOf, lengthOf, startOf } from "./read.ts";
import { rewrittenSegments, segmentsFor, withoutDeleted } from "./rewrite.ts";
import { REWRITTEN, SIGHTED, type Sighting, VIEW, type View } from "./slots.ts";
import { type Extent, findHistoryHead, GRACE, joinExtents, type KeptFile, stands } from "./state.ts";
import { commitHistory, removeUnused } from "./stored.ts";

/** `interpret`, for a run with a history. It first finds where the span lies, and afterwards commits that. */
export async function settle(state: RunState, stores: Stores): Promise<RunState> {
  const { objects } = stores;
  const [view, planned, sightings] = await Promise.all([
    VIEW.get(objects, state),
    MANIFEST.get(objects, state),
    SIGHTED.all(objects, state, state.shards),
  ]);
  const front = frontAmong(sightings, planned);
  if (!isDeepStrictEqual(front, sightings[0].front)) return lookAgain(state, { ...view, front }, planned, stores);
  const next = await interpret(state, stores);
  if (!next.done) return next;

  const start = startOf(front.agreed, planned);
  const inSpan = view.history.files.filter((file) => stands(file) && file.newest > start && file.oldest <= front.end);
  // Only a job that is moving on deletes anything: if new files keep missing the span, it is the span that is wrong.
  const isMovingOn = inSpan.some(({ id }) => id >= view.firstFresh);
  await commitSpan(state, view, stores, isMovingOn ? planned.startedAt - GRACE : undefined);

  const { history, agreed, ...manifest } = await MANIFEST.get(objects, state);
  const extent = joinExtents(sightings.map((sighting) => sighting.extent));
  const iso = (time: number): string | null => (extent.points > 0 ? new Date(time).toISOString() : null);
  const [from, to] = [extent.oldest, extent.newest].map(iso);
  const files = new Set(inSpan.map(({ key }) => key)).size;
  const changed = sum(sightings.map((sighting) => sighting.changed));
  await MANIFEST.put(objects, state, {
    ...manifest,
    files,
    history: history && { ...history, summary: { ...history.summary, from, to, files, changed } },
    agreed: agreed && { ...agreed, warnings: [...agreed.warnings, ...warningsAbout(view, start, changed)] },
  });
  checkLength(extent, planned);
  return next;
}

/** Series seldom end at the very same instant, so a guess that is as good as right stands. */
function frontAmong(sightings: readonly Sighting[], manifest: Manifest): Front {
  const [[{ front: used, isGuess }], clock] = [sightings, clockOf(manifest)];
  const stints = sightings.flatMap((sighting) => sighting.stints);
  const found = isGuess && frontOf(stints, clock);
  if (!found || (used.end >= found.end && used.end <= found.agreed + clock.slack)) return used;
  return found.end <= found.agreed + clock.slack ? { ...found, agreed: found.end } : found;
}

async function lookAgain(state: RunState, view: View, manifest: Manifest, { objects }: Stores): Promise<RunState> {
  const segments = segmentsFor(view.history, view.front.agreed - lengthOf(manifest));
  const parts = indices(state.shards).flatMap((shard) =>
    ["history", "values", "assemble"].map((stage) => `${stage}-${numbered(shard)}`),
  );
  await mapReads(parts, (part) => takeBackRejects(objects, state, part));
  await VIEW.put(objects, state, { ...view, segments, isGuess: false });
  return { ...state, done: false };
}

async function commitSpan(state: RunState, view: View, stores: Stores, deletesBefore?: number): Promise<void> {
  const { head, history, front, expiresUpTo } = view;
  if ((await findHistoryHead(stores.models, state.job))?.sequence !== head.sequence) return;
  let { segments } = history;
  if (expiresUpTo !== undefined) {
    const replaced = segmentsFor(history, history.anchor - history.length);
    const written = rewrittenSegments(await REWRITTEN.all(stores.objects, state, state.shards));
    segments = [...segments.filter((segment) => !replaced.includes(segment)), ...written];
  }
  const settled = { ...history, segments, anchor: front.agreed };
  const next = deletesBefore === undefined ? settled : withoutDeleted(settled, deletesBefore);
  if (!isDeepStrictEqual(next, history))
    await removeUnused(state, await commitHistory(state, head, next, stores), stores);
  else if (head.runId === state.runId) await removeUnused(state, { head, history }, stores);
}

function warningsAbout({ history: { files }, firstFresh, front }: View, start: number, changed: number): string[] {
  const fresh = files.filter((file) => file.id >= firstFresh && stands(file) && !file.isOld && file.points > 0);
  const names = (some: readonly KeptFile[]): string => listed([...new Set(some.map(({ key }) => key))], 3);
  const ahead = fresh.filter(({ newest }) => newest > front.end);
  const last = files.findLast((file) => stands(file) && file.oldest <= front.end && file.newest >= front.end);
  const missed = fresh.every(({ newest }) => newest <= start) ? fresh : [];
  return [
    changed > 0 &&
      `${names(fresh)} changed ${counted(changed, "point")} that an earlier file had. If the new values are wrong, seriesflock withdraw takes a file back. If they are of other series, add a column to --id; if they are further events, give --aggregate sum or count.`,
    ahead.length > 0 &&
      `${names(ahead)}: points after ${isoTime(front.end)} lie far ahead of the others, and are set aside until those get there. Check the sender's clock.`,
    missed.length > 0 &&
      `${names(missed)}: all points lie before the span, which begins after ${isoTime(start)}. Give a longer --history to use them${last ? `; or, if the later times in ${last.key} are wrong, take it back with seriesflock withdraw` : ""}.`,
  ].filter((warning) => warning !== false);
}

/** Lone points do not show how far apart points are, so a run would take each for a whole chunk and fit a model to that. */
function checkLength({ oldest, newest, points }: Extent, { settings: { chunk, minCoverage } }: Manifest): void {
  if (points === 0) throw new EmptyInputError("No file so far has any points.");
  const span = newest - oldest;
  if (span === 0) throw new EmptyInputError("All points so far are of one instant.");
  // Two points or more cover at most twice their span.
  if (chunk !== undefined && 2 * span < minCoverage * parseDuration(chunk)) {
    throw new EmptyInputError(`The points so far span ${formatDuration(span)}, too little of a chunk of ${chunk}.`);
  }
}
