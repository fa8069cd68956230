// From the series that changed to suspects, the likeliest first. No one sign is enough, so each is a factor. The likeness
// to the symptom is that of MonitorRank (Kim, Sumbaly and Shah, 2013).

import { greatest, group, least, max, min, rollup, sum } from "d3-array";
import { logChanceOfSharing } from "../detection/overrepresentation.ts";
import { type Calls, followCalls } from "./calls.ts";
import { nearTime } from "./difference.ts";
import { CHANGE, LEFT, RANKING } from "./parameters.ts";
import { nearness } from "./stretch.ts";
import { between, type Change, combined, type Measured, type Suspect, shareOf, weightOf } from "./suspect.ts";

export interface Question {
  readonly at: number;
  readonly measured: ReadonlyMap<string, Measured>;
  /** The suspects that showed the symptom. */
  readonly targets: readonly string[];
  readonly calls?: Calls;
}

/** So many of the suspects have it, and so many of all that were measured. */
export interface SharedTrait {
  readonly trait: string;
  readonly suspects: number;
  readonly measured: number;
}

export interface Ranking<C extends Change> {
  /** None, unless something has certainly changed. */
  readonly suspects: readonly Suspect<C>[];
  readonly symptom?: C;
  readonly shared?: SharedTrait;
}

/** Ties keep the order of the changes. */
export function rankSuspects<C extends Change>(compared: readonly C[], question: Question): Ranking<C> {
  const changes = compared.filter(({ verdict }) => verdict !== "unchanged");
  const { measured, targets, calls } = question;
  if (changes.every(({ verdict }) => verdict === "likely")) return { suspects: [] };
  // Whoever names a target has seen it move, so its course counts even where that is not certain.
  const symptom = greatest(
    compared.filter(({ isTarget }) => isTarget),
    weightOf,
  );
  // The more series there are, the further chance takes one of them.
  const enough = Math.min(CHANGE.certain, 1 + Math.sqrt(2 * Math.log(compared.length)));
  const changed = [...group(changes, ({ suspect }) => suspect).values()].filter((own) =>
    own.some(({ certainty }) => certainty >= enough),
  );
  const byMetric = rollup(
    changed.flat(),
    (some) => sum(some, weightOf),
    ({ metric }) => metric,
  );
  const weighed = changed
    .map((own) => weigh(own, byMetric, symptom, question))
    .sort((a, b) => b.score - a.score)
    .slice(0, RANKING.most);
  const shared = sharedTrait(
    changed.map(([{ suspect }]) => suspect),
    measured,
  );
  const suspects = (calls ? followCalls(weighed, calls, measured, targets) : weighed).map((one, i) => {
    const factors =
      between(LEFT.late, 1 - lateness(weighed[i], weighed)) *
      (shared && !measured.get(one.name)?.traits.has(shared.trait) ? LEFT.apart : 1) *
      (targets.includes(one.name) ? LEFT.target : 1);
    return { ...one, score: one.score * factors };
  });
  return { suspects: suspects.sort((a, b) => b.score - a.score), symptom, shared };
}

/** From one suspect's changes. `byMetric` has the weight of all suspects' changes. */
function weigh<C extends Change>(
  own: readonly C[],
  byMetric: ReadonlyMap<string, number>,
  symptom: Change | undefined,
  { at, measured }: Question,
): Suspect<C> {
  const name = own[0].suspect;
  const comparable = symptom && measured.get(name)?.metrics.has(symptom.metric) ? symptom : undefined;
  const weightHere = (change: Change): number =>
    weightOf(change) *
    between(LEFT.widespread, weightOf(change) / Number(byMetric.get(change.metric))) *
    nearness(change.start - (symptom?.start ?? at), nearTime(change.step)) *
    (comparable && change.metric !== comparable.metric ? LEFT.otherMetric : 1);
  const ordered = own.toSorted((a, b) => weightHere(b) - weightHere(a));
  const changes = [...group(ordered, ({ metric }) => metric).values()].map(([first]) => first);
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

/** The trait of most suspects that chance explains least, by Fisher's exact test with Bonferroni's correction. */
function sharedTrait(names: readonly string[], measured: Question["measured"]): SharedTrait | undefined {
  const count = (some: readonly (Measured | undefined)[]): Map<string, number> =>
    rollup(
      some.flatMap((one) => [...(one?.traits ?? [])]),
      ({ length }) => length,
      (trait) => trait,
    );
  const [own, all] = [count(names.map((name) => measured.get(name))), count([...measured.values()])];
  const common = [...own]
    .filter(([, suspects]) => suspects > 1 && suspects >= RANKING.mostly * names.length)
    .map(([trait, suspects]) => ({ trait, suspects, measured: Number(all.get(trait)) }));
  const chanceOf = (one: SharedTrait): number =>
    logChanceOfSharing(one.suspects, names.length, one.measured, measured.size);
  const best = least(common, chanceOf);
  return best && chanceOf(best) < Math.log(RANKING.significance / common.length) ? best : undefined;
}
