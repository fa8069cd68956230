// The run's series, clusters and incidents, as the client takes them.

import { timelineOf } from "../../../analysis/words/timeline.ts";
import { parseDuration } from "../../../core/duration.ts";
import { packTimes, packValues } from "../../../math/packing.ts";
import { extent } from "../../../math/thinning.ts";
import type * as Client from "../../../report/client/fleet-data.ts";
import type { Page } from "../../../report/kit/page.ts";
import type { Listing } from "../../../series/listing.ts";
import { instantAt } from "../../../series/positions.ts";
import type { ShownAnomaly, ShownIncident } from "../../anomalies/result.ts";
import { OUTLIER_THRESHOLD } from "../explain/outliers.ts";
import { axisOf } from "./curves.ts";
import { mappedMembers } from "./map.ts";
import { type GroupData, nounsOf, type ReportData, topOfAll } from "./report-data.ts";

/** Of outliers, and of changes. */
const NOTABLE = 12;

/** The first and the last time of the input. */
export function coveredBy({ incidentReport, groups }: ReportData): readonly [number, number] | undefined {
  if (incidentReport.searched || !groups[0].model.dated) return incidentReport.searched;
  const times = groups.flatMap(({ model: { grid, settings }, clusters }) => {
    if (grid.align === "window") return [grid.origin, instantAt(grid, grid.length - 1)];
    const period = parseDuration(settings.chunk ?? "");
    return clusters.flatMap(({ starts }) => starts.flatMap(([start]) => [start, start + period]));
  });
  return times.length > 0 ? extent(times) : undefined;
}

export function fleetOf(report: ReportData): Page["fleet"] {
  const { job, runId, series, idColumns, groups } = report;
  const { settings, dated } = groups[0].model;
  const notable = [
    ...topOfAll(report, ({ highlights }) => highlights.changes, NOTABLE),
    ...topOfAll(report, ({ highlights }) => highlights.outliers, NOTABLE),
  ];
  const data: Client.FleetData = {
    job,
    runId,
    series,
    idColumns,
    nouns: nounsOf(groups[0]),
    period: settings.chunk === undefined ? undefined : parseDuration(settings.chunk),
    timezone: dated ? settings.timezone : undefined,
    covered: coveredBy(report),
    settings: { transform: settings.transform, aggregate: settings.aggregate },
    outlierThreshold: OUTLIER_THRESHOLD,
    notable: notable.map(({ id }) => id),
    incidents: report.incidentReport.incidents.map(incidentData),
    groups: groups.map((group) => ({
      ...groupData(group, groups.length),
      notable: notable.filter((one) => one.group === group).map(({ listing }) => listing),
    })),
  };
  return { data, listings: groups.flatMap(({ highlights }) => highlights.listings.blocks) };
}

function groupData(group: GroupData, groups: number): Omit<Client.GroupData, "notable"> {
  const { model, clusters, highlights, series } = group;
  const typical = clusters.flatMap((cluster) => cluster.typical.map((member) => ({ member, cluster })));
  const named = highlights.listings.count < series ? [...typical, ...mappedMembers(group, groups)] : [];
  return {
    title: groups > 1 ? group.title : "",
    metric: model.metricName,
    track: model.combined.at(0),
    align: model.grid.align,
    x: axisOf(timelineOf(model)),
    clusters: clusters.map(({ id, name, size, tone, profile }) => ({
      id,
      name,
      size,
      tone,
      description: profile.description,
    })),
    blocks: highlights.listings.blocks.length,
    glimpses: named.map(({ member: { id, metric, start, score }, cluster }): Listing => {
      const starts = start === null ? 0 : packTimes([start]);
      return [id, metric, "", [clusters.indexOf(cluster)], [Number(score.toFixed(2))], starts];
    }),
  };
}

function incidentData(incident: ShownIncident): Client.IncidentData {
  const { id, when, description, score, status, series, omitted } = incident;
  const [start, end] = [Date.parse(incident.start), Date.parse(incident.end)];
  return {
    id,
    when,
    description,
    start,
    end,
    score,
    status,
    series,
    omitted,
    anomalies: incident.anomalies.map(anomalyData),
  };
}

function anomalyData({ seriesId, metric, what, start, end, curves, ...figures }: ShownAnomaly): Client.AnomalyData {
  const [observed, expected, score] = [figures.observed, figures.expected, figures.score].map((value) =>
    Number(value.toPrecision(8)),
  );
  const facts = [seriesId, metric, what, start, end, observed, expected, score] as const;
  return curves
    ? [...facts, [packTimes(curves.times), packValues(curves.observed), packValues(curves.expected)]]
    : facts;
}
