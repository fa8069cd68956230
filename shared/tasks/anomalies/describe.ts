// An incident in words: what happened, when, and what its series have in common.

import { DAY } from "../../core/duration.ts";
import { nameSeries } from "../../core/series-names.ts";
import type { Settings } from "../../core/settings/index.ts";
import { measureOf, nameAmount } from "../../core/units.ts";
import { grouped } from "../../core/wording.ts";
import { wallTime } from "../../core/zone.ts";
import type { AnomalyKind } from "./result.ts";
import { type Anomaly, directionOf } from "./statistics/anomaly.ts";
import { logChanceOfSharing } from "./statistics/overrepresentation.ts";

interface Member extends Anomaly {
  readonly seriesId: string;
  readonly metric: string;
  readonly traits: readonly string[];
}

/** All the series of a run, and how many of them have each trait. */
export interface Population {
  readonly series: number;
  readonly traitCounts: ReadonlyMap<string, number>;
  /** The columns that their ids are made of. */
  readonly idColumns: readonly string[];
}

const ALONE: Record<AnomalyKind, string> = {
  spike: "spiked to",
  dip: "dipped to",
  shift_up: "shifted up to",
  shift_down: "shifted down to",
  silent: "went silent",
  stuck: "got stuck at",
};

const TOGETHER: Record<AnomalyKind, string> = {
  spike: "spiked",
  dip: "dipped",
  shift_up: "shifted up",
  shift_down: "shifted down",
  silent: "went silent",
  stuck: "got stuck",
};

/** The share of its members that a word about an incident must be true of. */
const MOSTLY = 0.6;
const SIGNIFICANCE = 0.01;

const oneForEachSeries = (members: readonly Member[]): Member[] => [
  ...new Map(members.map((member) => [member.seriesId, member])).values(),
];

/** The traits that most of its series have, and how many have each. */
export function commonTraits(members: readonly Member[]): [string, number][] {
  const series = oneForEachSeries(members);
  if (series.length < 2) return [];
  const counts = new Map<string, number>();
  for (const { traits } of series) for (const trait of traits) counts.set(trait, (counts.get(trait) ?? 0) + 1);
  return [...counts].filter(([, count]) => count >= MOSTLY * series.length);
}

/** A number may be a mere measurement, and a cluster may be the incident's own doing. */
function vaguenessOf(trait: string): number {
  return Number(/ -?[\d.]+$/.test(trait)) + Number(/^cluster \d+$/.test(trait));
}

/** The one or two traits that chance explains least, of the least vague kind. */
function sharedTraits(members: readonly Member[], size: number, { series, traitCounts }: Population): string[] {
  const common = commonTraits(members);
  const telling = common
    .map(([trait, count]) => ({
      trait,
      count,
      chance: logChanceOfSharing(count, size, traitCounts.get(trait) ?? series, series),
    }))
    .filter(({ chance }) => chance < Math.log(SIGNIFICANCE / common.length))
    .sort((a, b) => a.chance - b.chance || (a.trait < b.trait ? -1 : 1));
  const best = Math.min(...telling.map(({ trait }) => vaguenessOf(trait)));
  return telling
    .filter(({ trait }) => vaguenessOf(trait) === best)
    .slice(0, 2)
    .map(({ trait, count }) => `${count === size ? "all" : grouped(count)} with ${trait}`);
}

/** Such as "spiked to 94.6%, expected 0.467%". */
export function describeAnomaly({ seriesId, metric, kind, observed, expected }: Member, settings: Settings): string {
  const what = ALONE[kind];
  if (kind === "silent") return what;
  // In a wide table, a column's name is the series' id.
  const { unit } = measureOf(metric || seriesId, settings);
  const amounts = (digits: number): string[] => [observed, expected].map((value) => nameAmount(value, unit, digits));
  // As many digits as it takes to tell the two apart.
  const [seen, usual] = [3, 5, 8].map(amounts).find(([a, b]) => a !== b) ?? amounts(3);
  return kind === "stuck" ? `${what} ${seen}` : `${what} ${seen}, expected ${usual}`;
}

/** Each verb with the members that it is true of, the most exact first. */
const VERBS: readonly (readonly [string, (kind: AnomalyKind) => boolean])[] = [
  ...Object.entries(TOGETHER).map(([own, verb]) => [verb, (kind: AnomalyKind): boolean => kind === own] as const),
  ["rose", (kind) => directionOf(kind) > 0],
  ["fell", (kind) => directionOf(kind) < 0],
];

/** What most members did, and those that did it. The description names the first of them. */
export function commonCourse<T extends Member>(members: readonly T[]): { verb: string; those: readonly T[] } {
  for (const [verb, isTrueOf] of oneForEachSeries(members).length > 1 ? VERBS : []) {
    const those = members.filter(({ kind }) => isTrueOf(kind));
    if (those.length >= MOSTLY * members.length) return { verb, those };
  }
  return { verb: "changed", those: members };
}

/** `members` come highest score first. */
export function describeIncident(members: readonly Member[], population: Population, settings: Settings): string {
  const size = oneForEachSeries(members).length;
  const { verb, those } = commonCourse(members);
  const name = nameSeries(those[0].seriesId, those[0].metric, population.idColumns);
  const example = `${name} ${describeAnomaly(those[0], settings)}`;
  if (size === 1) return example;
  const subject = `${size === population.series ? "All " : ""}${grouped(size)} series ${verb} together`;
  const shared = [subject, ...sharedTraits(members, size, population)].join(", ");
  return verb === TOGETHER.silent ? `${shared}, such as ${name}` : `${shared}: ${example}`;
}

const SHORTEST_MONTH = 28 * DAY;

/** Such as "2025-09-10 11:00 to 13:00 UTC", "2013-05 to 2013-11" or "since 2020-03-14". */
export function describeSpan(
  { start, end, step, ongoing }: Pick<Anomaly, "start" | "end" | "step" | "ongoing">,
  timezone: string,
): string {
  const [from, to] = [start, end].map((time) => {
    const [day, clock = "00:00"] = wallTime(time, timezone).split(" ");
    if (step >= SHORTEST_MONTH) return [day.slice(0, step >= 365 * DAY ? -6 : -3)];
    return step >= DAY ? [day] : [day, step >= 60_000 ? clock.slice(0, 5) : clock];
  });
  const zone = step >= DAY ? "" : ` ${timezone}`;
  if (ongoing) return `since ${from.join(" ")}${zone}`;
  if (String(from) === String(to)) return from.join(" ") + zone;
  return `${from.join(" ")} to ${(from[0] === to[0] ? to.slice(1) : to).join(" ")}${zone}`;
}
