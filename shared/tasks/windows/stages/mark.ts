import { parseDuration } from "../../../core/duration.ts";
import { EmptyInputError } from "../../../core/errors.ts";
import { counted, listed } from "../../../core/wording.ts";
import { isoTime } from "../../../core/zone.ts";
import { explainLosses, mergeRejectSummaries, type RejectSummary } from "../../../engine/reject-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { indices, sum } from "../../../math/statistics.ts";
import { judgeFindings } from "../../../read/split-reader.ts";
import type { ByteRange, Stores } from "../../../stores/stores.ts";
import { advance, mergeActivity, NO_PROGRESS, type Progress } from "../statistics/watermark.ts";
import { type Extent, furthest, type Receipt, receiptsFor, warningsAbout } from "./arrivals.ts";
import { ARRIVALS, DROP, NO_EVENTS } from "./drop.ts";
import { SKETCHED } from "./sketch.ts";

export interface Marked {
  readonly progress: Progress;
  readonly watermark: number;
  /** For each page, where its new sketches lie. */
  readonly sketches: readonly (readonly {
    readonly split: number;
    readonly spill: number;
    readonly range: ByteRange;
  }[])[];
}

export interface Intake {
  readonly events: number;
  readonly files: number;
  readonly repeats: number;
  readonly receipts: Readonly<Record<string, Receipt>>;
  readonly rejectSummary: RejectSummary;
}

/** Each by round. */
export const MARKED = new Slot<Marked>("marked");
export const INTAKE = new Slot<Intake>("intake");

/** Sums up what the splits read, and works out the watermark that holds after this drop. */
export async function mark(state: RunState, { objects }: Stores): Promise<RunState> {
  if (state.done) return state;
  const [{ head, settings, now, watermark }, { named, arrivals }, sketched] = await Promise.all([
    DROP.at(state.round).get(objects, state),
    ARRIVALS.at(state.round).get(objects, state),
    SKETCHED.at(state.round).all(objects, state, state.splits),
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

  const progress = advance(head?.state.progress ?? NO_PROGRESS, activity, parseDuration(settings.every), now);
  await MARKED.at(state.round).put(objects, state, {
    progress,
    watermark: Math.max(watermark, progress.frontier - parseDuration(settings.lateness)),
    sketches: indices(state.shards).map((page) =>
      sketched.flatMap(({ spills }, split) =>
        spills.flatMap((ranges, spill) => (ranges[page] ? [{ split, spill, range: ranges[page] }] : [])),
      ),
    ),
  });

  const extents = new Map<string, Extent>();
  for (const [key, extent] of sketched.flatMap((split) => split.extents)) {
    extents.set(key, furthest(extent, extents.get(key)));
  }
  const strays = activity.filter(({ start }) => start > Math.max(progress.frontier, now));
  const warnings = strays.slice(-1).map(({ newest }) => {
    const count = counted(sum(strays.map((window) => window.events)), "event is", "events are");
    return `${count} dated in the future, up to ${isoTime(newest)}: counted, but without moving the watermark. Check the sender's clock and --timezone.`;
  });
  const files = arrivals.filter(({ repeat }) => !repeat).length;
  await INTAKE.at(state.round).put(objects, state, {
    events,
    files,
    repeats: named - files,
    receipts: receiptsFor(arrivals, extents),
    rejectSummary: mergeRejectSummaries([rejectSummary, { warnings: [...warningsAbout(arrivals), ...warnings] }]),
  });
  return state;
}
