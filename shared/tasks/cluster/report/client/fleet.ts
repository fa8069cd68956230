// The page's data, unpacked and indexed for its views.

import { nameEntity, nameSeries } from "../../../../core/series-names.ts";
import { wallTime } from "../../../../core/zone.ts";
import { unpack } from "../../../../math/packing.ts";
import { one } from "../../../../report/client/dom.ts";
import { searcher } from "../../../../report/client/filters.ts";
import { link } from "../../../../report/kit/addresses.ts";
import type { Html } from "../../../../report/kit/html.ts";
import type { Listing, Outline } from "../../../../series/listing.ts";
import type { FleetData } from "../fleet.ts";

export type Group = FleetData["groups"][number];
export type Cluster = Group["clusters"][number];

export interface Series {
  readonly id: string;
  readonly metric: string;
  readonly attributes: string;
  /** None for a series that is known only from an incident. */
  readonly group?: Group;
  readonly members: Member[];
  /** Whether the page has all that it can have of it, and not just a glimpse. */
  readonly isListed: boolean;
  /** The highest of its chunks. */
  readonly score: number;
  readonly outline?: Outline;
}

/** What has a cluster: a series, or one chunk of it. */
export interface Member {
  readonly series: Series;
  readonly start: number | null;
  readonly cluster: Cluster;
  readonly score: number;
}

const [data, ...blocks]: [FleetData, ...Listing[][]] = JSON.parse(one("#data").textContent ?? "");
export const fleet = data;
export const seriesById = new Map<string, Series>();

/** The first listing of a series counts. */
function add(listing: Listing, group?: Group, isListed = false): Series {
  const [id, own, attributes, centroids, scores, packed, outline] = listing;
  const known = seriesById.get(id);
  if (known) return known;
  const metric = own || group?.metric || "";
  const score = Math.max(-Number.MAX_VALUE, ...scores);
  const series: Series = { id, metric, attributes, group, members: [], isListed, score, outline };
  const starts = packed === 0 ? [] : unpack(packed);
  const clusters = group?.clusters ?? [];
  for (const [i, row] of centroids.entries())
    series.members.push({ series, cluster: clusters[row], start: starts[i] ?? null, score: scores[i] });
  seriesById.set(id, series);
  return series;
}

const notable = new Set(fleet.notable.map(([listing, group]) => add(listing, fleet.groups[group], true)));
for (const group of fleet.groups) {
  for (const listing of blocks.splice(0, group.blocks).flat()) add(listing, group, true);
  for (const listing of group.glimpses) add(listing, group);
}

export const incidents = fleet.incidents.map((incident) => ({
  ...incident,
  anomalies: incident.anomalies.map(([id, metric, what, start, end, observed, expected, score, curves]) => {
    const series = add([id, metric, "", [], [], 0]);
    const name = nameSeries(id, metric, fleet.idColumns);
    return { id, metric, name, what, start, end, observed, expected, score, curves, series, incident: incident.id };
  }),
}));
export const anomalies = incidents.flatMap((incident) => incident.anomalies);

export type Incident = (typeof incidents)[number];
export type Anomaly = (typeof anomalies)[number];

const others = [...seriesById.values()].filter((series) => !notable.has(series));
/** Notable ones first, and then by outlier score. */
export const allSeries = [...notable, ...others.sort((a, b) => b.score - a.score)];

export const nameOf = ({ id, metric }: Series | Anomaly): string => nameSeries(id, metric, fleet.idColumns);
export const entityOf = ({ id, metric }: Series): string => nameEntity(id, metric, fleet.idColumns);
export const timeOf = (instant: number): string => wallTime(instant, fleet.timezone);
export const linkTo = (own: Series | Anomaly, at?: number | null): Html => link({ series: own.id, at }, nameOf(own));
export const clustersOf = ({ members }: Series): Cluster[] => [...new Set(members.map(({ cluster }) => cluster))];

/** By the words of their names, ids, attributes and clusters. */
export const findSeries = searcher(allSeries, (series) => [
  nameOf(series),
  series.id,
  series.attributes,
  ...clustersOf(series).map(({ name }) => name),
]);

/** Without the stretches that have no point. */
export function curveOf([first, width, greatest, least = greatest]: Outline) {
  const [low, high] = [unpack(least), unpack(greatest)];
  const isKnown = (_: number, i: number): boolean => !Number.isNaN(high[i]);
  const xs = high.map((_, i) => first + i * width);
  return { xs: xs.filter(isKnown), low: low.filter(isKnown), high: high.filter(isKnown), width };
}
