import { DAY, HOUR, WEEK } from "../../../core/duration.ts";
import { listed } from "../../../core/wording.ts";
import { indices } from "../../../math/statistics.ts";
import { type Axis, clockTicks, extent, numberAxis, timeAxis } from "../../../report/kit/axes.ts";
import { type Line, lineChart, sparkline } from "../../../report/kit/chart.ts";
import { type Content, html } from "../../../report/kit/html.ts";
import type { Tone } from "../../../report/kit/tones.ts";
import type { Envelope } from "../explain/summary.ts";
import { nameDuration, nameTime, type Timeline, timeAt, timelineOf } from "../explain/timeline.ts";
import type { ReportData } from "./report-data.ts";

/** Of a combined series. */
const MOST_TRACKS = 4;

/** How many charts one curve takes. */
export const tracksShown = ({ model }: ReportData): number => Math.min(MOST_TRACKS, model.combined.length || 1);

function axisOf(timeline: Timeline): Axis {
  const { kind, origin, length, timezone } = timeline;
  const end = timeAt(timeline, Math.max(1, length - 1));
  const format = (time: number): string => nameTime(timeline, time);
  const ticked = (high: number, times: readonly number[], label = format): Axis => ({
    low: origin,
    high,
    ticks: times.map((at) => ({ at, label: label(at) })),
    format,
  });
  const every = (step: number, count: number): number[] => indices(count).map((i) => i * step);
  switch (kind) {
    case "day":
      return ticked(DAY, every(6 * HOUR, 5));
    case "week":
      return ticked(WEEK, every(DAY, 7), (time) => format(time).slice(0, 3));
    case "year":
      return ticked(end, every(92 * DAY, 4), (time) => format(time).slice(0, 3));
    case "instant":
      return timeAxis(origin, end, timezone);
    case "elapsed":
      return ticked(end, clockTicks(origin, end).times, nameDuration);
    case "percent":
      return ticked(100, every(25, 5));
    case "position":
      return { ...numberAxis(origin, end, { whole: true }), format };
  }
}

interface Drawing {
  readonly label: string;
  readonly envelope: Envelope;
  /** What to call the envelope's median. */
  readonly name: string;
  readonly tone: Tone;
  /** One to hold against it. */
  readonly exception?: { readonly name: string; readonly values: Float32Array };
}

function trackOf({ model }: ReportData, curve: Float32Array, track: number): Float32Array {
  const length = curve.length / (model.combined.length || 1);
  return curve.subarray(track * length, (track + 1) * length);
}

/** A median in its band, in one chart for each value column. */
export function drawEnvelope(reportData: ReportData, { label, envelope, name, tone, exception }: Drawing): Content {
  const timeline = timelineOf(reportData.model);
  const { combined } = reportData.model;
  const [x, xs] = [axisOf(timeline), indices(timeline.length).map((position) => timeAt(timeline, position))];
  const charts = indices(tracksShown(reportData)).map((track) => {
    const own = (curve: Float32Array): Float32Array => trackOf(reportData, curve, track);
    const lines: Line[] = [{ name, tone, values: own(envelope.p50) }];
    if (exception) lines.push({ name: exception.name, tone: "alert", weight: "thin", values: own(exception.values) });
    const band = { name: "10–90%", low: own(envelope.p10), high: own(envelope.p90), tone };
    const y = numberAxis(...extent(band.low, band.high, ...lines.map(({ values }) => values)));
    const size = combined.length > 0 ? "short" : undefined;
    return [size && html`<p class="track">${combined[track]}</p>`, lineChart({ label, x, y, xs, lines, band, size })];
  });
  const hidden = combined.slice(MOST_TRACKS);
  return [charts, hidden.length > 0 && html`<p class="caption">Not drawn: ${listed(hidden)}.</p>`];
}

/** One member on a scale of its own, without axes, to go under a chart. */
export function drawStrip(reportData: ReportData, curve: Float32Array, tone: Tone): Content {
  return indices(tracksShown(reportData)).map((track) => sparkline(trackOf(reportData, curve, track), tone));
}

/** What the charts' axes mean. */
export function explainAxes({ model }: ReportData): string {
  const { kind, timezone } = timelineOf(model);
  const across = {
    day: `Times are ${timezone}.`,
    week: `Times are ${timezone}.`,
    year: `Times are ${timezone}.`,
    instant: `Times are ${timezone}.`,
    elapsed: "Time runs from the start of each.",
    percent: "Each series is stretched to the same length.",
    position: "The input has steps, not times.",
  };
  const up = model.settings.normalize === "z" ? "Values are standard deviations from each member's own mean. " : "";
  return up + across[kind];
}
