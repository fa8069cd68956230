// The run's series, clusters and incidents, as the page hands them to its script.

import { timelineOf } from "../../../analysis/words/timeline.ts";
import { type Packed, packTimes, packValues } from "../../../math/packing.ts";
import type { Axis } from "../../../report/kit/chart.ts";
import type { Grid } from "../../../series/grid.ts";
import type { Listing } from "../../../series/listing.ts";
import type { ShownAnomaly, ShownIncident } from "../../anomalies/result.ts";
import { OUTLIER_THRESHOLD } from "../explain/outliers.ts";
import type { FoundCluster } from "../findings.ts";
import type { ClusterSettings } from "../settings/index.ts";
import { axisOf } from "./curves.ts";
import { mappedMembers } from "./map.ts";
import type { Group, Report } from "./report-data.ts";

export interface FleetData extends Pick<Report, "job" | "runId" | "nouns" | "period" | "covered"> {
  readonly idColumns: readonly string[];
  /** None where the input has only positions. */
  readonly timezone?: string;
  readonly settings: Pick<ClusterSettings, "transform" | "aggregate">;
  readonly outlierThreshold: number;
  readonly groups: readonly GroupData[];
  /** The series to list first, each with the place of its group. A block of listings may have them too. */
  readonly notable: readonly (readonly [Listing, number])[];
  /** By state, and then highest score first. */
  readonly incidents: readonly IncidentData[];
}

interface IncidentData
  extends Pick<ShownIncident, "id" | "when" | "description" | "score" | "status" | "series" | "omitted"> {
  readonly start: number;
  readonly end: number;
  readonly anomalies: readonly AnomalyData[];
}

export function fleetOf(report: Report): FleetData {
  const { job, runId, nouns, period, covered, manifest } = report;
  const { transform, aggregate, timezone } = manifest.settings;
  return {
    job,
    runId,
    nouns,
    period,
    covered,
    idColumns: manifest.roles.id,
    timezone: manifest.dated ? timezone : undefined,
    settings: { transform, aggregate },
    outlierThreshold: OUTLIER_THRESHOLD,
    groups: report.groups.map((group) => groupData(report, group)),
    notable: [...report.shownChanges, ...report.shownOutliers].map(
      ({ listing, group }) => [listing, report.groups.indexOf(group)] as const,
    ),
    incidents: report.shownIncidents.map(({ id, when, description, score, status, series, omitted, ...own }) => {
      const start = Date.parse(own.start);
      const end = Date.parse(own.end);
      const anomalies = own.anomalies.map(anomalyData);
      return { id, when, description, start, end, score, status, series, omitted, anomalies };
    }),
  };
}

interface GroupData {
  readonly title: string;
  readonly metric: string | null;
  /** The first value column of combined series, which is the one that outlines show. */
  readonly track?: string;
  readonly align: Grid["align"];
  readonly x: Axis;
  /** By the row of their centroids. */
  readonly clusters: readonly Pick<FoundCluster, "id" | "name" | "size" | "tone" | "description">[];
  /** How many of the page's blocks of listings are its own. They follow those of the group before. */
  readonly blocks: number;
  /** Those that the page names, but whose listings are not in its sample: with just the chunk that it names. */
  readonly glimpses: readonly Listing[];
}

function groupData(report: Report, group: Group): GroupData {
  const { model, clusters, listings, listed, series, title } = group;
  const named = listed < series ? [...clusters.flatMap((one) => one.typical), ...mappedMembers(report, group)] : [];
  return {
    title: report.groups.length > 1 ? title : "",
    metric: model.metricName,
    track: model.combined.at(0),
    align: model.grid.align,
    x: axisOf(timelineOf(model)),
    clusters: clusters.map(({ id, name, size, tone, description }) => ({ id, name, size, tone, description })),
    blocks: listings.length,
    glimpses: named.map(({ id, metric, start, score, cluster }): Listing => {
      return [id, metric, "", [cluster], [Number(score.toFixed(2))], start === null ? 0 : packTimes([start])];
    }),
  };
}

/** Without names for its parts, since there are thousands. */
type AnomalyData = readonly [
  seriesId: string,
  metric: string,
  what: string,
  start: number,
  end: number,
  observed: number | null,
  expected: number | null,
  score: number,
  curves: Packed[] | null,
];

function anomalyData({
  seriesId,
  metric,
  what,
  start,
  end,
  observed,
  expected,
  score,
  curves,
}: ShownAnomaly): AnomalyData {
  const short = (value: number): number | null => (Number.isFinite(value) ? Number(value.toPrecision(8)) : null);
  const packed = curves ? [packTimes(curves.times), packValues(curves.observed), packValues(curves.expected)] : null;
  return [seriesId, metric, what, start, end, short(observed), short(expected), Number(short(score)), packed] as const;
}
