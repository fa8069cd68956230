// From the shards' candidates to groups, in memory that does not grow with the fleet.

import { group } from "d3-array";
import { scoreOf } from "../../../analysis/detection/anomaly.ts";
import { addExposures, byDeviations, findIncidents } from "../../../analysis/detection/incidents.ts";
import { grouped } from "../../../core/wording.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import { soonestOf } from "../../forecast/running-out.ts";
import { DEFAULT_MIN_SCORE } from "../settings.ts";
import { lullsAmong } from "./expected.ts";
import { type Candidate, FINDINGS, type Findings, type Fleet, lowestHashes, type Member } from "./slots.ts";

export interface Gathered extends Omit<Findings, "candidates" | "exposures"> {
  /** Highest score first, and so are their members. */
  readonly groups: Member[][];
  readonly warnings: readonly string[];
}

const MOST_CANDIDATES = 200_000;
/** If an input lacks more of the model's series than this, it is a part of the fleet, and the rest are not silent. */
const MOST_ABSENT = 0.25;

export async function gather(objects: ObjectStore, state: RunState, fleet: Fleet, minScore: number): Promise<Gathered> {
  let [absent, lost] = [0, 0];
  const isAbsent = ({ place }: Candidate): boolean => place === "absent";
  const strongest = (candidates: Candidate[]): Candidate[] => {
    const dropped = candidates.sort(byDeviations).splice(MOST_CANDIDATES);
    absent += dropped.filter(isAbsent).length;
    lost += dropped.filter((one) => scoreOf(one) >= minScore && one.place !== "past").length;
    return candidates;
  };
  const total = await FINDINGS.reduce(objects, state, state.shards, (a, b): Findings => {
    const candidates = a.candidates.concat(b.candidates);
    return {
      series: a.series + b.series,
      sketch: lowestHashes([...a.sketch, ...b.sketch]),
      followed: a.followed.concat(b.followed),
      runningOut: soonestOf([...a.runningOut, ...b.runningOut]),
      exposures: [...group([...a.exposures, ...b.exposures], ([metric]) => metric)].map(([metric, both]) => [
        metric,
        addExposures(both.map(([, exposure]) => exposure)),
      ]),
      candidates: candidates.length > 1.5 * MOST_CANDIDATES ? strongest(candidates) : candidates,
    };
  });
  const { series, sketch, runningOut } = total;
  const kept = strongest([...total.candidates]);
  absent += kept.filter(isAbsent).length;
  const candidates = absent > MOST_ABSENT * (series + absent) ? kept.filter((one) => !isAbsent(one)) : kept;

  const from = candidates.reduce((earliest, { start }) => Math.min(earliest, start), fleet.from);
  const listedOf = <T extends Member>(all: readonly T[]): T[] => {
    const members = all.filter(({ score, place }) => score >= minScore && place !== "past");
    const lulls = lullsAmong(members, fleet.holidays);
    // Members raise one another's scores, which those that were expected must not do.
    const isMostlyExpected = 2 * members.filter((one) => lulls.has(one) || one.isMuted).length > members.length;
    const standsAlone = (one: T): boolean => "incident" in one || one.isMuted || scoreOf(one) >= minScore;
    return members.filter((one) => !lulls.has(one) && (!isMostlyExpected || standsAlone(one)));
  };
  const byIncident = group(total.followed.toSorted(byDeviations), ({ incident }) => incident);
  const followed = [...byIncident.values()].flatMap(listedOf);
  const groups = findIncidents(candidates, new Map(total.exposures), { series, span: fleet.until - from })
    .map(listedOf)
    .flatMap((members) => [...group(members, ({ isMuted }) => isMuted).values()])
    .sort(([a], [b]) => b.score - a.score || byDeviations(a, b));
  const cure = minScore < DEFAULT_MIN_SCORE ? "Raise --min-score" : "Give --min-change";
  const warning = `Only the ${grouped(MOST_CANDIDATES)} strongest candidates for anomalies were kept, and up to ${grouped(lost)} more might have been listed. ${cure}, or split the input between jobs.`;
  return { series, groups, followed, sketch, runningOut, warnings: lost > 0 ? [warning] : [] };
}
