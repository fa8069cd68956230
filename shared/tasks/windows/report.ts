import { figure } from "../../core/figures.ts";
import { nameSeries } from "../../core/series-names.ts";
import { counted } from "../../core/wording.ts";
import { wallTime } from "../../core/zone.ts";
import { sum } from "../../math/statistics.ts";
import { extent } from "../../math/thinning.ts";
import { card, cards, chart, legend, queryNote, type Section, table } from "../../report/kit/blocks.ts";
import { type Axis, dot } from "../../report/kit/chart.ts";
import { type Content, type Html, html } from "../../report/kit/html.ts";
import type { Page } from "../../report/kit/page.ts";
import type { Tone } from "../../report/kit/tones.ts";
import { type WindowSettings, withDefaults } from "./settings.ts";
import type { JobHead } from "./stages/state.ts";
import { CHARTED, type Charted, type Overview } from "./statistics/overview.ts";
import { fieldOf } from "./statistics/points.ts";
import { FLAGGED_SCORE, STRONG_SCORE, UNTESTED } from "./statistics/trend.ts";

interface WindowsReport extends Overview {
  readonly job: string;
  readonly settings: WindowSettings;
}

const [BANDS, RISE, FALL]: Tone[] = [0, "alert", 2];

const nameOf = (id: string, settings: WindowSettings): string => nameSeries(id, null, settings.id ?? []);

export function windowsPage({ record: { job }, sequence: drops, state }: JobHead, overview: Overview): Page {
  const report = { job, settings: withDefaults(state.settings), ...overview };
  const { watermark, totals } = state;
  const { every, lateness, timezone } = report.settings;
  return {
    title: `Windows of job ${job}`,
    subtitle: `${counted(totals.events, "event")} from ${counted(drops, "drop")}, in windows of ${every}. Times are in ${timezone}.`,
    findings: [
      headline(report, totals.tested),
      Number.isFinite(watermark) &&
        `Events from ${wallTime(watermark, timezone)} on still count: that is the watermark, with a lateness of ${lateness}.`,
      totals.late > 0 &&
        `${counted(totals.late, "event")} came later than the watermark allowed. The table rejects lists them.`,
    ],
    sections: [percentiles(report), overview.strong.length > 0 && strongTrends(report)],
  };
}

/** The newest strong trend that a chart shows, and failing that the newest of all. */
function headline({ strong, charted, settings }: WindowsReport, tested?: number): Content {
  if (strong.length === 0) return tested ? "No window has had a strong trend." : UNTESTED;
  const drawn = strong.find(({ seriesId, start }) =>
    charted.some(({ id, points }) => id === seriesId && fieldOf(points, "start").includes(start)),
  );
  const { seriesId, start, baseline, delta, direction } = drawn ?? strong[0];
  const which = drawn === strong[0] ? "" : drawn ? " in these charts" : ", which these charts do not reach";
  return html`The newest strong trend${which}: <b>${nameOf(seriesId, settings)}</b> went ${direction} at ${wallTime(start, settings.timezone)}, with a median of ${figure(baseline + delta)} against ${figure(baseline)} before.`;
}

function percentiles({ job, charted, settings }: WindowsReport): Section {
  const [low, high] = extent(...charted.map(({ points }) => fieldOf(points, "start")));
  const axis = { low, high, timezone: settings.timezone };
  const charts = charted.map((series) => seriesCard(nameOf(series.id, settings), series, axis));
  return {
    title: "Percentiles over time",
    lead: `A red or green dot marks a window whose events lie above or below those of the windows before it, with a score of ${FLAGGED_SCORE} or more; a large dot, ${STRONG_SCORE} or more.`,
    body: [
      legend([
        [BANDS, "median, in bands from p25 to p75 and on to p95"],
        ["muted", "p99"],
        [RISE, "up"],
        [FALL, "down"],
      ]),
      cards(charts, "wide"),
      queryNote(
        `Up to ${CHARTED.series} series over the last ${CHARTED.windows} windows: those with the strongest trends, then the busiest. All of them:`,
        `SELECT * FROM windows WHERE job = '${job}' ORDER BY series_id, window_start`,
      ),
    ],
  };
}

function seriesCard(title: string, { points }: Charted, x: Axis): Html {
  const [xs, p25, p50, p75, p95, p99, scores] = (["start", "p25", "p50", "p75", "p95", "p99", "score"] as const).map(
    (field) => fieldOf(points, field),
  );
  const flags = scores.flatMap((score, i) => {
    if (!(Math.abs(score) >= FLAGGED_SCORE)) return [];
    const tip = `${wallTime(xs[i], x.timezone)}\n${score > 0 ? "Up" : "Down"}, with a score of ${figure(score)}\nMedian: ${figure(p50[i])}`;
    const weight = Math.abs(score) < STRONG_SCORE ? "thin" : undefined;
    return dot(xs[i], p50[i], { tone: score > 0 ? RISE : FALL, weight, tip });
  });
  const caption = `${counted(sum(fieldOf(points, "samples")), "event")} in ${counted(xs.length, "window")}, ${flags.length || "none"} flagged`;
  const picture = chart({
    label: `Percentiles of ${title} over time`,
    x,
    xs,
    bands: [
      { low: p25, high: p95, tone: BANDS },
      { name: "p25 to p75", low: p25, high: p75, tone: BANDS },
    ],
    lines: [
      { name: "p99", values: p99, tone: "muted", weight: "faint" },
      { name: "p95", values: p95, tone: BANDS, weight: "faint" },
      { name: "Median", values: p50, tone: BANDS },
    ],
    marks: flags,
  });
  return card(title, caption, picture);
}

function strongTrends({ job, strong, settings }: WindowsReport): Section {
  const rows = strong.map(({ seriesId, start, direction, baseline, delta, score }): Content[] => [
    wallTime(start, settings.timezone),
    nameOf(seriesId, settings),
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
