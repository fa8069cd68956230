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
import type { ByteRange, Stores } from "../../../stores/stores.ts";
import { advance, mergeActivity, NO_PROGRESS, type Progress } from "../statistics/watermark.ts";
import { type Receipt, receiptsFor, warningsAbout } from "./arrivals.ts";
import { ARRIVALS, DROP, NO_EVENTS } from "./drop.ts";
import { REPLACED } from "./late-events.ts";
import { SKETCHED } from "./sketch.ts";
import { dropPrefix } from "./state.ts";

export interface Marked {
  readonly progress: Progress;
  readonly watermark: number;
  /** For each page, where its new sketches lie. */
  readonly sketches: readonly (readonly {
    readonly split: number;
    readonly spill: number;
    readonly range: ByteRange;
  }[])[];
  readonly events: number;
  readonly receipts: { readonly root?: string; readonly replaced: readonly string[] };
  readonly rejectSummary: RejectSummary;
}

export const MARKED = new Slot<Marked>("marked");

/** Sums up what the splits read, and works out the watermark that holds after this drop. */
export async function mark(state: RunState, { objects }: Stores): Promise<RunState> {
  const [{ head, settings, startedAt: now, watermark }, arrivals, sketched] = await Promise.all([
    DROP.get(objects, state),
    ARRIVALS.get(objects, state),
    SKETCHED.all(objects, state, state.splits),
  ]);
  const activity = mergeActivity(sketched.flatMap((split) => split.activity));
  const events = sum(activity.map((window) => window.events));
  const remarks = judgeFindings(
    sketched.map((split) => split.findings),
    settings,
  );
  const rejectSummary = mergeRejectSummaries([...sketched.map((split) => split.rejectSummary), { warnings: remarks }]);
  // Nothing fixes a job's settings until they have been seen to work.
  if (!head && events === 0) {
    const names = listed(
      arrivals.map(({ file }) => file.name),
      3,
    );
    throw new EmptyInputError(
      `${NO_EVENTS} in ${names}: ${explainLosses(rejectSummary)}. Check the file and the settings.`,
    );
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
  const added = receiptsFor(
    arrivals,
    sketched.flatMap((split) => split.extents),
  );
  await MARKED.put(objects, state, {
    progress,
    watermark: Math.max(watermark, progress.frontier - lateness),
    sketches: indices(state.shards).map((page) =>
      sketched.flatMap(({ spills }, split) =>
        spills.flatMap((ranges, spill) => (ranges[page] ? [{ split, spill, range: ranges[page] }] : [])),
      ),
    ),
    events,
    receipts: await new Receipts<Receipt>(objects, head?.state.files).with(added, `${dropPrefix(state)}files-`),
    rejectSummary: mergeRejectSummaries([rejectSummary, { warnings }]),
  });
  return state;
}
