// The run's series, clusters and incidents, as the page hands them to its script.

import { timelineOf } from "../../../analysis/words/timeline.ts";
import { packTimes, packValues } from "../../../math/packing.ts";
import type { Listing } from "../../../series/listing.ts";
import type { ShownAnomaly } from "../../anomalies/result.ts";
import { OUTLIER_THRESHOLD } from "../explain/outliers.ts";
import { axisOf } from "./curves.ts";
import { mappedMembers } from "./map.ts";
import type { Group, Report } from "./report-data.ts";

export type FleetData = ReturnType<typeof fleetOf>;

export function fleetOf(report: Report) {
  const { job, runId, nouns, period, covered, manifest } = report;
  const { transform, aggregate, timezone } = manifest.settings;
  return {
    job,
    runId,
    nouns,
    period,
    covered,
    idColumns: manifest.roles.id,
    /** None where the input has only positions. */
    timezone: manifest.dated ? timezone : undefined,
    settings: { transform, aggregate },
    outlierThreshold: OUTLIER_THRESHOLD,
    groups: report.groups.map((group) => groupData(report, group)),
    /** The series to list first, each with the place of its group. A block of listings may have them too. */
    notable: [...report.shownChanges, ...report.shownOutliers].map(
      ({ listing, group }) => [listing, report.groups.indexOf(group)] as const,
    ),
    /** By state, and then highest score first. */
    incidents: report.shownIncidents.map(({ id, when, description, score, status, series, omitted, ...own }) => {
      const start = Date.parse(own.start);
      const end = Date.parse(own.end);
      const anomalies = own.anomalies.map(anomalyData);
      return { id, when, description, start, end, score, status, series, omitted, anomalies };
    }),
  };
}

function groupData(report: Report, group: Group) {
  const { model, clusters, listings, listed, series, title } = group;
  const named = listed < series ? [...clusters.flatMap((one) => one.typical), ...mappedMembers(report, group)] : [];
  return {
    title: report.groups.length > 1 ? title : "",
    metric: model.metricName,
    /** The first value column of combined series, which is the one that outlines show. */
    track: model.combined.at(0),
    align: model.grid.align,
    x: axisOf(timelineOf(model)),
    /** By the row of their centroids. */
    clusters: clusters.map(({ id, name, size, tone, description }) => ({ id, name, size, tone, description })),
    /** How many of the page's blocks of listings are its own. They follow those of the group before. */
    blocks: listings.length,
    /** Those that the page names, but whose listings are not in its sample: with just the chunk that it names. */
    glimpses: named.map(({ id, metric, start, score, cluster }): Listing => {
      return [id, metric, "", [cluster], [Number(score.toFixed(2))], start === null ? 0 : packTimes([start])];
    }),
  };
}

/** Without names for its parts, since there are thousands. */
function anomalyData({ seriesId, metric, what, start, end, observed, expected, score, curves }: ShownAnomaly) {
  const short = (value: number): number | null => (Number.isFinite(value) ? Number(value.toPrecision(8)) : null);
  const packed = curves ? [packTimes(curves.times), packValues(curves.observed), packValues(curves.expected)] : null;
  return [seriesId, metric, what, start, end, short(observed), short(expected), Number(short(score)), packed] as const;
}
