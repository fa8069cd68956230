import { type Matrix, rowOf } from "../math/matrix.ts";
import { quantileOfSorted } from "../math/statistics.ts";

/** Percentiles are taken on this many members, those with the lowest lots. */
const SAMPLED_MEMBERS = 400;

/** Some of one cluster's members. Summaries of different shards merge. */
export interface ClusterSummary {
  readonly size: number;
  /** The sum of the members' curves. */
  readonly total: Float64Array;
  readonly sampled: readonly { readonly lot: number; readonly curve: Float32Array }[];
  /** The member nearest to the centroid. */
  readonly example: { readonly id: string; readonly distance: number } | null;
}

export interface Member {
  readonly row: number;
  readonly id: string;
  readonly lot: number;
  readonly distance: number;
}

function nearer<T extends NonNullable<ClusterSummary["example"]>>(a: T | null, b: T | null): T | null {
  return !a || (b && (b.distance < a.distance || (b.distance === a.distance && b.id < a.id))) ? b : a;
}

function lowestLots<T extends { readonly lot: number }>(members: readonly T[]): T[] {
  return members.toSorted((a, b) => a.lot - b.lot).slice(0, SAMPLED_MEMBERS);
}

export function summarize(members: readonly Member[], curves: Matrix): ClusterSummary {
  const total = new Float64Array(curves.columns);
  for (const { row } of members) {
    for (let i = 0, at = row * total.length; i < total.length; i++) total[i] += curves.data[at + i];
  }
  const example = members.reduce<Member | null>(nearer, null);
  return {
    size: members.length,
    total,
    sampled: lowestLots(members).map(({ lot, row }) => ({ lot, curve: rowOf(curves, row).slice() })),
    example: example && { id: example.id, distance: example.distance },
  };
}

export function mergeSummaries(a: ClusterSummary, b: ClusterSummary): ClusterSummary {
  return {
    size: a.size + b.size,
    total: a.total.map((value, i) => value + b.total[i]),
    sampled: lowestLots([...a.sampled, ...b.sampled]),
    example: nearer(a.example, b.example),
  };
}

export interface ProfilePoint {
  readonly position: number;
  readonly mean: number;
  readonly p10: number;
  readonly p50: number;
  readonly p90: number;
}

export function profileOf({ size, total, sampled }: ClusterSummary): ProfilePoint[] {
  const values = new Float32Array(sampled.length);
  return Array.from(total, (sum, position) => {
    for (let i = 0; i < values.length; i++) values[i] = sampled[i].curve[position];
    values.sort();
    const [p10, p50, p90] = [0.1, 0.5, 0.9].map((share) => quantileOfSorted(values, share));
    return { position, mean: sum / size, p10, p50, p90 };
  });
}
