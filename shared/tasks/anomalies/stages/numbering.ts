// Which of a run's incidents are ones that the job has reported before.

import { group, mode } from "d3-array";
import { directionOf } from "../../../analysis/detection/anomaly.ts";
import { reachOf } from "../../../analysis/detection/bursts.ts";
import { DAY, HOUR } from "../../../core/duration.ts";
import type { Reported, ReportedAnomaly } from "./reported.ts";
import { type Followed, LISTED_FIELDS, type ListedAnomaly, type Member } from "./slots.ts";

const MOST_REMEMBERED = 200_000;
/** Steps. More data moves an anomaly's ends a little. */
const SLACK = 3;
/** Time. A lasting change, such as a release, may take this long to show in each metric of a workload. */
const BLURRED = 12 * HOUR;
/** Time. A series needs this long to show its rhythm at a new level. */
const UNLEARNT = 2 * DAY;

const sizeOf = ({ observed = 0, expected = 0 }: Partial<Member>): number => Math.abs(observed - expected);
const isLasting = ({ kind }: Pick<Member, "kind">): boolean => /^(shift|drift)/.test(kind);

/** Whether a shift only takes back an earlier anomaly. It looks like an event once the start of that has left the window. */
function isRecovery(old: ReportedAnomaly, now: Member): boolean {
  if (directionOf(old.kind) * directionOf(now.kind) >= 0 || !now.kind.startsWith("shift")) return false;
  const { observed = now.expected, expected = now.observed } = old;
  const isBack = Math.abs(now.observed - expected) < Math.abs(observed - expected) / 2;
  return old.ongoing ? isBack && now.start > old.start : Math.abs(now.start - old.end) <= SLACK * now.step;
}

function isSameEvent(old: ReportedAnomaly, now: Member): boolean {
  const slack = SLACK * now.step;
  const agree = directionOf(old.kind) * directionOf(now.kind);
  if (agree < 0) return isRecovery(old, now);
  if (now.place !== "within" && old.ongoing && old.start <= now.end) return true;
  if (now.start > old.end + slack || old.start > now.end + slack) return false;
  // A further step the same way is more of the same, and so is a lesser peak before the new level is learnt.
  const isEcho = isLasting(old) && now.start < old.start + UNLEARNT && sizeOf(now) < sizeOf(old);
  if (agree > 0 && old.ongoing && (isLasting(now) || isEcho)) return true;
  // Otherwise, a short event in the midst of a long one is another.
  return now.start <= old.start + slack || 3 * (now.end - now.start + now.step) >= old.end - old.start;
}

/** The keys under which an anomaly is known: those of its series, its workload and its entity. */
function keysOf({ seriesId, subject, entity }: Partial<Member>): (string | undefined)[] {
  return [`s ${seriesId}`, subject && `w ${subject}`, entity && `e ${entity}`];
}

/** The known anomaly that one continues: of its series, else of its workload, else of its entity and start. */
function continued(now: Member, known: ReadonlyMap<unknown, ReportedAnomaly[]>): ReportedAnomaly | undefined {
  const [ofSeries, ofWorkload, ofEntity] = keysOf(now).map((key) => known.get(key) ?? []);
  const isOneChange = (old: ReportedAnomaly): boolean =>
    now.isOfWorkload && isLasting(old) && directionOf(old.kind) === directionOf(now.kind);
  return (
    [...ofSeries, ...ofWorkload].find((old) => isSameEvent(old, now)) ??
    ofEntity.find((old) => Math.abs(old.start - now.start) <= (isOneChange(old) ? BLURRED : reachOf(now)))
  );
}

/**
 * Gives each group the id of the reported incident that it continues, or else the next free one. It continues one that
 * has a third of its members, or half of whose several members it has. Groups that continue the same one become one, and
 * it keeps the `followed` anomalies that were not found again. Incidents and their members come highest score first.
 */
export function numberIncidents(
  groups: readonly Member[][],
  followed: readonly Followed[],
  before: Reported,
): { numbered: Followed[][]; reported: Pick<Reported, "nextId" | "anomalies"> } {
  const known = new Map<string, ReportedAnomaly[]>();
  const learn = (one: ReportedAnomaly): void => {
    for (const key of keysOf(one)) if (key && !known.get(key)?.push(one)) known.set(key, [one]);
  };
  for (const old of [...followed, ...before.anomalies]) learn(old);
  const byIncident = group(before.anomalies, ({ incident }) => incident);
  let { nextId } = before;
  const found = groups.flatMap((members) => {
    const olds = members.map((now) => continued(now, known));
    const matches = olds.filter((old) => old !== undefined);
    const id = matches.length > 0 ? mode(matches, ({ incident }) => incident) : 0;
    const shared = matches.filter(({ incident }) => incident === id).length;
    const continues = 3 * shared >= members.length || (shared > 1 && 2 * shared >= (byIncident.get(id)?.length ?? 0));
    const incident = continues ? id : nextId++;
    // What a workload's replicas do slowly, each seems to begin at another time.
    for (const one of members) if (one.isOfWorkload && isLasting(one)) learn({ ...one, incident });
    return members.map((now, i) => ({
      ...now,
      ...(continues && olds[i] && isRecovery(olds[i], now) && { end: now.start, ongoing: false }),
      incident,
    }));
  });
  const byLineage = group(found, ({ lineage }) => lineage);
  const rest = followed.filter((old) => {
    const again = byLineage
      .get(old.lineage)
      ?.filter((now) => now.incident === old.incident && isSameEvent(old, now) && !isRecovery(old, now));
    // The detector may think it over, as on a holiday, while the series has not come back.
    if (again?.length && old.ongoing && !again.some(({ ongoing }) => ongoing))
      Object.assign(again[0], { end: old.end, ongoing: true });
    return !again?.length;
  });
  const all = [...found, ...rest].sort((a, b) => b.score - a.score);
  const numbered = [...group(all, ({ incident }) => incident).values()];
  return { numbered, reported: { nextId, anomalies: remember(all, before.anomalies) } };
}

/** An earlier form stays beside the new one that does not cover it, since a later run may cover its time once more. */
function remember(now: readonly Followed[], before: readonly ReportedAnomaly[]): ReportedAnomaly[] {
  const [current, listed] = [group(now, ({ seriesId }) => seriesId), new Set(now.map(({ incident }) => incident))];
  const kept = before.flatMap((old) => {
    if (!listed.has(old.incident)) return old;
    const isCovered = current.get(old.seriesId)?.some(({ start, end }) => start <= old.start && end >= old.end);
    return isCovered ? [] : { ...old, ongoing: false, isLatest: false };
  });
  const fieldsOf = (one: Followed): unknown => Object.fromEntries(LISTED_FIELDS.map((name) => [name, one[name]]));
  const latest = now.map((one) => ({ ...(fieldsOf(one) as ListedAnomaly), isLatest: true }));
  return [...latest, ...kept].slice(0, MOST_REMEMBERED);
}
