import { parseDuration } from "../../../core/duration.ts";
import { EmptyInputError } from "../../../core/errors.ts";
import { counted, listed } from "../../../core/wording.ts";
import { isoTime } from "../../../core/zone.ts";
import { Receipts } from "../../../engine/incremental/receipts.ts";
import { explainLosses, mergeRejectSummaries, type RejectSummary } from "../../../engine/reject-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { indices, sum } from "../../../math/statistics.ts";
import { judgeFindings } from "../../../read/split-reader.ts";
import type { Stores } from "../../../stores/stores.ts";
import { advance, mergeActivity, NO_PROGRESS } from "../statistics/watermark.ts";
import { type Receipt, receiptsFor, warningsAbout } from "./arrivals.ts";
import { ARRIVALS, DROP, type Drop, NO_EVENTS } from "./drop.ts";
import { REPLACED } from "./late-events.ts";
import { SKETCHED, type Spill } from "./sketch.ts";
import { dropPrefix, type JobState } from "./state.ts";

export interface Marked extends Drop {
  /** Of the job's state after this drop, what is known before its pages are. */
  readonly after: Pick<JobState, "progress" | "watermark" | "files">;
  /** The nodes of the receipts that give way to new ones. */
  readonly replaced: readonly string[];
  readonly spills: readonly Spill[];
  /** The pages that have new sketches; all, if their number changes. */
  readonly rewritten: readonly number[];
  readonly events: number;
  readonly rejectSummary: RejectSummary;
}

export const MARKED = new Slot<Marked>("marked");

/** Sums up what the splits read, and works out the watermark that holds after this drop. */
export async function mark(state: RunState, { objects }: Stores): Promise<RunState> {
  const [drop, arrivals, sketched] = await Promise.all([
    DROP.get(objects, state),
    ARRIVALS.get(objects, state),
    SKETCHED.all(objects, state, state.splits),
  ]);
  const { head, settings, startedAt: now } = drop;
  const activity = mergeActivity(sketched.flatMap((split) => split.activity));
  const events = sum(activity.map((window) => window.events));
  const findings = sketched.map((split) => split.findings);
  const remarks = judgeFindings(findings, settings);
  const rejectSummary = mergeRejectSummaries([...sketched.map((split) => split.rejectSummary), { warnings: remarks }]);
  // Nothing fixes a job's settings until they have been seen to work.
  if (!head && events === 0) {
    const [names, losses] = [arrivals.map(({ file }) => file.name), explainLosses(rejectSummary)];
    throw new EmptyInputError(`${NO_EVENTS} in ${listed(names, 3)}: ${losses}. Check the file and the settings.`);
  }

  // A shorter lateness applies from the next drop on, so that a slip in one command closes no window.
  const lateness = Math.max(...[settings, head?.state.settings].map((some) => parseDuration(some?.lateness ?? "0s")));
  const every = parseDuration(settings.every);
  const progress = advance(head?.state.progress ?? NO_PROGRESS, activity, { every, lateness, now });
  const strays = activity.filter(({ start }) => start > Math.max(progress.frontier, now));
  const aboutStrays = strays.slice(-1).map(({ newest }) => {
    const count = counted(sum(strays.map((window) => window.events)), "event is", "events are");
    return `${count} dated in the future, up to ${isoTime(newest)}: counted, but without moving the watermark. Check the sender's clock and --timezone.`;
  });
  const wereCovered = rejectSummary.setAside.some(({ reason }) => reason === REPLACED);
  const warnings = [...warningsAbout(arrivals, wereCovered), ...aboutStrays];
  const extents = sketched.flatMap((split) => split.extents);
  const spills = sketched.flatMap((split) => split.spills);
  const receipts = new Receipts<Receipt>(objects, head?.state.files);
  const { root, replaced } = await receipts.with(receiptsFor(arrivals, extents), `${dropPrefix(state)}files-`);
  const touched = [...new Set(spills.map(({ page }) => page))].sort((a, b) => a - b);
  await MARKED.put(objects, state, {
    ...drop,
    after: { progress, watermark: Math.max(drop.watermark, progress.frontier - lateness), files: root },
    replaced,
    spills,
    rewritten: head?.state.pages.length === state.shards ? touched : indices(state.shards),
    events,
    rejectSummary: mergeRejectSummaries([rejectSummary, { warnings }]),
  });
  return state;
}
