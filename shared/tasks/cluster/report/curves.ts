import { DAY, HOUR, WEEK } from "../../../core/duration.ts";
import { measureOf, suffixOf, unitFor } from "../../../core/units.ts";
import { listed } from "../../../core/wording.ts";
import { indices } from "../../../math/statistics.ts";
import { type Axis, clockTicks, extent, numberAxis, timeAxis } from "../../../report/kit/axes.ts";
import { type Line, lineChart } from "../../../report/kit/chart.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import type { Tone } from "../../../report/kit/tones.ts";
import { type Envelope, MOST_TRACKS, trackOf } from "../explain/summary.ts";
import { nameDuration, nameTime, type Timeline, timeAt, timelineOf } from "../explain/timeline.ts";
import type { GroupData } from "./report-data.ts";

/** How many charts one curve takes. */
export const tracksShown = ({ model }: GroupData): number => Math.min(MOST_TRACKS, model.combined.length || 1);

export const unitOf = ({ model }: GroupData, track = 0): string =>
  measureOf(model.combined[track] ?? model.metricName, model.settings).unit;

/** An axis of values in their unit. */
export function amountAxis(low: number, high: number, unit: string): Axis {
  const scaled = unitFor(Math.max(Math.abs(low), Math.abs(high)), unit);
  const axis = numberAxis(low / scaled.divisor, high / scaled.divisor, { ticks: 3 });
  const isInTicks = scaled.unit === "%";
  return {
    low: axis.low * scaled.divisor,
    high: axis.high * scaled.divisor,
    ticks: axis.ticks.map(({ at, label }) => ({ at: at * scaled.divisor, label: isInTicks ? `${label}%` : label })),
    format: (value) => axis.format(value / scaled.divisor) + (Number.isFinite(value) ? suffixOf(scaled.unit) : ""),
    unit: isInTicks ? undefined : scaled.unit,
  };
}

/** From zero, unless the values keep so far from it that their shape would be lost. */
export function valueRange(...lists: readonly ArrayLike<number>[]): [number, number] {
  const [low, high] = extent(...lists);
  return [low >= 0 && low < 0.4 * high ? 0 : low, high];
}

export function axisOf(timeline: Timeline): Axis {
  const { kind, origin, length, step, timezone } = timeline;
  const end = timeAt(timeline, Math.max(1, length - 1));
  const format = (time: number): string => nameTime(timeline, time);
  const ticked = (high: number, times: readonly number[], label = format): Axis => ({
    low: origin,
    high,
    ticks: times.filter((at) => at <= high).map((at) => ({ at, label: label(at) })),
    format,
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
      return timeAxis(origin, end, timezone);
    case "elapsed":
      return ticked(end, clockTicks(origin, end).times, nameDuration);
    case "percent":
      return ticked(100, every(25, 5));
    case "position":
      return { ...numberAxis(origin, end, { whole: true }), format };
  }
}

export interface Drawing {
  readonly label: string;
  /** In the data's units. */
  readonly envelope: Envelope;
  /** What to call the envelope's median. */
  readonly name: string;
  readonly tone: Tone;
  /** Drawn with the median: behind it if they are `muted`, and otherwise in front. */
  readonly others?: readonly (Line & { readonly values: Float32Array })[];
  readonly size?: "short";
}

/** Where members differ greatly in size, the band is cut off at this multiple of the lines' height. */
const BAND_ROOM = 3;

/** A median in its band. */
export function envelopeChart(timeline: Timeline, unit: string, drawing: Drawing): Html {
  const { label, envelope, name, tone, others = [], size } = drawing;
  const behind = others.filter((line) => line.tone === "muted");
  const lines: Line[] = [
    ...behind,
    { name, tone, values: envelope.p50 },
    ...others.filter((line) => !behind.includes(line)),
  ];
  const band = { name: "10–90%", low: envelope.p10, high: envelope.p90, tone };
  const [low, high] = valueRange(band.low, band.high, ...lines.map(({ values }) => values));
  const [, top] = extent(...lines.map(({ values }) => values));
  const y = amountAxis(low, top > 0 ? Math.min(high, BAND_ROOM * top) : high, unit);
  const xs = indices(timeline.length).map((position) => timeAt(timeline, position));
  const hasBand = band.low.some((value, i) => value < band.high[i]);
  return lineChart({ label, x: axisOf(timeline), y, xs, lines, band: hasBand ? band : undefined, size });
}

/** The same over a group's whole timeline, in one chart for each value column. */
export function drawEnvelope(group: GroupData, drawing: Drawing): Content {
  const { combined } = group.model;
  const { p10, p50, p90 } = drawing.envelope;
  const charts = indices(tracksShown(group)).map((track) => {
    const own = (curve: Float32Array): Float32Array => trackOf(curve, track, combined);
    const chart = envelopeChart(timelineOf(group.model), unitOf(group, track), {
      ...drawing,
      envelope: { p10: own(p10), p50: own(p50), p90: own(p90) },
      others: drawing.others?.map((line) => ({ ...line, values: own(line.values) })),
      size: combined.length > 0 ? "short" : drawing.size,
    });
    return [combined.length > 0 && html`<p class="track">${combined[track]}</p>`, chart];
  });
  const hidden = combined.slice(MOST_TRACKS);
  return [charts, hidden.length > 0 && html`<p class="caption">Not drawn: ${listed(hidden)}.</p>`];
}

/** What the charts' time axis means. */
export function explainTime({ model }: GroupData): string {
  const { kind, timezone } = timelineOf(model);
  if (kind === "elapsed") return "Time runs from the start of each.";
  if (kind === "percent") return "Each series is stretched to the same length.";
  return kind === "position" ? "The input has steps, not times." : `Times are ${timezone}.`;
}
