// From the series that changed to suspects, the likeliest first. No one sign is enough, so each is a factor. The likeness
// to the symptom is that of MonitorRank (Kim, Sumbaly and Shah, 2013).

import { greatest, groups, least, max, min, sum } from "d3-array";
import { logChanceOfSharing } from "../detection/overrepresentation.ts";
import { type Calls, followCalls } from "./calls.ts";
import { nearTime } from "./difference.ts";
import { hasChanged } from "./move.ts";
import { CHANGE, LEFT, RANKING } from "./parameters.ts";
import { nearness } from "./stretch.ts";
import { between, type Change, combined, type Fleet, hasMetric, type Suspect, shareOf, weightOf } from "./suspect.ts";

/** Such as "rack r1". So many of the suspects have it, and so many of all that were measured. */
interface SharedTrait {
  readonly trait: string;
  readonly suspects: number;
  readonly measured: number;
}

export interface Ranking {
  /** None, unless something has certainly changed. */
  readonly suspects: readonly Suspect[];
  readonly symptom?: Change;
  readonly shared?: SharedTrait;
}

/** Ties keep the order of the changes. */
export function rankSuspects(compared: readonly Change[], fleet: Fleet, at: number, calls: Calls): Ranking {
  const changes = compared.filter(hasChanged);
  if (changes.every(({ verdict }) => verdict === "likely")) return { suspects: [] };
  // Whoever names a target has seen it move, so its course counts even where that is not certain.
  const isTarget = (one: Change): boolean => one.isTarget;
  const symptom = greatest(compared.filter(isTarget), weightOf);
  const targets = [...fleet].flatMap(([name, own]) => (own.some(isTarget) ? name : []));
  // The more series there are, the further chance takes one of them.
  const enough = Math.min(CHANGE.certain, 1 + Math.sqrt(2 * Math.log(compared.length)));
  const isSure = ({ certainty }: Change): boolean => certainty >= enough;
  const changed = groups(changes, ({ suspect }) => suspect).filter(([, own]) => own.some(isSure));
  const totals = new Map<string, number>();
  for (const one of changed.flatMap(([, own]) => own))
    totals.set(one.metric, (totals.get(one.metric) ?? 0) + weightOf(one));
  const weighed = changed
    .map(([, own]) => weigh(own, totals, fleet, at, symptom))
    .sort((a, b) => b.score - a.score)
    .slice(0, RANKING.most);
  const shared = sharedTrait(new Set(changed.map(([name]) => name)), fleet);
  const suspects = followCalls(weighed, calls, fleet, targets).map((one, i) => {
    const factors =
      between(LEFT.late, 1 - lateness(weighed[i], weighed)) *
      (shared && !traitsOf(fleet.get(one.name)).has(shared.trait) ? LEFT.apart : 1) *
      (targets.includes(one.name) ? LEFT.target : 1);
    return { ...one, score: one.score * factors };
  });
  return { suspects: suspects.sort((a, b) => b.score - a.score), symptom, shared };
}

/** From one suspect's changes. `totals` has the weight of all suspects' changes in each metric. */
function weigh(own: Change[], totals: Map<string, number>, fleet: Fleet, at: number, symptom?: Change): Suspect {
  const name = own[0].suspect;
  const comparable = symptom && hasMetric(fleet, name, symptom.metric) ? symptom : undefined;
  const weightHere = (change: Change): number =>
    weightOf(change) *
    between(LEFT.widespread, weightOf(change) / Number(totals.get(change.metric))) *
    nearness(change.start - (symptom?.start ?? at), nearTime(change.step)) *
    (comparable && change.metric !== comparable.metric ? LEFT.otherMetric : 1);
  const ordered = own.toSorted((a, b) => weightHere(b) - weightHere(a));
  const changes = groups(ordered, ({ metric }) => metric).map(([, [first]]) => first);
  const fit = comparable ? fitTo(comparable, own) : 1;
  const weights = changes.map((change) => fit * weightHere(change));
  const weighty = changes.filter(({ verdict }, i) => i === 0 || (verdict !== "likely" && 3 * weights[i] >= weights[0]));
  const start = Number(min(weighty, (change) => change.start));
  return { name, score: combined(weights), start, changes, weights };
}

/** In the symptom's own metric a cause is at least as large, since what is passed on is diluted, and has its course. */
function fitTo(symptom: Change, own: readonly Change[]): number {
  const same = own.filter(({ metric }) => metric === symptom.metric);
  // A cause may begin earlier, so the courses are compared from the symptom's start.
  const height = Math.max(...symptom.profile.map(Math.abs));
  const from = symptom.profile.findIndex((part) => Math.abs(part) >= RANKING.begun * height);
  const dot = (a: Change, b: Change): number => sum(a.profile.slice(from), (part, i) => part * b.profile[from + i]);
  const cosineTo = (one: Change): number =>
    Number.isNaN(one.observed + symptom.observed)
      ? 1
      : dot(one, symptom) / Math.sqrt(dot(one, one) * dot(symptom, symptom));
  const sine = Math.sqrt(1 - between(0, max(same, cosineTo) ?? 0) ** 2);
  const share = max(same, (one) => shareOf(symptom, one)) ?? 0;
  return between(LEFT.unmoved, share) / (1 + sine * (1 / LEFT.unlike - 1));
}

/** From 0 to 1: how clearly another moved before it that is strong enough to be its cause. */
function lateness(one: Suspect, all: readonly Suspect[]): number {
  const blur = Math.max(RANKING.blur, one.changes[0].step);
  const behind = (other: Suspect): number => {
    const lead = Math.max(0, one.start - other.start);
    return (Math.min(1, other.score / one.score) ** 2 * lead) / (lead + blur);
  };
  return Number(max(all, behind));
}

const traitsOf = (series: readonly Change[] = []): Set<string> =>
  new Set(series.flatMap(({ labels }) => Object.entries(labels).map((pair) => pair.join(" "))));

/** The trait of most suspects that chance explains least, by Fisher's exact test with Bonferroni's correction. */
function sharedTrait(names: ReadonlySet<string>, fleet: Fleet): SharedTrait | undefined {
  const held = [...fleet].flatMap(([name, own]) => [...traitsOf(own)].map((trait) => ({ name, trait })));
  const common = groups(held, ({ trait }) => trait)
    .map(([trait, all]) => ({ trait, suspects: sum(all, ({ name }) => Number(names.has(name))), measured: all.length }))
    .filter(({ suspects }) => suspects > 1 && suspects >= RANKING.mostly * names.size);
  const chanceOf = (one: SharedTrait): number => logChanceOfSharing(one.suspects, names.size, one.measured, fleet.size);
  const best = least(common, chanceOf);
  return best && chanceOf(best) < Math.log(RANKING.significance / common.length) ? best : undefined;
}
