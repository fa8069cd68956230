// A ranking in sentences that a person can check against the charts.

import { group, sum } from "d3-array";
import { nearTime } from "../../analysis/causes/difference.ts";
import type { Ranking } from "../../analysis/causes/ranking.ts";
import type { Suspect } from "../../analysis/causes/suspect.ts";
import { percent } from "../../core/figures.ts";
import { digitsFor, measureOf, nameAmount } from "../../core/units.ts";
import { counted, grouped, shortId } from "../../core/wording.ts";
import { wallTime } from "../../core/zone.ts";
import type { ExplainSettings } from "./settings.ts";
import type { Placed } from "./suspects.ts";

/** The changes that are quoted for one suspect, and the suspects that are named in a sentence. */
export const QUOTED = 3;
export const NAMED = 5;

export const CAVEAT = "These are leads, not proof: they show what moved, how far and in what order.";

const STATUS = /\(\w*(code|status|outcome|result) [^,]*\)$/i;

export const shortName = (name: string): string => shortId(name, 60);
const joined = (names: readonly string[]): string =>
  [names.slice(0, -1).join(", "), ...names.slice(-1)].filter(Boolean).join(" and ");

export class Words {
  readonly #settings: ExplainSettings;
  readonly #at: number;
  readonly #bySuspect: ReadonlyMap<string, readonly Placed[]>;

  constructor(settings: ExplainSettings, at: number, placed: readonly Placed[]) {
    this.#settings = settings;
    this.#at = at;
    this.#bySuspect = group(placed, ({ suspect }) => suspect);
  }

  /** Without the date, if that is the moment's. */
  time(instant: number): string {
    const [[day, clock], [own]] = [instant, this.#at].map((one) => wallTime(one, this.#settings.timezone).split(" "));
    return day === own && clock ? clock : wallTime(instant, this.#settings.timezone);
  }

  unit({ metricName, id }: Placed): string {
    return measureOf(metricName || id, this.#settings).unit;
  }

  /** Such as "locks 9 to 160". */
  change(change: Placed): string {
    const { metric, suspect, expected, observed } = change;
    const amounts = [expected, observed].map((value) =>
      nameAmount(value, this.unit(change), Math.max(3, digitsFor(expected, observed))),
    );
    const what = Number.isNaN(observed) ? "went silent" : amounts.join(" to ") + this.#share(change);
    return metric === suspect || metric === "" ? what : `${shortName(metric)} ${what}`;
  }

  /** Series that differ in their status are parts of one whole, and its share says more than a rate of failures. */
  #share(change: Placed): string {
    const parts =
      this.#bySuspect.get(change.suspect)?.filter(({ metricName }) => metricName === change.metricName) ?? [];
    const own = parts.filter(({ metric }) => metric === change.metric);
    // The mean of an unchanged part is of all the time after the moment.
    const isThen = ({ verdict, start, end, step, points }: Placed): boolean =>
      verdict === "unchanged" ? points * step <= nearTime(step) : start <= change.end && end >= change.start;
    if (!STATUS.test(change.metric) || own.length === parts.length || !parts.every(isThen)) return "";
    const share = sum(own, ({ observed }) => observed) / sum(parts, ({ observed }) => observed);
    return change.observed > change.expected && share < 1 ? ` (about ${percent(share)} of all)` : "";
  }

  suspect({ changes, victimOf }: Suspect<Placed>): string {
    const more = changes.length > QUOTED ? [`and ${counted(changes.length - QUOTED, "more metric")}`] : [];
    const moves = [...changes.slice(0, QUOTED).map((change) => this.change(change)), ...more].join(", ");
    return victimOf === undefined ? moves : `${moves}; probably a victim of ${shortName(victimOf)}`;
  }

  /** The answer first. */
  summary({ suspects, symptom, shared }: Ranking<Placed>): string[] {
    if (suspects.length === 0) return ["Nothing changed beyond what each series' past explains."];
    const [first, ...others] = suspects.slice(0, NAMED);
    const [name, when, what] = [shortName(first.name), this.time(first.start), this.suspect(first)];
    const isFirst = others.length > 0 && others.every(({ start }) => start > first.start);
    const names = (isFirst ? others.toSorted((a, b) => a.start - b.start) : others).map((one) => shortName(one.name));
    const rest = joined([...names, ...(suspects.length > NAMED ? [`${grouped(suspects.length - NAMED)} more`] : [])]);
    return [
      isFirst
        ? `${name} moved first, at ${when}: ${what}. Then ${rest}.`
        : `${name} ${rest ? "is the likeliest source, from" : "alone moved, at"} ${when}: ${what}.${rest && ` ${rest} moved too.`}`,
      shared &&
        `${grouped(shared.suspects)} of the suspects have ${shortName(shared.trait)}, which ${grouped(shared.measured)} have in all.`,
      symptom?.course &&
        `The symptom began at ${this.time(symptom.start)}: ${shortName(symptom.suspect)} ${this.change(symptom)}.`,
      this.#settings.target !== undefined && !symptom?.course && "The target itself did not clearly change.",
    ].filter((sentence) => typeof sentence === "string");
  }
}
