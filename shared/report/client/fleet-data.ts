// What the page of a run or a prediction hands to the client.

import type { Settings } from "../../core/settings/index.ts";
import type { Packed } from "../../math/packing.ts";
import type { Listing } from "../../series/listing.ts";
import type { Axis } from "../kit/chart.ts";
import type { State } from "../kit/states.ts";

export interface ClusterData {
  readonly id: number;
  readonly name: string;
  readonly description: string;
  readonly size: number;
  readonly tone: number;
}

export interface GroupData {
  /** Empty if it is the only one. */
  readonly title: string;
  readonly metric: string | null;
  /** The first value column of combined series, which is the one that outlines show. */
  readonly track?: string;
  /** By the row of their centroids. */
  readonly clusters: readonly ClusterData[];
  /** How its series lie on its time axis. */
  readonly align: string;
  readonly x: Axis;
  /** How many of the page's blocks of listings are its own. They follow those of the group before. */
  readonly blocks: number;
  /** The listings of its notable series, which a block may have too. */
  readonly notable: readonly Listing[];
  /** Those that the page names, but whose listings are not in its sample: with just the chunk that it names. */
  readonly glimpses: readonly Listing[];
}

export type AnomalyData = readonly [
  seriesId: string,
  metric: string,
  // Such as "spiked to 94.6%, expected 0.467%".
  what: string,
  start: number,
  end: number,
  observed: number | null,
  expected: number | null,
  score: number,
  curves?: readonly [times: Packed, observed: Packed, expected: Packed],
];

export interface IncidentData {
  readonly id: number;
  readonly when: string;
  readonly description: string;
  readonly start: number;
  readonly end: number;
  readonly score: number;
  readonly status: State;
  readonly series: number;
  /** Those that its description names are among the first two. */
  readonly anomalies: readonly AnomalyData[];
  /** How many more the page does not hold. */
  readonly omitted: number;
}

export interface FleetData {
  readonly job: string;
  readonly runId: string;
  readonly series: number;
  /** What gets a cluster, as one and as many. */
  readonly nouns: readonly [string, string];
  /** The length of a chunk, if series are cut. */
  readonly period?: number;
  /** None where the input has only positions. */
  readonly timezone?: string;
  /** The first and the last time of the input, if that is known. */
  readonly covered?: readonly [number, number];
  readonly idColumns: readonly string[];
  readonly settings: Pick<Settings, "transform" | "aggregate">;
  readonly outlierThreshold: number;
  /** The series to list first. */
  readonly notable: readonly string[];
  /** By state, and then highest score first. */
  readonly incidents: readonly IncidentData[];
  readonly groups: readonly GroupData[];
}
