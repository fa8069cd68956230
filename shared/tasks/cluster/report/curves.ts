import { tickStep } from "d3-array";
import { nameDuration, nameTime, type Timeline, timeAt, timelineOf } from "../../../analysis/words/timeline.ts";
import { DAY, HOUR, MINUTE, SECOND, WEEK } from "../../../core/duration.ts";
import { measureOf } from "../../../core/units.ts";
import { listed } from "../../../core/wording.ts";
import { indices } from "../../../math/statistics.ts";
import { extent } from "../../../math/thinning.ts";
import { chart } from "../../../report/kit/blocks.ts";
import { type Axis, type Band, type Line, withValues } from "../../../report/kit/chart.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import type { Tone } from "../../../report/kit/tones.ts";
import { type Envelope, MOST_TRACKS, trackOf } from "../explain/curves.ts";
import type { Group } from "./report-data.ts";

/** How many charts one curve takes. */
export const tracksShown = ({ model }: Group): number => Math.min(MOST_TRACKS, model.combined.length || 1);

export const unitOf = ({ model }: Group, track = 0): string =>
  measureOf(model.combined[track] ?? model.metricName, model.settings).unit;

export function axisOf(timeline: Timeline): Axis {
  const { kind, origin, length, step, timezone } = timeline;
  const end = timeAt(timeline, Math.max(1, length - 1));
  const format = (time: number): string => nameTime(timeline, time);
  const ticked = (high: number, times: readonly number[], label = format): Axis => ({
    low: origin,
    high,
    ticks: times.filter((at) => at <= high).map((at) => [at, label(at)]),
  });
  const every = (size: number, count: number): number[] => indices(count).map((i) => i * size);
  const abbreviated = (time: number): string => format(time).slice(0, 3);
  switch (kind) {
    case "day":
      return ticked(DAY, every(6 * HOUR, 5));
    case "week":
      return ticked(step >= DAY ? end : WEEK, every(DAY, 7), abbreviated);
    case "year":
      return ticked(end, every(91.5 * DAY, 4), abbreviated);
    case "instant":
      return { low: origin, high: end, timezone };
    case "elapsed": {
      const unit = [DAY, HOUR, MINUTE, SECOND].find((length) => end >= 3 * length) ?? 1;
      return ticked(end, every(unit * Math.max(1, tickStep(0, end / unit, 4)), 8), nameDuration);
    }
    case "percent":
      return ticked(100, every(25, 5));
    case "position":
      return { low: origin, high: end, whole: true };
  }
}

interface Drawing {
  readonly label: string;
  /** In the data's units. */
  readonly envelope: Envelope;
  /** What to call the envelope's median. */
  readonly name: string;
  readonly tone: Tone;
  /** Drawn behind the median. */
  readonly others?: readonly Line<Float32Array>[];
  /** Drawn in red, by its least and greatest value at each place. */
  readonly subject?: { readonly name: string; readonly low: Float32Array; readonly high: Float32Array };
  readonly size?: "short";
}

/** Where members differ greatly in size, the band is cut off at this multiple of the lines' height. */
const BAND_ROOM = 3;

const whole = (curve: Float32Array): Float32Array => curve;

/** A median in its band. `part` picks what to draw of each curve. */
export function envelopeChart(timeline: Timeline, unit: string, drawing: Drawing, part = whole): Html {
  const { label, envelope, name, tone, others = [], subject, size } = drawing;
  const lines = [...others, { name, tone, values: envelope.p50 }];
  const { p10: low, p90: high } = envelope;
  const p90 = part(high);
  const hasBand = part(low).some((value, i) => value < p90[i]);
  const bands: Band<Float32Array>[] = hasBand ? [{ name: "10–90%", low, high, tone }] : [];
  if (subject) bands.push({ ...subject, tone: "alert", weight: "thin" });
  const [, top] = extent(...lines.map(({ values }) => part(values)), subject ? part(subject.high) : []);
  const y = { unit, high: top > 0 && extent(p90)[1] > BAND_ROOM * top ? BAND_ROOM * top : undefined };
  const x = axisOf(timeline);
  const xs = indices(timeline.length).map((at) => Number(timeAt(timeline, at).toFixed(x.ticks || x.whole ? 2 : 0)));
  const places = x.ticks && xs.map((time) => nameTime(timeline, time));
  return chart(withValues<Float32Array, ArrayLike<number>>({ label, x, y, places, lines, bands, size }, xs, part));
}

/** The same over a group's whole timeline, in one chart for each value column. */
export function drawEnvelope(group: Group, drawing: Drawing): Content {
  const { combined } = group.model;
  const timeline = timelineOf(group.model);
  if (combined.length === 0) return envelopeChart(timeline, unitOf(group), drawing);
  const charts = combined.slice(0, MOST_TRACKS).map((column, track) => {
    const part = (all: Float32Array): Float32Array => trackOf(all, track, combined);
    const picture = envelopeChart(timeline, unitOf(group, track), { ...drawing, size: "short" }, part);
    return html`<p class="track">${column}</p>${picture}`;
  });
  const hidden = combined.slice(MOST_TRACKS);
  return [charts, hidden.length > 0 && html`<p class="caption">Not drawn: ${listed(hidden)}.</p>`];
}

/** What the charts' time axis means. */
export function explainTime({ model }: Group): string {
  const { kind, timezone } = timelineOf(model);
  if (kind === "elapsed") return "Time runs from the start of each.";
  if (kind === "percent") return "Each series is stretched to the same length.";
  return kind === "position" ? "The input has steps, not times." : `Times are ${timezone}.`;
}
