// A ranking in sentences that a person can check against the charts.

import { sum } from "d3-array";
import { nearTime } from "../../analysis/causes/difference.ts";
import { hasChanged } from "../../analysis/causes/move.ts";
import { RANKING } from "../../analysis/causes/parameters.ts";
import type { Ranking } from "../../analysis/causes/ranking.ts";
import type { Change, Fleet, Suspect } from "../../analysis/causes/suspect.ts";
import { joined } from "../../analysis/words/draft.ts";
import { percent } from "../../core/figures.ts";
import { digitsFor, measureOf, nameAmount } from "../../core/units.ts";
import { counted, grouped, shortId } from "../../core/wording.ts";
import { wallTime } from "../../core/zone.ts";
import type { ExplainSettings } from "./settings.ts";

/** The changes that are quoted for one suspect, and the suspects that are named in a sentence. */
export const QUOTED = 3;
export const NAMED = 5;

export const CAVEAT =
  "These are leads, not proof. A material change is one of over a fifth that lasts 10 minutes or more.";

const STATUS = /\(\w*(code|status|outcome|result) [^,]*\)$/i;

const shortName = (name: string): string => shortId(name, 60);

export interface Words {
  /** Without the date, if that is the moment's. */
  nameTime(instant: number): string;
  /** A bare number gets its label's name. */
  nameSuspect(suspect: string): string;
  /** "yes", or why not. */
  materialityOf(suspect: Suspect): string;
  unitOf(change: Change): string;
  /** Such as "locks 9 to 160". */
  describeChange(change: Change): string;
  describeSuspect(suspect: Suspect): string;
  /** The answer first. */
  summarize(ranking: Ranking): string[];
}

export function wordsFor(settings: ExplainSettings, at: number, fleet: Fleet): Words {
  function nameTime(instant: number): string {
    const [[day, clock], [own]] = [instant, at].map((one) => wallTime(one, settings.timezone).split(" "));
    return day === own && clock ? clock : wallTime(instant, settings.timezone);
  }

  function nameSuspect(suspect: string): string {
    const labels = Object.entries(fleet.get(suspect)?.[0].labels ?? {});
    const label = /^\d+$/.test(suspect) && labels.find(([, value]) => value === suspect);
    return shortName(label ? label.join(" ") : suspect);
  }

  function materialityOf({ name, changes }: Suspect): string {
    if (fleet.get(name)?.some(({ verdict }) => verdict === "material")) return "yes";
    return `no: ${changes.find(({ excuse }) => excuse)?.excuse ?? "not certain"}`;
  }

  const unitOf = ({ metricName, id }: Change): string => measureOf(metricName || id, settings).unit;

  function describeChange(change: Change): string {
    const { metric, suspect, expected, observed } = change;
    const amounts = [expected, observed].map((value) =>
      nameAmount(value, unitOf(change), Math.max(3, digitsFor(expected, observed))),
    );
    const what = Number.isNaN(observed) ? "went silent" : amounts.join(" to ") + describeShare(change);
    return [suspect, "", "value"].includes(metric) ? what : `${shortName(metric)} ${what}`;
  }

  /** Series that differ in their status are parts of one whole, and its share says more than a rate of failures. */
  function describeShare(change: Change): string {
    const parts = fleet.get(change.suspect)?.filter(({ metricName }) => metricName === change.metricName) ?? [];
    const own = parts.filter(({ metric }) => metric === change.metric);
    // The mean of an unchanged part is of all the time after the moment.
    const isThen = (part: Change): boolean =>
      hasChanged(part)
        ? part.start <= change.end && part.end >= change.start
        : part.points * part.step <= nearTime(part.step);
    if (!STATUS.test(change.metric) || own.length === parts.length || !parts.every(isThen)) return "";
    const share = sum(own, ({ observed }) => observed) / sum(parts, ({ observed }) => observed);
    return change.observed > change.expected && share < 1 ? ` (about ${percent(share)} of all)` : "";
  }

  function describeSuspect({ changes, victimOf }: Suspect): string {
    const more = changes.length > QUOTED ? [`and ${counted(changes.length - QUOTED, "more metric")}`] : [];
    const moves = [...changes.slice(0, QUOTED).map((change) => describeChange(change)), ...more].join(", ");
    return victimOf === undefined ? moves : `${moves}; probably a victim of ${nameSuspect(victimOf)}`;
  }

  function summarize({ suspects, symptom, shared }: Ranking): string[] {
    if (suspects.length === 0) return ["Nothing changed beyond what each series' past explains."];
    const have = shared && shared.suspects === suspects.length ? "All" : `Of ${grouped(suspects.length)} suspects,`;
    const others = shared && shared.measured - shared.suspects;
    const moved = symptom && hasChanged(symptom);
    return [
      answer(suspects),
      shared &&
        `${have} ${grouped(shared.suspects)} have ${shortName(shared.trait)}, ${others ? `as ${counted(others, "other does", "others do")}` : "and nothing else has"}.`,
      moved &&
        `The symptom began at ${nameTime(symptom.start)}: ${nameSuspect(symptom.suspect)} ${describeChange(symptom)}.`,
      settings.target !== undefined && !moved && "The target itself did not clearly change.",
    ].filter((sentence) => typeof sentence === "string");
  }

  function answer(suspects: readonly Suspect[]): string {
    const [first, ...others] = suspects.slice(0, NAMED);
    const [name, when, what] = [nameSuspect(first.name), nameTime(first.start), describeSuspect(first)];
    if (others.length === 0) return `${name} alone moved, at ${when}: ${what}.`;
    const together = suspects.filter(({ start }) => start === first.start);
    if (together.filter(({ score }) => score >= RANKING.alike * first.score).length > 2)
      return `${grouped(together.length)} moved together at ${when}, and none stands out. One is ${name}: ${what}.`;
    const isFirst = others.every(({ start }) => start > first.start);
    const names = (isFirst ? others.toSorted((a, b) => a.start - b.start) : others).map((one) => nameSuspect(one.name));
    const rest = joined([...names, ...(suspects.length > NAMED ? [`${grouped(suspects.length - NAMED)} more`] : [])]);
    return isFirst
      ? `${name} moved first, at ${when}: ${what}. Then ${rest}.`
      : `${name} is the likeliest source, from ${when}: ${what}. ${rest} moved too.`;
  }

  return { nameTime, nameSuspect, materialityOf, unitOf, describeChange, describeSuspect, summarize };
}
