// An incident in words: what happened, when, and what its series have in common.

import { DAY } from "../../core/duration.ts";
import { figure } from "../../core/figures.ts";
import { grouped, shortened } from "../../core/wording.ts";
import { wallTime } from "../../report/kit/axes.ts";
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

function describeOne({ seriesId, metric, kind, observed, expected }: Member): string {
  const name =
    shortened(seriesId, 80) + (seriesId.includes(metric) || metric === "value" ? "" : ` ${shortened(metric, 40)}`);
  if (kind === "silent") return `${name} ${ALONE[kind]}`;
  // As many digits as it takes to tell the two apart.
  const digits = [3, 5, 8].find((count) => figure(observed, count) !== figure(expected, count)) ?? 3;
  const what = `${name} ${ALONE[kind]} ${figure(observed, digits)}`;
  return kind === "stuck" ? what : `${what}, expected ${figure(expected, digits)}`;
}

function verbOf(members: readonly Member[]): string {
  const mostly = (test: (member: Member) => boolean): boolean => members.filter(test).length >= MOSTLY * members.length;
  const kind = (Object.keys(TOGETHER) as AnomalyKind[]).find((one) => mostly((member) => member.kind === one));
  if (kind) return TOGETHER[kind];
  if (mostly((member) => directionOf(member.kind) > 0)) return "rose";
  return mostly((member) => directionOf(member.kind) < 0) ? "fell" : "changed";
}

/** `members` come highest score first. */
export function describeIncident(members: readonly Member[], population: Population): string {
  const size = oneForEachSeries(members).length;
  if (size === 1) return describeOne(members[0]);
  const subject = `${size === population.series ? "All " : ""}${grouped(size)} series ${verbOf(members)} together`;
  return `${[subject, ...sharedTraits(members, size, population)].join(", ")}: ${describeOne(members[0])}`;
}

/** Such as "2025-09-10 11:00 to 13:00 UTC" or "since 2020-03-14". */
export function describeSpan(
  { start, end, step, ongoing }: Pick<Anomaly, "start" | "end" | "step" | "ongoing">,
  timezone: string,
): string {
  const [from, to] = [start, end].map((time) => {
    const [day, clock = "00:00"] = wallTime(time, timezone).split(" ");
    return step >= DAY ? [day] : [day, step >= 60_000 ? clock.slice(0, 5) : clock];
  });
  const zone = step >= DAY ? "" : ` ${timezone}`;
  if (ongoing) return `since ${from.join(" ")}${zone}`;
  if (String(from) === String(to)) return from.join(" ") + zone;
  return `${from.join(" ")} to ${(from[0] === to[0] ? to.slice(1) : to).join(" ")}${zone}`;
}
