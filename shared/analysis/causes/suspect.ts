import type { Labels } from "../workloads/labels.ts";
import type { Difference } from "./move.ts";
import { CHANGE, RANKING } from "./parameters.ts";

/** What one series did, or several that replaced one another under the id of the newest. */
export interface Finding extends Difference {
  readonly id: string;
  readonly metricName: string;
  readonly labels: Labels;
  /** Those that identify it, and outlast a pod. */
  readonly workload: Labels;
  /** How many points it has after the moment. */
  readonly points: number;
  /** As `profileOf` gives it. Empty if it is unchanged, and cannot be the target. */
  readonly profile: readonly number[];
}

/** A finding, once it is known what it belongs to. */
export interface Change extends Finding {
  readonly suspect: string;
  /** What it measures. Changes in one metric are in one unit. */
  readonly metric: string;
  /** Whether its series is one that showed the symptom. */
  readonly isTarget: boolean;
}

export interface Suspect {
  readonly name: string;
  readonly score: number;
  /** When the first of its weighty changes began. */
  readonly start: number;
  /** The weightiest change in each of its metrics, in that order, and their weights. */
  readonly changes: readonly Change[];
  readonly weights: readonly number[];
  /** The callee that explains most of it, if that makes it a victim. */
  readonly victimOf?: string;
}

/** All the series of each suspect, changed or not. */
export type Fleet = ReadonlyMap<string, readonly Change[]>;

export const hasMetric = (fleet: Fleet, suspect: string, metric: string): boolean =>
  fleet.get(suspect)?.some((one) => one.metric === metric) ?? false;

/** How much a difference says by itself. Sizes span many powers of ten, so it takes their logarithm. */
export const weightOf = ({ size, certainty }: Difference): number =>
  Math.log2(1 + size) * Math.min(1, certainty / CHANGE.certain);

export const combined = (weights: readonly number[]): number =>
  weights.toSorted((a, b) => b - a).reduce((total, weight, i) => total + weight * RANKING.furtherMetric ** i, 0);

/** From `least` for a share of 0 or less, to 1 for one of 1 or more. */
export const between = (least: number, share: number): number => least + (1 - least) * Math.max(0, Math.min(1, share));

/** The share of an effect that a change in the same metric accounts for. A silence is compared by its weight. */
export function shareOf(effect: Difference, cause: Difference): number {
  const share = (cause.observed - cause.expected) / (effect.observed - effect.expected);
  return Number.isNaN(share) ? weightOf(cause) / weightOf(effect) : share;
}
