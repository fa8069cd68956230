// From one series to its rows and its share of the summary.

import { byTimes } from "../../../analysis/by-times.ts";
import { profilerFor } from "../../../analysis/forecasting/borrowing.ts";
import { nearestTo, vectorOf } from "../../../analysis/forecasting/clusters.ts";
import { forecastOf } from "../../../analysis/forecasting/forecaster.ts";
import { PAST } from "../../../analysis/forecasting/parameters.ts";
import { isShare, runsOut } from "../../../analysis/forecasting/running-out.ts";
import { sizeOf } from "../../../analysis/forecasting/sizing.ts";
import { hasEnded } from "../../../analysis/forecasting/timeline.ts";
import { clockOf } from "../../../analysis/normal/clock.ts";
import { medianOfThree } from "../../../analysis/robust.ts";
import type { Scratch } from "../../../analysis/scratch.ts";
import { formatDuration } from "../../../core/duration.ts";
import { nameEntity, nameSeries } from "../../../core/series-names.ts";
import { measureOf } from "../../../core/units.ts";
import { counted } from "../../../core/wording.ts";
import { isoTime, Zone } from "../../../core/zone.ts";
import type { Manifest } from "../../../engine/input/plan.ts";
import type { Reject } from "../../../read/points/rejects.ts";
import type { Series } from "../../../series/chunk.ts";
import type { Row } from "../../../tables/table.ts";
import { subjectMaker } from "../../anomalies/stages/subjects.ts";
import { gaugeMaker } from "../limits.ts";
import { runningOutOf } from "../running-out.ts";
import type { ForecastSettings } from "../settings.ts";
import type { capacity } from "../tables.ts";
import { type Outlook, withoutMuted } from "./plan.ts";
import { type Curves, curvesOf, type Summary } from "./summary.ts";

export interface Outcome {
  readonly row: Row<typeof capacity>;
  /** Its rows in `forecasts`. */
  readonly steps: number;
  readonly summary: Summary;
}

/** No one series counts for more than this factor in the mean ratio of errors. */
const MOST_RATIO = 10;
const TOO_SHORT = "too short to forecast";

/** The function writes the forecast to the start of `room`. */
export function seriesForecaster(
  manifest: Manifest<ForecastSettings>,
  { until, future, step, regridding, column, elders }: Outlook,
  scratch: Scratch,
): (series: Series, room: Curves) => Outcome | Omit<Reject, "points"> {
  const { settings, roles } = manifest;
  const { level, headroom, timezone } = settings;
  const zone = Zone.named(timezone);
  const [sharedClock, profiler] = [byTimes((times) => clockOf(times, zone)), profilerFor(step, until, zone)];
  const [subjectsOf, gaugeOf] = [subjectMaker(manifest, regridding), gaugeMaker(manifest, column)];
  const horizon = future[future.length - 1];
  const peers = new Map(elders.map((own) => [own.metric, own]));

  return (series, room) => {
    const { id, metric, tracks } = series;
    const reject = (reason: string, text: string): Omit<Reject, "points"> => ({ seriesId: id, reason, text });
    const [all] = subjectsOf(series);
    const past = withoutMuted(all, series, manifest);
    const count = past.times.length;
    if (count < PAST.leastPoints) return reject(TOO_SHORT, counted(count, "point"));
    const last = all.times[all.times.length - 1];
    const span = last - past.times[0] + step;
    if (hasEnded(all.times, until))
      return reject("ended before the forecast starts", `Its last point is at ${isoTime(last)}.`);
    const own = peers.get(metric);
    const borrowed = own && profiler.borrow(past, own.profiles);
    if (!borrowed && horizon - until - step > PAST.reach * span)
      return reject(TOO_SHORT, `It spans ${formatDuration(span)}, and has no older series to borrow from.`);

    const gauge = gaugeOf(series);
    const { unit } = measureOf(metric || id, settings);
    const ceiling = isShare(unit, past.values) ? 100 : undefined;
    const times = profiler.whenOpen(future, all.times);
    if (times.length === 0)
      return reject("shut throughout the horizon", "It never had a point at these times of the week.");
    const forecast = forecastOf(past, { times, step, level, ceiling, borrowed, clockOf: sharedClock }, scratch);
    const { values, normal, course, error, naiveError } = forecast;
    const end = gauge.limit && runsOut(normal, gauge.limit, horizon - course.end, scratch, course);
    // A mean over a longer step would hide the peaks.
    const finest = (settings.aggregate ?? "mean") === "mean" ? withoutMuted(tracks[0], series, manifest) : past;
    const { mean, peak, size, frees } = sizeOf(finest, step, values, gauge, headroom);
    const like =
      frees === undefined ? undefined : own?.typical[nearestTo(vectorOf(profiler.profileOf(past)), own.centres)];

    const named = { id, metric, name: nameSeries(id, metric, roles.id) };
    const ahead = curvesOf((name) => {
      room[name].set(name === "times" ? times : forecast[name]);
      return room[name].subarray(0, times.length);
    });
    const isBorrowed = borrowed !== undefined;
    const shown = { ...named, error, naiveError, unit, past, ahead, limit: gauge.limit?.value, isBorrowed };
    const isTie = Math.abs(error - naiveError) <= 1e-9 * Math.abs(peak);
    const ratio = isTie ? 1 : medianOfThree(1 / MOST_RATIO, error / naiveError, MOST_RATIO);
    const likeName = like === undefined ? "" : nameEntity(like, metric, roles.id);
    const sized = { metric, unit: gauge.unit, limit: gauge.capacity ?? 0, peak };
    return {
      steps: times.length,
      row: {
        series_id: id,
        metric,
        peak,
        limit: gauge.capacity,
        reaches_limit_at: end?.at,
        earliest: end?.earliest,
        latest: end?.latest,
        suggested_size: size,
        frees,
        cluster_like: like,
        backtest_error: error,
        naive_error: naiveError,
        borrowed: isBorrowed,
      },
      summary: {
        counts: {
          borrowed: Number(isBorrowed),
          limited: Number(Boolean(gauge.limit)),
          runOut: Number(Boolean(end)),
          better: Number(ratio < 1),
          worse: Number(ratio > 1),
          logRatios: Math.log(ratio),
          tooShort: Number(Boolean(gauge.capacity && gauge.useOf) && size === undefined),
        },
        runningOut: end ? [{ ...runningOutOf(series, end, manifest), shown }] : [],
        oversized: frees && size !== undefined ? [{ ...named, ...sized, suggestedSize: size }] : [],
        savings: frees === undefined ? [] : [{ ...sized, series: 1, mean, frees, like: likeName }],
        sample: [shown],
      },
    };
  };
}
