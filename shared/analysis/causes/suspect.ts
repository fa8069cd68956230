import type { Labels } from "../workloads/labels.ts";
import type { Difference } from "./move.ts";
import { CHANGE, RANKING } from "./parameters.ts";

/** What one series of a suspect did. */
export interface Change extends Difference {
  readonly suspect: string;
  /** What it measures. Changes in one metric are in one unit. */
  readonly metric: string;
  readonly labels: Labels;
  /** Whether its series is one that showed the symptom. */
  readonly isTarget: boolean;
  /** As `profileOf` gives it. */
  readonly profile: readonly number[];
}

export interface Suspect<C extends Change = Change> {
  readonly name: string;
  readonly score: number;
  /** When the first of its weighty changes began. */
  readonly start: number;
  /** The weightiest change in each of its metrics, in that order, and their weights. */
  readonly changes: readonly C[];
  readonly weights: readonly number[];
  /** The callee that explains most of it, if that makes it a victim. */
  readonly victimOf?: string;
}

/** All the series of each suspect, changed or not. */
export type Fleet<C extends Change = Change> = ReadonlyMap<string, readonly C[]>;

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
