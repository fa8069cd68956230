// What an incident is to those who have heard the job's earlier runs.

import { directionOf } from "../../../analysis/detection/anomaly.ts";
import { DAY } from "../../../core/duration.ts";
import type { Incident, Status } from "../result.ts";
import type { Extent, Reported, ReportedIncident, Searched } from "./reported.ts";
import type { DetectionManifest, Followed, Member } from "./slots.ts";

/**
 * An incident is worse with this many times the series, and one more; or at this many times the size, if that moves
 * the value itself by this share. A small beginning soon doubles.
 */
const WORSE = { spread: 1.5, size: 2, share: 0.25 };
/** What ended within this time of the last run's end, or this many steps, may only now have become plain. */
const LATELY = { time: DAY, steps: 3 };

/** Time. A job with a history begins with a backlog, of which only this much is news. */
const BACKLOG_NEWS = 3 * DAY;

export type Standing = ReportedIncident & Pick<Incident, "previousStatus" | "hasJustEnded">;

/** A drift grows by its nature, and shows in one series after another. */
const suddenOf = (members: readonly Member[]): Member[] => members.filter(({ kind }) => !kind.startsWith("drift"));
const countSeries = (members: readonly Member[]): number => new Set(members.map(({ lineage }) => lineage)).size;

function extentOf(members: readonly Member[]): Extent {
  const lead = suddenOf(members).find(({ kind }) => directionOf(kind) !== 0);
  const size = lead && { subject: lead.subject, observed: lead.observed, expected: lead.expected };
  return { series: countSeries(members), lead: size };
}

function hasOutgrown({ series, lead }: Extent, members: readonly Member[]): boolean {
  const sudden = suddenOf(members);
  const isLarger = ({ subject, observed, expected }: Member): boolean =>
    subject === lead?.subject &&
    (observed - lead.expected) / (lead.observed - lead.expected) >= WORSE.size &&
    [lead.observed, expected].every((former) => Math.abs(observed / former - 1) >= WORSE.share);
  return countSeries(sudden) >= WORSE.spread * series + 1 || sudden.some(isLarger);
}

/** What the job has searched before, if that was of the same fleet. */
export function searchedBefore({ searched }: Reported, { sketch }: Searched): Searched | undefined {
  return searched?.sketch?.some((hash) => sketch?.includes(hash)) === false ? undefined : searched;
}

/** Both as one, if they touch. */
export function joinSearched(before: Searched | undefined, now: Searched): Searched {
  if (!before || now.start > before.end + LATELY.time || now.end < before.start) return now;
  return { ...now, start: Math.min(before.start, now.start), end: Math.max(before.end, now.end) };
}

/** Gives a function from an incident's members to its standing. The input ends at `until`. */
export function standings(
  before: Reported,
  searched: Searched | undefined,
  until: number,
  { history, mutes = [] }: DetectionManifest,
): (members: readonly Followed[]) => Standing {
  const earlier = new Map(before.incidents?.map((incident) => [incident.id, incident]));

  /** Whether an earlier run had all of it in view. After an upgrade from format 2, its start is enough. */
  function isOld({ start, end, step, ongoing }: Member): boolean {
    if (!searched) return Boolean(history) && !ongoing && end + LATELY.steps * step < until - BACKLOG_NEWS;
    if (start < searched.start) return false;
    if (!before.incidents) return start <= searched.end;
    return !ongoing && end < searched.end - Math.max(LATELY.time, LATELY.steps * step);
  }

  return (members) => {
    const id = members[0].incident;
    const [last, heard] = [earlier.get(id), members.filter(({ isMuted }) => !isMuted)];
    const hasEnded = !members.some(({ ongoing }) => ongoing);
    // Format 2 kept ids, and no more.
    const known = last ? last.told : id < before.nextId ? extentOf(members) : undefined;
    // What has once shown itself as a drift has no size to outgrow.
    const told = known && suddenOf(members).length < members.length ? { series: known.series } : known;
    // More of what was over may come to light, but it has not got worse.
    const hasGoneOn = heard.some(({ end, ongoing }) => ongoing || !searched || end >= searched.end);
    let status: Status = hasEnded ? "resolved" : "ongoing";
    if (heard.length === 0 || mutes.some(({ incident }) => incident === id)) status = "muted";
    else if (!told && !heard.every(isOld)) status = "new";
    else if (told && hasGoneOn && hasOutgrown(told, heard)) status = "worse";
    const extent = status === "worse" || (!told && status !== "muted") ? extentOf(heard) : told;
    const hasJustEnded = status === "resolved" && last?.hasEnded === false && last.status !== "muted";
    return { id, status, hasEnded, told: extent, previousStatus: last?.status ?? null, hasJustEnded };
  };
}
