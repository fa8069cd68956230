import { tickStep } from "d3-array";
import { nameDuration, nameTime, type Timeline, timeAt, timelineOf } from "../../../analysis/words/timeline.ts";
import { DAY, HOUR, MINUTE, SECOND, WEEK } from "../../../core/duration.ts";
import { measureOf } from "../../../core/units.ts";
import { listed } from "../../../core/wording.ts";
import { indices } from "../../../math/statistics.ts";
import { extent } from "../../../math/thinning.ts";
import { chart } from "../../../report/kit/blocks.ts";
import type { Axis, Band, Line } from "../../../report/kit/chart.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import type { Tone } from "../../../report/kit/tones.ts";
import { type Envelope, MOST_TRACKS, trackOf } from "../explain/summary.ts";
import type { GroupData } from "./report-data.ts";

/** How many charts one curve takes. */
export const tracksShown = ({ model }: GroupData): number => Math.min(MOST_TRACKS, model.combined.length || 1);

export const unitOf = ({ model }: GroupData, track = 0): string =>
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

export interface Drawing {
  readonly label: string;
  /** In the data's units. */
  readonly envelope: Envelope;
  /** What to call the envelope's median. */
  readonly name: string;
  readonly tone: Tone;
  /** Drawn behind the median. */
  readonly others?: readonly (Line & { readonly values: Float32Array })[];
  /** Drawn in red, by its least and greatest value at each place. */
  readonly subject?: { readonly name: string; readonly low: Float32Array; readonly high: Float32Array };
  readonly size?: "short";
}

/** Where members differ greatly in size, the band is cut off at this multiple of the lines' height. */
const BAND_ROOM = 3;

/** A median in its band. */
export function envelopeChart(timeline: Timeline, unit: string, drawing: Drawing): Html {
  const { label, envelope, name, tone, others = [], subject, size } = drawing;
  const lines: Line[] = [...others, { name, tone, values: envelope.p50 }];
  const { p10, p90 } = envelope;
  const bands: Band[] = [];
  if (p10.some((value, i) => value < p90[i])) bands.push({ name: "10–90%", low: p10, high: p90, tone });
  if (subject) bands.push({ ...subject, tone: "alert", weight: "thin" });
  const [, top] = extent(...lines.map(({ values }) => values), subject?.high ?? []);
  const y = { unit, high: top > 0 && extent(p90)[1] > BAND_ROOM * top ? BAND_ROOM * top : undefined };
  const x = axisOf(timeline);
  const xs = indices(timeline.length).map((position) =>
    Number(timeAt(timeline, position).toFixed(x.ticks || x.whole ? 2 : 0)),
  );
  return chart({ label, x, y, xs, places: x.ticks && xs.map((time) => nameTime(timeline, time)), lines, bands, size });
}

/** The same over a group's whole timeline, in one chart for each value column. */
export function drawEnvelope(group: GroupData, drawing: Drawing): Content {
  const { combined } = group.model;
  const { envelope, others, subject } = drawing;
  const { p10, p50, p90 } = envelope;
  const charts = indices(tracksShown(group)).map((track) => {
    const own = (curve: Float32Array): Float32Array => trackOf(curve, track, combined);
    const picture = envelopeChart(timelineOf(group.model), unitOf(group, track), {
      ...drawing,
      envelope: { p10: own(p10), p50: own(p50), p90: own(p90) },
      others: others?.map((line) => ({ ...line, values: own(line.values) })),
      subject: subject && { ...subject, low: own(subject.low), high: own(subject.high) },
      size: combined.length > 0 ? "short" : drawing.size,
    });
    return [combined.length > 0 && html`<p class="track">${combined[track]}</p>`, picture];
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
