// Faults spread from callee to caller. So a suspect keeps only what its callees do not explain, and gains from each
// caller that it helps to explain.

import { greatest, group, max } from "d3-array";
import { LEFT } from "./parameters.ts";
import { between, type Change, combined, type Fleet, hasMetric, type Suspect, shareOf } from "./suspect.ts";

/** Who calls whom. It may have cycles. */
export type Calls = readonly (readonly [caller: string, callee: string])[];

export function followCalls(suspects: readonly Suspect[], calls: Calls, fleet: Fleet, targets: string[]): Suspect[] {
  const byCaller = group(calls, ([caller]) => caller);
  /** All that these call, directly or through names that `passes` admits. */
  const below = (callers: readonly string[], passes: (name: string) => boolean): Set<string> => {
    const found = new Set(callers.flatMap((name) => byCaller.get(name) ?? []).map(([, callee]) => callee));
    for (const name of found) if (passes(name)) for (const [, callee] of byCaller.get(name) ?? []) found.add(callee);
    return found;
  };
  const byName = new Map(suspects.map((suspect) => [suspect.name, suspect]));
  const isUnseen = (name: string): boolean => !fleet.has(name);
  const passesOn = (name: string): boolean => byName.has(name) || isUnseen(name);
  const sources = new Map(suspects.map(({ name }) => [name, below([name], passesOn)]));

  /** The share of a caller's score that these callees leave unexplained. */
  const leftBy = (callees: readonly Suspect[], caller: Suspect): number => {
    const explained = (effect: Change, callee: Suspect): number => {
      const same = callee.changes.find(({ metric }) => metric === effect.metric);
      if (same) return shareOf(effect, same);
      return hasMetric(fleet, callee.name, effect.metric) ? 0 : callee.score / caller.score;
    };
    const left = caller.changes.map((effect) => 1 - (max(callees, (callee) => explained(effect, callee)) ?? 0));
    return combined(left.map((share, i) => caller.weights[i] * between(LEFT.victim, share))) / combined(caller.weights);
  };
  const gains = new Map<string, number>();
  const judged = suspects.map((caller) => {
    const callees = [...below([caller.name], isUnseen)]
      .flatMap((name) => byName.get(name) ?? [])
      // In a cycle each would explain the other, so only the stronger does.
      .filter(({ name, score }) => !sources.get(name)?.has(caller.name) || score > caller.score);
    const kept = leftBy(callees, caller);
    for (const name of sources.get(caller.name) ?? [])
      if (name !== caller.name) gains.set(name, (gains.get(name) ?? 0) + (1 - kept) * caller.score);
    const victimOf = kept < 0.5 ? greatest(callees, (callee) => -leftBy([callee], caller))?.name : undefined;
    return { ...caller, score: kept * caller.score, victimOf };
  });

  const [named, dependedOn] = [new Set(calls.flat()), below(targets, () => true)];
  const isUnrelated = (name: string): boolean =>
    dependedOn.size > 0 && named.has(name) && !dependedOn.has(name) && !targets.includes(name);
  const strongest = Number(max(suspects, ({ score }) => score));
  return judged.map((one) => ({
    ...one,
    score: one.score * (1 + (gains.get(one.name) ?? 0) / strongest) * (isUnrelated(one.name) ? LEFT.victim : 1),
  }));
}
