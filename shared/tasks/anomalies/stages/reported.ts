// What a job has reported, so that a later run knows an incident again. Each run carries the list forward. The field
// names are part of the stored format.

import { group, mode } from "d3-array";
import { directionOf } from "../../../analysis/detection/anomaly.ts";
import { DamageError } from "../../../core/errors.ts";
import type { RunRef } from "../../../core/names.ts";
import { wasTold } from "../../../engine/told.ts";
import { learntPrefix } from "../../../stores/keys.ts";
import { pack, unpack } from "../../../stores/pack.ts";
import type { Stores } from "../../../stores/stores.ts";
import { recordsOf } from "../../../tables/records.ts";
import { incidents } from "../tables.ts";
import type { Member } from "./slots.ts";

type ReportedAnomaly = Pick<Member, "seriesId" | "start" | "end" | "kind" | "ongoing"> & {
  readonly incident: number;
};

export interface Reported {
  readonly nextId: number;
  /** The latest first. */
  readonly anomalies: readonly ReportedAnomaly[];
}

export interface Numbered {
  readonly id: number;
  readonly isNew: boolean;
  /** Highest score first. */
  readonly members: readonly Member[];
}

const MOST_REMEMBERED = 200_000;

const keyOf = (run: RunRef): string => `${learntPrefix(run)}reported`;

/** As of the job's newest finished run or prediction, other than this one. */
export async function loadReported(
  { objects, models }: Stores,
  run: RunRef,
): Promise<{ reported: Reported; warnings: string[] }> {
  const nothing = { nextId: 1, anomalies: [] };
  try {
    for await (const record of recordsOf(models, run.job)) {
      const bytes = record.runId !== run.runId && incidents.name in record.tables && (await objects.get(keyOf(record)));
      if (bytes && (await wasTold(models, record)))
        return { reported: unpack(bytes, objects.address(keyOf(record))), warnings: [] };
    }
    return { reported: nothing, warnings: [] };
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    return { reported: nothing, warnings: [`All incidents count as new, and their ids start again. ${error.message}`] };
  }
}

export function saveReported({ objects }: Stores, run: RunRef, reported: Reported): Promise<void> {
  return objects.put(keyOf(run), pack(reported));
}

/** More data moves an anomaly's ends a little, and a sliding window cuts off its start. */
function isSameEvent(old: ReportedAnomaly, now: Member): boolean {
  const slack = 3 * now.step;
  const agree = directionOf(old.kind) * directionOf(now.kind);
  // Once its start has left the window, the end of a fault looks like a shift the other way.
  if (agree < 0) return now.kind.startsWith("shift") && !old.ongoing && Math.abs(now.start - old.end) <= slack;
  if (now.place !== "within" && old.ongoing && old.start <= now.end) return true;
  if (now.start > old.end + slack || old.start > now.end + slack) return false;
  // A short event in the midst of a long one is another event.
  return now.start <= old.start + slack || 3 * (now.end - now.start + now.step) >= old.end - old.start;
}

/**
 * Gives each group the id of the reported incident that it continues, or else the next free one. It continues one that
 * has a third of its members, or half of whose several members it has. Groups that continue the same one become one.
 */
export function numberIncidents(
  groups: readonly Member[][],
  before: Reported,
): { numbered: Numbered[]; reported: Reported } {
  const bySeries = group(before.anomalies, ({ seriesId }) => seriesId);
  const byIncident = group(before.anomalies, ({ incident }) => incident);
  const seenAgain = new Set<ReportedAnomaly>();
  let { nextId } = before;
  const withIds = groups.map((members) => {
    const matches = members.flatMap((now) => bySeries.get(now.seriesId)?.find((old) => isSameEvent(old, now)) ?? []);
    for (const match of matches) seenAgain.add(match);
    const id = matches.length > 0 ? mode(matches, ({ incident }) => incident) : 0;
    const shared = matches.filter(({ incident }) => incident === id).length;
    const continues = 3 * shared >= members.length || (shared > 1 && 2 * shared >= (byIncident.get(id)?.length ?? 0));
    return { id: continues ? id : nextId++, members };
  });
  const numbered = [...group(withIds, ({ id }) => id)].map(([id, parts]) => ({
    id,
    isNew: id >= before.nextId,
    members: parts.flatMap(({ members }) => members).sort((a, b) => b.score - a.score),
  }));
  const now = numbered.flatMap(({ id, members }) =>
    members.map(({ seriesId, start, end, kind, ongoing }) => ({ seriesId, start, end, kind, ongoing, incident: id })),
  );
  return { numbered, reported: { nextId, anomalies: remember(now, before.anomalies, seenAgain) } };
}

/** What was seen again stays beside its new form, since a later run may cover its time once more. */
function remember(
  now: readonly ReportedAnomaly[],
  before: readonly ReportedAnomaly[],
  seenAgain: ReadonlySet<ReportedAnomaly>,
): ReportedAnomaly[] {
  const current = group(now, ({ seriesId }) => seriesId);
  const kept = before.flatMap((old) => {
    if (!seenAgain.has(old)) return old;
    const isCovered = current.get(old.seriesId)?.some(({ start, end }) => start <= old.start && end >= old.end);
    return isCovered ? [] : { ...old, ongoing: false };
  });
  return [...now, ...kept].slice(0, MOST_REMEMBERED);
}
