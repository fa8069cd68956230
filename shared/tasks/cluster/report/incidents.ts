import { parseDuration } from "../../../core/duration.ts";
import { figure } from "../../../core/figures.ts";
import { measureOf } from "../../../core/units.ts";
import { counted, grouped } from "../../../core/wording.ts";
import { extent, numberAxis, timeAxis } from "../../../report/kit/axes.ts";
import { card, cards, disclosure, queryNote, type Section } from "../../../report/kit/blocks.ts";
import { boxes, chart, dot, line, lineChart, type Mark } from "../../../report/kit/chart.ts";
import { type Content, type Html, html } from "../../../report/kit/html.ts";
import { instantAt } from "../../../series/positions.ts";
import type { AnomalyChart, IncidentReport } from "../../anomalies/result.ts";
import { amountAxis, valueRange } from "./curves.ts";
import { fromRun, inWords, type ReportData, seriesLink, tellingMetric } from "./report-data.ts";

type ListedIncident = IncidentReport["top"][number];

const MOST = { dots: 500, incidents: 20, inSight: 6, charts: 3 };

export const incidentLink = ({ id }: { readonly id: number }, text: Content): Html =>
  html`<a href="#incident-${id}">${text}</a>`;

export function incidentsSection(report: ReportData): Section | false {
  const shown = report.incidentReport.top.slice(0, MOST.incidents);
  if (shown.length === 0) return false;
  const items = shown.map((incident, i) =>
    incidentItem(report, incident, i < MOST.inSight ? 2 * MOST.charts : MOST.charts),
  );
  const [first, later] = [items.slice(0, MOST.inSight), items.slice(MOST.inSight)];
  return {
    title: "Incidents",
    lead: `Times at which series did not do what they usually do, highest score first. Open one to see them against what was expected. Times are ${report.groups[0].model.settings.timezone}.`,
    body: [
      timeline(report, shown),
      html`<div class="incidents">${first}${later.length > 0 && disclosure(`The next ${later.length}`, later)}</div>`,
      report.incidents > shown.length &&
        queryNote(
          `These are the top ${shown.length} of ${grouped(report.incidents)}. All of them:`,
          `SELECT * ${fromRun(report, "incidents")} ORDER BY score DESC`,
        ),
    ],
  };
}

function timeline({ incidentReport, incidents, groups }: ReportData, shown: readonly ListedIncident[]): Html {
  const { model } = groups[0];
  const drawn = incidentReport.timeline.slice(0, MOST.dots);
  const { grid, settings } = model;
  const period = parseDuration(settings.chunk ?? "");
  const covered =
    grid.align === "window"
      ? [grid.origin, instantAt(grid, grid.length - 1)]
      : groups[0].clusters.flatMap(({ starts }) =>
          starts.length > 0 ? [starts[0][0], starts[starts.length - 1][0] + period] : [],
        );
  const x = timeAxis(
    ...extent(
      covered,
      drawn.flatMap(({ start, end }) => [start, end]),
    ),
    model.settings.timezone,
  );
  const marks = drawn.toReversed().map(({ id, start, end, series, score }): Mark => {
    const listed = shown.find((incident) => incident.id === id);
    const tip = listed
      ? `${listed.when}\n${listed.description}`
      : `${x.format(start)}\nIncident ${id}: ${counted(series, "series", "series")}, score ${figure(score)}`;
    const tone = listed ? "alert" : "muted";
    const parts = [
      ...(listed ? [line([start, end], [score, score], { tone, weight: "faint" })] : []),
      dot(start, score, { tone, tip, weight: !listed ? "faint" : series > 1 ? undefined : "thin" }),
    ];
    // The list below gives the keyboard the same links.
    return (plane) => {
      const both = parts.map((part) => part(plane));
      return listed ? html`<a href="#incident-${id}" tabindex="-1">${both}</a>` : both;
    };
  });
  const y = { ...numberAxis(0, 1.1 * drawn[0].score, { ticks: 3 }), unit: "Score" };
  const part = incidents > drawn.length ? ` These are the top ${drawn.length}.` : "";
  return card(
    "Timeline",
    `A dot is the start of an incident, and a large one touched several series.${part}`,
    chart({ label: "Incidents over time", x, y, marks, size: "short" }),
  );
}

function incidentItem(report: ReportData, incident: ListedIncident, mostCharts: number): Html {
  const { id, when, description, score, series, seriesIds, isNew } = incident;
  const charts = incident.charts.slice(0, mostCharts);
  const badge = isNew && report.newIncidents < report.incidents && html` <span class="badge">new</span>`;
  const summary = html`<time>${when}</time><span>${description}${badge}</span><span class="caption">score ${figure(score)}</span>`;
  const names =
    charts.length > 0
      ? `The top ${charts.length} of ${counted(series, "series", "series")}`
      : inWords(
          seriesIds.map((name) => seriesLink(name)),
          series,
        );
  const body = [
    charts.length > 0 && cards(charts.map((one) => anomalyCard(report, one))),
    charts.length < series &&
      queryNote(
        [names, ". All of them:"],
        `SELECT * ${fromRun(report, "anomalies")} AND incident = ${id} ORDER BY score DESC`,
      ),
  ];
  return disclosure(summary, body, `incident-${id}`);
}

const KINDS = {
  spike: "Spike",
  dip: "Dip",
  shift_up: "Shift up",
  shift_down: "Shift down",
  silent: "No data",
  stuck: "Stuck",
};

function anomalyCard(report: ReportData, anomaly: AnomalyChart): Html {
  const { seriesId, metric, kind, start, end, score, times, observed, expected } = anomaly;
  const { settings } = report.groups[0].model;
  const x = timeAxis(times[0], times[times.length - 1], settings.timezone);
  const y = amountAxis(...valueRange(observed, expected), measureOf(metric, settings).unit);
  const margin = (x.high - x.low) / times.length;
  const picture = lineChart({
    label: `${seriesId}, observed against expected`,
    x,
    y,
    xs: times,
    lines: [
      { name: "Expected", values: expected, tone: "muted", weight: "dashed" },
      { name: "Observed", values: observed, tone: "alert", weight: "thin" },
    ],
    marks: [boxes([[start - margin, y.low, end + margin, y.high]], { tone: "alert", weight: "faint" })],
    size: "short",
  });
  return card(
    seriesLink(seriesId, tellingMetric(report, metric)),
    `${KINDS[kind] ?? kind} · score ${figure(score)} · expected is dashed`,
    picture,
  );
}
