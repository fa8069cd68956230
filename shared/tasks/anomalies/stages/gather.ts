// From the shards' candidates to groups, in memory that does not grow with the fleet.

import { group } from "d3-array";
import { joinLists } from "../../../core/lists.ts";
import { grouped } from "../../../core/wording.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import { DEFAULT_MIN_SCORE } from "../settings.ts";
import { discountHabits, type Exposure, LEAST_SERIES } from "../statistics/fleet-habits.ts";
import { groupAnomalies } from "../statistics/grouping.ts";
import { type Candidate, FINDINGS, type Fleet, type ShardFindings } from "./slots.ts";

export interface Gathered {
  readonly series: number;
  /** Highest score first, and so are their members. */
  readonly groups: Candidate[][];
  readonly warnings: readonly string[];
}

const MOST_CANDIDATES = 200_000;
/** If an input lacks more of the model's series than this, it is a part of the fleet, and the rest are not silent. */
const MOST_ABSENT = 0.25;

const byText = (a: string, b: string): number => (a < b ? -1 : Number(a > b));
/** Leaves no ties, so that the order of the shards leaves no trace. */
const byEvidence = (a: Candidate, b: Candidate): number =>
  b.evidence - a.evidence || a.start - b.start || byText(a.seriesId, b.seriesId) || byText(a.metric, b.metric);

function addExposures(exposures: readonly Exposure[]): Exposure {
  return exposures.reduce((a, b) => ({ series: a.series + b.series, seconds: a.seconds + b.seconds }));
}

export async function gather(objects: ObjectStore, state: RunState, fleet: Fleet, minScore: number): Promise<Gathered> {
  let [absent, lost] = [0, 0];
  const isAbsent = ({ place }: Candidate): boolean => place === "absent";
  const strongest = (candidates: Candidate[]): Candidate[] => {
    const dropped = candidates.sort(byEvidence).splice(MOST_CANDIDATES);
    absent += dropped.filter(isAbsent).length;
    lost += dropped.filter(({ score, place }) => score >= minScore && place !== "past").length;
    return candidates;
  };
  const total = await FINDINGS.reduce(objects, state, state.shards, (a, b): ShardFindings => {
    const candidates = a.candidates.concat(b.candidates);
    return {
      series: a.series + b.series,
      exposures: [...group([...a.exposures, ...b.exposures], ([metric]) => metric)].map(([metric, both]) => [
        metric,
        addExposures(both.map(([, exposure]) => exposure)),
      ]),
      candidates: candidates.length > 1.5 * MOST_CANDIDATES ? strongest(candidates) : candidates,
    };
  });
  const { series } = total;
  const kept = strongest([...total.candidates]);
  absent += kept.filter(isAbsent).length;
  const candidates = absent > MOST_ABSENT * (series + absent) ? kept.filter((one) => !isAbsent(one)) : kept;

  const from = candidates.reduce((earliest, { start }) => Math.min(earliest, start), fleet.from);
  const groups = groupAnomalies(discountByMetric(candidates, total).sort(byEvidence), fleet.until - from, series)
    .map((members) => members.filter(({ score, place }) => score >= minScore && place !== "past"))
    .filter((members) => members.length > 0)
    .sort(([a], [b]) => b.score - a.score || byEvidence(a, b));
  const cure = minScore < DEFAULT_MIN_SCORE ? "Raise --min-score" : "Give --min-change";
  const warning = `Only the ${grouped(MOST_CANDIDATES)} strongest candidates for anomalies were kept, and up to ${grouped(lost)} more might have been listed. ${cure}, or split the input between jobs.`;
  return { series, groups, warnings: lost > 0 ? [warning] : [] };
}

/** Metrics with too few series to show habits of their own are taken together. */
function discountByMetric(candidates: readonly Candidate[], { exposures, series }: ShardFindings): Candidate[] {
  const large = new Set(exposures.flatMap(([metric, exposure]) => (exposure.series < LEAST_SERIES ? [] : metric)));
  const poolOf = (metric: string): string | null => (large.has(metric) ? metric : null);
  const pools = group(exposures, ([metric]) => poolOf(metric));
  const discounted = [...group(candidates, ({ metric }) => poolOf(metric))].map(([pool, own]) => {
    const exposure = addExposures([{ series: 0, seconds: 0 }, ...(pools.get(pool) ?? []).map(([, one]) => one)]);
    return discountHabits(own, exposure, series);
  });
  return joinLists(discounted).slice();
}
