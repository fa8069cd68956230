// The page's data, indexed for its views.

import { nameEntity, nameSeries } from "../../core/series-names.ts";
import { measureOf } from "../../core/units.ts";
import { wallTime } from "../../core/zone.ts";
import { unpack } from "../../math/packing.ts";
import type { Listing, Outline } from "../../series/listing.ts";
import { address } from "../kit/addresses.ts";
import { swatch } from "../kit/blocks.ts";
import { type Html, html } from "../kit/html.ts";
import { STATES, type State } from "../kit/states.ts";
import { searcher } from "./filters.ts";
import type { AnomalyData, ClusterData, FleetData, GroupData, IncidentData } from "./fleet-data.ts";

export interface Series {
  readonly id: string;
  readonly metric: string;
  readonly attributes: string;
  /** None for a series that is known only from an incident. */
  readonly group?: GroupData;
  readonly listing: Listing;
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
  readonly cluster: ClusterData;
  readonly score: number;
}

export interface Anomaly {
  readonly incident: IncidentData;
  readonly series: Series;
  readonly data: AnomalyData;
}

export class Fleet {
  readonly data: FleetData;
  /** Notable ones first, and then by outlier score. */
  readonly series: readonly Series[];
  readonly anomalies: readonly Anomaly[];
  /** Those that its incidents have. None if all are new, as in a job's first run. */
  readonly states: readonly State[];
  /** By the words of their names, ids, attributes and clusters. */
  readonly search: (words: string) => readonly Series[];
  readonly #byId = new Map<string, Series>();

  constructor(data: FleetData, blocks: Listing[][]) {
    this.data = data;
    for (const group of data.groups) {
      for (const listing of [group.notable, ...blocks.splice(0, group.blocks)].flat()) this.#add(listing, group, true);
      for (const listing of group.glimpses) this.#add(listing, group, false);
    }
    this.anomalies = data.incidents.flatMap((incident) =>
      incident.anomalies.map((one) => ({ incident, data: one, series: this.#add([one[0], one[1], "", [], [], 0]) })),
    );
    const states = STATES.filter((state) => data.incidents.some(({ status }) => status === state));
    this.states = String(states) === "new" ? [] : states;
    const notable = new Set(data.notable.flatMap((id) => this.#byId.get(id) ?? []));
    const others = [...this.#byId.values()].filter((one) => !notable.has(one));
    this.series = [...notable, ...others.sort((a, b) => b.score - a.score)];
    this.search = searcher(this.series, (one) => [
      this.nameOf(one),
      one.id,
      one.attributes,
      ...new Set(clustersOf(one).map(({ name }) => name)),
    ]);
  }

  #add(listing: Listing, group?: GroupData, isListed = false): Series {
    const [id, metric, attributes, , scores, , outline] = listing;
    const score = scores.reduce((a, b) => Math.max(a, b), -Number.MAX_VALUE);
    const own = { id, metric: metric || group?.metric || "", attributes, group, listing, isListed, score, outline };
    if (!this.#byId.has(id)) this.#byId.set(id, own);
    return this.#byId.get(id) ?? own;
  }

  find = (id: string): Series | undefined => this.#byId.get(id);
  nameOf = ({ id, metric }: Series): string => nameSeries(id, metric, this.data.idColumns);
  entityOf = ({ id, metric }: Series): string => nameEntity(id, metric, this.data.idColumns);
  timeOf = (instant: number): string => wallTime(instant, this.data.timezone);
  unitOf = (metric: string): string => measureOf(metric, this.data.settings).unit;

  linkTo(series: Series, at?: number | null): Html {
    return html`<a href="${address({ series: series.id, at })}">${this.nameOf(series)}</a>`;
  }
}

export const clustersOf = ({ group, listing }: Series): ClusterData[] =>
  group ? listing[3].map((row) => group.clusters[row]) : [];

export function membersOf(series: Series): Member[] {
  const [, , , , scores, packed] = series.listing;
  const starts = packed === 0 ? [] : unpack(packed);
  return clustersOf(series).map((cluster, i) => ({ series, cluster, start: starts[i] ?? null, score: scores[i] }));
}

export const clusterLink = ({ id, name, tone }: Pick<ClusterData, "id" | "name" | "tone">): Html =>
  html`<a href="${address({ cluster: id })}">${swatch(tone, name)}</a>`;

/** Without the stretches that have no point. */
export function curveOf([first, width, greatest, least = greatest]: Outline) {
  const [low, high] = [unpack(least), unpack(greatest)];
  const isKnown = (_: number, i: number): boolean => !Number.isNaN(high[i]);
  const xs = high.map((_, i) => first + i * width);
  return { xs: xs.filter(isKnown), low: low.filter(isKnown), high: high.filter(isKnown) };
}
