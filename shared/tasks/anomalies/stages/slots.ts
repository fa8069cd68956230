// What the stages of detection hand to one another. To read it, a stage need not load the detector.

import { mode, rollup } from "d3-array";
import type { Groupable } from "../../../analysis/detection/bursts.ts";
import type { Exposure } from "../../../analysis/detection/fleet.ts";
import type { MetricScale } from "../../../analysis/detection/matters.ts";
import type { PeerCurve, TimeGrid } from "../../../analysis/normal/peers.ts";
import type { Span } from "../../../analysis/workloads/labels.ts";
import { MANIFEST, type Manifest } from "../../../engine/input/plan.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { ByteRange, ObjectStore } from "../../../stores/stores.ts";
import type { RunningOut } from "../../forecast/result.ts";
import type { Curves } from "../result.ts";
import type { DetectionSettings } from "../settings.ts";
import type { Regridding } from "./subjects.ts";

/** How clustering tells detection which series are peers: for each chunk of a shard, its series and its cluster. */
export const MEMBERSHIPS = new Slot<{ readonly ids: readonly string[]; readonly clusters: Int32Array }>("memberships");

/** By series. One that is cut into chunks gets the cluster of most of them, and the lowest id in a tie. */
export async function readClusters(objects: ObjectStore, state: RunState, shard: number): Promise<Map<string, number>> {
  const { ids, clusters } = await MEMBERSHIPS.at(shard).get(objects, state);
  const usual = (own: number[]): number => (own.length === 1 ? own[0] : mode(own.sort((a, b) => a - b)));
  return rollup(clusters, usual, (_, i) => ids[i]);
}

/** What every shard needs to know about the others. */
export interface Fleet {
  /** How many it has; 0 if there are too many metrics to count them by. */
  readonly series: number;
  /** The times of the input's first and last point. */
  readonly from: number;
  readonly until: number;
  readonly regridding?: Regridding;
  /** By family. */
  readonly scales: readonly (readonly [string, MetricScale])[];
  readonly peerGrid: TimeGrid;
  /** By `peerKey`. */
  readonly peerCurves: readonly (readonly [string, PeerCurve])[];
  readonly holidays: readonly Span[];
  /** What earlier runs listed, and may still be in the input. */
  readonly watched: readonly ListedAnomaly[];
}

/** Null where nothing is to be looked for. */
export const FLEET = new Slot<Fleet | null>("fleet");
export const DETECTION_MANIFEST = MANIFEST as Slot<DetectionManifest>;

export type DetectionManifest = Manifest<DetectionSettings>;

/** Whether the run looks for anomalies at all. */
export function isSearched({ settings, dated, roles }: DetectionManifest): boolean {
  return settings.detect !== "none" && dated && roles.layout !== "table";
}

export interface Candidate extends Groupable {
  readonly traits: readonly string[];
  /** Names the series as it was searched: with its forebears, by the first of them. */
  readonly lineage: string;
  /** Names what later runs know it by: its metric, and its workload or else its series. */
  readonly subject: string;
  readonly isOfWorkload: boolean;
  readonly isMuted: boolean;
  /**
   * Where it lies in its series' input: `past` if only in the points that the model kept, and `edge` if it is there from
   * the start, so that it may have begun earlier. `absent` is for a series of the model that the input lacks.
   */
  readonly place: "past" | "edge" | "within" | "absent";
  /** Where its chart is in `CURVES`, if it has one. */
  chart?: ByteRange & { readonly shard: number };
}

/** An anomaly of an incident. */
export type Member = Candidate & { readonly score: number };

/** One that an earlier run listed, as it stands now. */
export type Followed = Member & { readonly incident: number };

/** What is kept of an anomaly for later runs. */
export const LISTED_FIELDS = [
  ...(["seriesId", "metric", "subject", "entity", "incident", "start", "end"] as const),
  ...(["kind", "ongoing", "observed", "expected", "formerLevel", "score", "strays"] as const),
];
export type ListedAnomaly = Pick<Followed, (typeof LISTED_FIELDS)[number]>;

export interface Findings {
  readonly series: number;
  /** The lowest hashes of their ids. */
  readonly sketch: readonly number[];
  readonly followed: Followed[];
  readonly runningOut: RunningOut[];
  /** By metric. */
  readonly exposures: readonly (readonly [string, Exposure])[];
  readonly candidates: Candidate[];
}

export const lowestHashes = (hashes: readonly number[]): number[] => [
  ...Float64Array.from(hashes).sort().subarray(0, 32),
];

export const FINDINGS = new Slot<Findings>("candidates");
/** How many of a shard's series have each trait. */
export const TRAIT_COUNTS = new Slot<{ readonly traits: readonly string[]; readonly counts: Int32Array }>("traits");
/** By shard. Only the few that the report shows are read again. */
export const CURVES = new Slot<Curves>("curves");
