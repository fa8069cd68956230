import { SECOND } from "../../core/duration.ts";
import { listed } from "../../core/wording.ts";
import { Zone } from "../../core/zone.ts";
import type { Reject } from "../../read/points/rejects.ts";
import { addsUp } from "../../read/table/names.ts";
import { Calendar, calendarOf } from "../calendar.ts";
import { countPoints, type Points, type Series } from "../chunk.ts";
import type { Gathered } from "../shuffle.ts";
import { givenStep } from "../step.ts";
import { mergePoints } from "./aggregate.ts";
import { changesOf } from "./counters.ts";
import { startsOf, withZeros } from "./events.ts";
import type { Context } from "./evidence.ts";
import { type Counter, type Guesses, meaningsIn } from "./guesses.ts";
import { holdAcrossPeriods, holdsValues } from "./held.ts";
import { withoutValues } from "./missing-codes.ts";
import { spanSelector } from "./span.ts";

/** What only all the series of a run together can say about any one of them. */
export interface Interpretation {
  readonly guesses: Guesses;
  /** Where `--last` counts back from. */
  readonly newest: number;
}

/** Series as they are meant, and what became of every point that they no longer have. */
export interface Interpreted {
  readonly series: readonly Series[];
  readonly rejects: readonly Reject[];
  readonly duplicates: number;
  readonly filtered: number;
  readonly pointsOffset: number;
}

/**
 * Takes series from their points as read to their values as meant. In this order: codes for "no reading" go, points at
 * one instant merge, counters become changes, the span is cut out, and points within one step merge.
 */
export function interpretSeries(
  { series, duplicates: repeats }: Gathered,
  { guesses, newest }: Interpretation,
  { settings, dated, combined }: Context,
): Interpreted {
  const { aggregate } = settings;
  const meaningOf = meaningsIn(guesses);
  const select = spanSelector(settings, newest);
  const step = givenStep(settings);
  const { events } = guesses;
  const merged = events?.step ?? (aggregate && dated ? step : undefined);
  const steps = merged ? new Calendar(merged, Zone.named(settings.timezone)) : undefined;
  const starts = events && steps && startsOf(steps, events.first, events.last);
  const zeros = starts && (select?.({ times: starts, values: starts }).times ?? starts);
  const periods = holdsValues(settings) && !events ? calendarOf(settings) : undefined;
  const rejects: Reject[] = [];
  const counts = { duplicates: 0, filtered: 0, pointsOffset: 0 };

  function unitOf(counter: Counter): number | undefined {
    if (counter.transform === "rate") return dated || step ? SECOND : 1;
    // Increases that are to be summed add up to the step by themselves.
    return steps && aggregate === "sum" ? undefined : counter.step;
  }

  function interpretTrack(read: Points, id: string, metric: string): Points {
    const { counter, codes } = meaningOf(metric);
    let track = withoutValues(read, codes);
    if (track !== read) {
      const text = listed(codes.filter((code) => read.values.includes(code)).map(String));
      const points = read.times.length - track.times.length;
      rejects.push({ seriesId: id, reason: 'the value is a code for "no reading"', text, points });
    }
    const become = (next: Points, account: keyof typeof counts): void => {
      counts[account] += track.times.length - next.times.length;
      track = next;
    };
    const merging = aggregate ?? (events && addsUp(metric) ? "sum" : "mean");
    if (aggregate === "count") track = { ...track, values: track.times.map(() => 1) };
    if (repeats > 0 && !events) become(mergePoints(track, merging), "duplicates");
    if (counter && !events) become(changesOf(track, unitOf(counter)), "pointsOffset");
    if (select) become(select(track), "filtered");
    if (steps) become(mergePoints(track, merging, steps), "duplicates");
    if (zeros && merging === "sum" && track.times.length > 0) become(withZeros(track, zeros), "pointsOffset");
    if (periods) become(holdAcrossPeriods(track, periods, step), "pointsOffset");
    return track;
  }

  const isAsRead =
    guesses.counters.length + guesses.codes.length + repeats === 0 && !(aggregate || select || periods || events);
  if (isAsRead) return { series, rejects, ...counts };
  const meant = series.map((one) => ({
    ...one,
    tracks: one.tracks.map((track, i) => interpretTrack(track, one.id, combined[i] ?? one.metric)),
  }));
  // A series that lies outside the span was not asked for, so it is no reject.
  return { series: select ? meant.filter((one) => countPoints(one) > 0) : meant, rejects, ...counts };
}
