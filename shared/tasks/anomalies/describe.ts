// An incident in words: what happened, when, and what its series have in common.

import { type Anomaly, type AnomalyKind, directionOf } from "../../analysis/detection/anomaly.ts";
import { logChanceOfSharing } from "../../analysis/detection/overrepresentation.ts";
import { DAY, HOUR, MINUTE, MONTH, SECOND, YEAR } from "../../core/duration.ts";
import { nameSeries } from "../../core/series-names.ts";
import type { Settings } from "../../core/settings/index.ts";
import { measureOf, nameAmount } from "../../core/units.ts";
import { counted, grouped } from "../../core/wording.ts";
import { wallTime } from "../../core/zone.ts";
import { median } from "../../math/statistics.ts";
import { extent } from "../../math/thinning.ts";
import type { Member } from "./stages/slots.ts";

/** All the series of a run, and how many of them have each trait. */
export interface Population {
  readonly series: number;
  readonly traitCounts: ReadonlyMap<string, number>;
  /** The columns that their ids are made of. */
  readonly idColumns: readonly string[];
}

/** What one series did, and the word before its value. */
const VERBS: Record<AnomalyKind, readonly [string, string]> = {
  spike: ["spiked", " to"],
  dip: ["dipped", " to"],
  shift_up: ["shifted up", " to"],
  shift_down: ["shifted down", " to"],
  drift_up: ["drifted up", " to"],
  drift_down: ["drifted down", " to"],
  erratic: ["became erratic", ", swinging to"],
  silent: ["went silent", ""],
  stuck: ["got stuck", " at"],
};

/** The share of its members that a word about an incident must be true of. */
const MOSTLY = 0.6;
const SIGNIFICANCE = 0.01;

const countSeries = (members: readonly Member[]): number => new Set(members.map(({ seriesId }) => seriesId)).size;

export function countTraits<T>(series: Iterable<T>, traitsOf: (one: T) => readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const one of series) for (const trait of traitsOf(one)) counts.set(trait, (counts.get(trait) ?? 0) + 1);
  return counts;
}

/** The traits that most of its series have, and how many have each. */
export function commonTraits(members: readonly Member[]): [string, number][] {
  const series = new Map(members.map(({ seriesId, traits }) => [seriesId, traits]));
  if (series.size < 2) return [];
  return [...countTraits(series, ([, traits]) => traits)].filter(([, count]) => count >= MOSTLY * series.size);
}

/** A number may be a mere measurement, and a cluster may be the incident's own doing. */
function vaguenessOf(trait: string): number {
  return Number(/ -?[\d.]+$/.test(trait)) + Number(/^cluster \d+$/.test(trait));
}

/** The one or two traits that chance explains least, of the least vague kind. */
function sharedTraits(members: readonly Member[], { series, traitCounts }: Population): string[] {
  const [size, common] = [countSeries(members), commonTraits(members)];
  const telling = common
    .map(([trait, count]) => ({
      trait,
      chance: logChanceOfSharing(count, size, traitCounts.get(trait) ?? series, series),
    }))
    .filter(({ chance }) => chance < Math.log(SIGNIFICANCE / common.length))
    .sort((a, b) => a.chance - b.chance || a.trait.length - b.trait.length || (a.trait < b.trait ? -1 : 1));
  const best = Math.min(...telling.map(({ trait }) => vaguenessOf(trait)));
  // Two traits with the same counts are almost surely two spellings of one.
  const distinct = telling.filter(({ chance }, i) => chance !== telling[i - 1]?.chance);
  return distinct.flatMap(({ trait }) => (vaguenessOf(trait) === best ? trait : [])).slice(0, 2);
}

/** Such as "spiked to 94.6%, expected 0.467%". */
export function describeAnomaly(
  { seriesId, metric, kind, observed, expected, strays }: Member,
  settings: Settings,
): string {
  const what = VERBS[kind].join("");
  if (kind === "silent") return what;
  // In a wide table, a column's name is the series' id.
  const { unit } = measureOf(metric || seriesId, settings);
  const amounts = (digits: number): string[] => [observed, expected].map((value) => nameAmount(value, unit, digits));
  // As many digits as it takes to tell the two apart.
  const [seen, usual] = [3, 5, 8].map(amounts).find(([a, b]) => a !== b) ?? amounts(3);
  return kind === "stuck" ? `${what} ${seen}` : `${what} ${seen}, expected ${usual}${strays ? " from its peers" : ""}`;
}

/** Each verb with the kinds that it is true of, the most exact first. */
const COURSES: readonly (readonly [string, (kind: AnomalyKind) => boolean])[] = [
  ...Object.entries(VERBS).map(([own, [verb]]) => [verb, (kind: AnomalyKind): boolean => kind === own] as const),
  ["rose", (kind) => directionOf(kind) > 0],
  ["fell", (kind) => directionOf(kind) < 0],
];

/** What at least a share of the series did, and the members that did it. */
function commonCourse(members: readonly Member[], share: number): { verb: string; those: readonly Member[] } {
  for (const [verb, isTrueOf] of COURSES) {
    const those = members.filter(({ kind }) => isTrueOf(kind));
    if (countSeries(those) >= share * countSeries(members)) return { verb, those };
  }
  return { verb: "changed", those: members };
}

/** Such as "10 series spiked together, for about 25 minutes, and 6 more dipped". Each count and time is true of its verb. */
function describeCourse(members: readonly Member[], verb: string, those: readonly Member[], series: number): string {
  const ids = new Set(those.map(({ seriesId }) => seriesId));
  const others = members.filter(({ seriesId }) => !ids.has(seriesId));
  const [start, end] = extent(members.flatMap(({ start, end, step }) => [start, end + step]));
  const usual = median(those.map(({ start, end, step }) => end + step - start));
  return [
    `${ids.size === series ? "All " : ""}${grouped(ids.size)} series ${verb} together`,
    ...(3 * usual < end - start ? [`for about ${roughly(usual)}`] : []),
    ...(others.length > 0 ? [`and ${grouped(countSeries(others))} more ${commonCourse(others, 1).verb}`] : []),
  ].join(", ");
}

const UNITS = Object.entries({ year: YEAR, month: MONTH, day: DAY, hour: HOUR, minute: MINUTE, second: SECOND });

function roughly(time: number): string {
  const [name, length] = UNITS.find(([, length]) => time >= 2 * length || time === length) ?? ["millisecond", 1];
  return counted(Math.round(time / length), name);
}

/** The strongest of those that moved before most of the others, if any did. */
function firstMover(members: readonly Member[]): Member | undefined {
  const [start] = extent(members.map(({ start }) => start));
  const first = members.filter((member) => member.start - start < member.step / 2);
  return 3 * countSeries(first) <= countSeries(members) ? first[0] : undefined;
}

/** `members` come highest score first. `named` has those that the description names, and then all that did the same. */
export function describeIncident(
  members: readonly Member[],
  population: Population,
  settings: Settings,
): { description: string; named: Member[] } {
  const nameOf = ({ seriesId, metric }: Member): string => nameSeries(seriesId, metric, population.idColumns);
  const tell = (one: Member): string => `${nameOf(one)} ${describeAnomaly(one, settings)}`;
  const size = countSeries(members);
  if (size === 1) return { description: tell(members[0]), named: [...members] };
  const { verb, those } = commonCourse(members, MOSTLY);
  const traits = sharedTraits(members, population);
  const hardest = those.find((one) => traits.every((trait) => one.traits.includes(trait))) ?? those[0];
  const first = hardest.kind === "silent" ? undefined : firstMover(members);
  const shared = traits.map((trait) => {
    const count = countSeries(members.filter((one) => one.traits.includes(trait)));
    return `, ${count === size ? "all" : grouped(count)} with ${trait}`;
  });
  const subject = describeCourse(members, verb, those, population.series) + shared.join("");
  const lead = first && (first === hardest ? "first and hardest, " : `${nameOf(first)} moved first; hit hardest, `);
  // What keeps an incident open must not hide behind what is over.
  const open = hardest.ongoing ? undefined : members.find(({ ongoing }) => ongoing);
  const detail = hardest.kind === "silent" ? `, such as ${nameOf(hardest)}` : `: ${lead ?? ""}${tell(hardest)}`;
  const named = [...new Set([hardest, first ?? hardest, open ?? hardest, ...those])];
  return { description: subject + detail + (open ? `; still going on, ${tell(open)}` : ""), named };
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
