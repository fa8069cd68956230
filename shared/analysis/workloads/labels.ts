// Which labels say what a series is part of, and which only tell one replica from the next.

import { group, median } from "d3-array";
import { sum } from "../../math/statistics.ts";
import { HANDOVER } from "./parameters.ts";

export type Labels = Readonly<Record<string, string>>;

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** When a series was there: from its first point to its last. */
export interface Life extends Span {
  readonly id: string;
  readonly labels: Labels;
  /** The usual time between its points. */
  readonly step: number;
}

/** The labels that the series of one workload share: whole, or apart from what is generated in them. */
export type WorkloadLabels = readonly { readonly name: string; readonly isStem: boolean }[];

const POD = /^(.*[_.])?pod([_.]?name)?$/i;
/** Beside a pod's name, these change with the pod. */
const OF_THE_POD = /^(instance|node|id|uid|name|container_id|image|image_id|pod_ip|pod_uid|pod_template_hash)$/i;

/** A name without its generated parts: `web-7d9f8b6c5-xkzpq` and `web13` both give `web*`. */
export function stemOf(name: string): string {
  return name.replace(/([-_.:/]([a-z]*\d[a-z\d]*|[b-df-hj-np-tv-xz]{5,})(?![a-z\d])|\d+(?![a-z\d]))+/gi, "*");
}

/** Only those of its labels that the workload has. */
export function workloadOf(labels: Labels, kept: WorkloadLabels): Labels {
  const present = kept.filter(({ name }) => Object.hasOwn(labels, name));
  return Object.fromEntries(present.map(({ name, isStem }) => [name, isStem ? stemOf(labels[name]) : labels[name]]));
}

export const byWorkload = <T extends { readonly labels: Labels }>(all: readonly T[], kept: WorkloadLabels): T[][] => [
  ...group(all, ({ labels }) => JSON.stringify(workloadOf(labels, kept))).values(),
];

export const reachOf = (step: number): number => Math.max(HANDOVER.time, HANDOVER.steps * step);

/** All the labels, those with the fewest values first, but for what is known to change with a pod. */
export function labelsByConvention(all: readonly { readonly labels: Labels }[]): WorkloadLabels {
  const names = [...new Set(all.flatMap(({ labels }) => Object.keys(labels)))].sort();
  const hasPods = names.some((name) => POD.test(name));
  return names
    .filter((name) => !(hasPods && OF_THE_POD.test(name)))
    .map((name) => ({ name, values: new Set(all.map(({ labels }) => labels[name])).size }))
    .sort((a, b) => a.values - b.values)
    .map(({ name }) => ({ name, isStem: POD.test(name) }));
}

type Timed = Omit<Life, "id" | "labels">;

const isBorn = ({ start, step }: Timed, input: Span): boolean => start > input.start + reachOf(step);
const hasEnded = ({ end, step }: Timed, input: Span): boolean => end < input.end - step;
export const isShortLived = (life: Timed, input: Span): boolean => isBorn(life, input) || hasEnded(life, input);

/** Of series that may be too short to show their own. */
export const commonStep = (lives: readonly Life[]): number => median(lives, ({ step }) => step || undefined) ?? 0;

/**
 * The labels under which the series of one metric replace one another, if they do. By forward selection from those that
 * are `given`, each is kept whole, or else as its stem, if that leaves most of the handovers that chance does not explain.
 */
export function findWorkloadLabels(
  lives: readonly Life[],
  input: Span,
  given: readonly string[] = [],
): WorkloadLabels | undefined {
  const reach = reachOf(commonStep(lives));
  const [born, ended] = [isBorn, hasEnded].map((test) => new Set(lives.filter((life) => test(life, input))));
  const count = (kept: WorkloadLabels): { found: number; byChance: number } => {
    const workloads = byWorkload(lives, kept).filter(({ length }) => length > 1);
    const timesOf = (own: Life[], among: Set<Life>, side: keyof Span): Float64Array =>
      new Float64Array(own.flatMap((life) => (among.has(life) ? life[side] : []))).sort();
    const times = workloads.map((own) => ({ starts: timesOf(own, born, "start"), ends: timesOf(own, ended, "end") }));
    const shifted = (by: number): number =>
      sum(times.map(({ starts, ends }) => pairs(starts, ends, by * reach, reach)));
    return { found: shifted(0), byChance: sum(HANDOVER.shifts.map(shifted)) / HANDOVER.shifts.length };
  };

  const all = labelsByConvention(lives);
  const named = given
    .filter((name) => lives.some(({ labels }) => name in labels))
    .map((name) => ({ name, isStem: false }));
  let kept: WorkloadLabels = named.length > 0 ? named : all.filter(({ isStem }) => isStem);
  const isKnown = kept.length > 0;
  let { found, byChance } = count(kept);
  if (found === 0) return all.some(({ isStem }) => isStem) ? all : undefined;
  for (const { name } of all.filter(({ name }) => !kept.some((one) => one.name === name))) {
    for (const isStem of [false, true]) {
      const next = count([...kept, { name, isStem }]);
      if (next.found === 0 || next.found - next.byChance < HANDOVER.retained * (found - byChance)) continue;
      kept = [...kept, { name, isStem }];
      ({ found, byChance } = next);
      break;
    }
  }
  const isPlain = found > HANDOVER.overChance * byChance && found >= Math.min(HANDOVER.least, ended.size / 2);
  return isKnown || (kept.length > 0 && isPlain) ? kept : undefined;
}

/** How many of the starts, moved by `shift`, can each be given an end within `reach`. Both are in order. */
function pairs(starts: Float64Array, ends: Float64Array, shift: number, reach: number): number {
  let count = 0;
  for (let i = 0, j = 0; i < starts.length && j < ends.length; ) {
    const lead = starts[i] + shift - ends[j];
    count += Number(Math.abs(lead) <= reach);
    if (lead <= reach) i++;
    if (lead >= -reach) j++;
  }
  return count;
}
