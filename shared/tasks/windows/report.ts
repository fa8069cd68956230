import { parseDuration } from "../../core/duration.ts";
import { figure } from "../../core/figures.ts";
import { counted, shortened } from "../../core/wording.ts";
import { sum } from "../../math/statistics.ts";
import { type Axis, extent, timeAxis, wallTime } from "../../report/kit/axes.ts";
import { card, cards, legend, queryNote, type Section, table } from "../../report/kit/blocks.ts";
import { band, dot, lineChart } from "../../report/kit/chart.ts";
import { type Content, type Html, html } from "../../report/kit/html.ts";
import type { Page } from "../../report/kit/page.ts";
import type { Tone } from "../../report/kit/tones.ts";
import type { WindowSettings } from "./settings.ts";
import { CHARTED, type Charted, type Overview, type StrongTrend } from "./statistics/overview.ts";
import { fieldOf, type Point } from "./statistics/points.ts";
import { FLAGGED_SCORE, STRONG_SCORE } from "./statistics/trend.ts";

export interface WindowsReport extends Overview {
  readonly job: string;
  readonly settings: WindowSettings;
  readonly drops: number;
  readonly events: number;
  readonly late: number;
  readonly watermark: number;
}

const [BANDS, RISE, FALL]: Tone[] = [0, "alert", 2];

export function windowsPage(report: WindowsReport): Page {
  const { job, settings, drops, events, late, watermark, strong } = report;
  const { every, lateness, timezone } = settings;
  return {
    title: `Windows of job ${job}`,
    subtitle: `${counted(events, "event")} from ${counted(drops, "drop")}, in windows of ${every}. Times are in ${timezone}.`,
    findings: [
      strong.length > 0 ? newestTrend(strong[0], timezone) : "No window has had a strong trend.",
      Number.isFinite(watermark) &&
        `Events from ${wallTime(watermark, timezone)} on still count: that is the watermark, with a lateness of ${lateness}.`,
      late > 0 && `${counted(late, "event")} came later than the watermark allowed. The table rejects lists them.`,
    ],
    sections: [percentiles(report), strong.length > 0 && strongTrends(report)],
  };
}

function newestTrend({ seriesId, start, baseline, delta, direction }: StrongTrend, timezone: string): Html {
  return html`The newest strong trend: <b>${shortened(seriesId, 200)}</b> went ${direction} at ${wallTime(start, timezone)}, with a median of ${figure(baseline + delta)} against ${figure(baseline)} before.`;
}

function percentiles({ job, charted, settings }: WindowsReport): Section {
  const axis = timeAxis(...extent(...charted.map(({ points }) => fieldOf(points, "start"))), settings.timezone);
  return {
    title: "Percentiles over time",
    lead: `A red or green dot marks a window whose events rank above or below those of the ${counted(settings.trend, "window")} before it, with a score of ${FLAGGED_SCORE} or more; a large dot, ${STRONG_SCORE} or more.`,
    body: [
      legend([
        [BANDS, "median, in bands from p25 to p75 and on to p95"],
        ["muted", "p99"],
        [RISE, "up"],
        [FALL, "down"],
      ]),
      cards(
        charted.map((series) => seriesCard(series, axis, parseDuration(settings.every))),
        "wide",
      ),
      queryNote(
        `Up to ${CHARTED.series} series over the last ${CHARTED.windows} windows: those with the strongest trends, then the busiest. All of them:`,
        `SELECT * FROM windows WHERE job = '${job}' ORDER BY series_id, window_start`,
      ),
    ],
  };
}

function seriesCard({ id, points }: Charted, x: Axis, every: number): Html {
  const starts = fieldOf(points, "start");
  // A place without values after each gap, so that no line crosses it.
  const places = starts.flatMap((start, i) => (start - starts[i - 1] > 1.6 * every ? [-i, i] : [i]));
  const xs = places.map((i) => (i < 0 ? starts[-i - 1] + every : starts[i]));
  const [p25, p50, p75, p95, p99, scores] = (["p25", "p50", "p75", "p95", "p99", "score"] as const).map(
    (field: keyof Point) => {
      const values = fieldOf(points, field);
      return places.map((i) => values[i] ?? Number.NaN);
    },
  );
  const flags = scores.flatMap((score, i) => {
    if (!(Math.abs(score) >= FLAGGED_SCORE)) return [];
    const tip = `${x.format(xs[i])}\n${score > 0 ? "Up" : "Down"}, with a score of ${figure(score)}\nMedian: ${figure(p50[i])}`;
    const weight = Math.abs(score) < STRONG_SCORE ? "thin" : undefined;
    return dot(xs[i], p50[i], { tone: score > 0 ? RISE : FALL, weight, tip });
  });
  const lone = p50.flatMap((median, i) =>
    Number.isFinite(median) && !Number.isFinite(p50[i - 1]) && !Number.isFinite(p50[i + 1])
      ? dot(xs[i], median, { tone: BANDS, weight: "faint" })
      : [],
  );
  const title = shortened(id, 200);
  const caption = `${counted(sum(fieldOf(points, "samples")), "event")} in ${counted(starts.length, "window")}, ${flags.length || "none"} flagged`;
  const chart = lineChart({
    label: `Percentiles of ${title} over time`,
    x,
    xs,
    band: { name: "p25 to p75", low: p25, high: p75, tone: BANDS },
    lines: [
      { name: "p99", values: p99, tone: "muted", weight: "faint" },
      { name: "p95", values: p95, tone: BANDS, weight: "faint" },
      { name: "Median", values: p50, tone: BANDS },
    ],
    marks: [band(xs, p25, p95, BANDS), ...lone, ...flags],
  });
  return card(title, caption, chart);
}

function strongTrends({ job, strong, settings }: WindowsReport): Section {
  const rows = strong.map(({ seriesId, start, direction, baseline, delta, score }): Content[] => [
    wallTime(start, settings.timezone),
    shortened(seriesId, 200),
    direction,
    ...[baseline, baseline + delta, score].map((value) => figure(value)),
  ]);
  return {
    title: "Strong trends",
    lead: `The newest windows to reach a score of ${STRONG_SCORE}, as they stood when they did.`,
    body: [
      table(["Window", "Series", "Direction", "#Median before", "#Median", "#Score"], rows),
      queryNote(
        "Every flagged window, as it stands now:",
        `SELECT * FROM trends WHERE job = '${job}' AND direction <> 'steady'`,
      ),
    ],
  };
}
