// What a job has been told to keep quiet about. The field names are part of the stored format.

import { group } from "d3-array";
import type { Span } from "../analysis/workloads/labels.ts";
import { instantOf } from "../core/settings/selecting.ts";
import type { Roles } from "../read/roles/roles.ts";
import type { Series } from "../series/chunk.ts";
import { labelsOf } from "../series/labels.ts";
import { numbered } from "../stores/keys.ts";
import { pack, unpack } from "../stores/pack.ts";
import { mapReads } from "../stores/reads.ts";
import type { ModelStore } from "../stores/stores.ts";

/** Either a span or an incident. */
export interface Mute {
  readonly id: number;
  /** As they were written: without an offset, they are in the time zone of the run. */
  readonly from?: string;
  readonly to?: string;
  /** A series must have each key, with any of the values that are given for it. */
  readonly match: readonly (readonly [key: string, value: string])[];
  readonly incident?: number;
  readonly reason?: string;
}

const PREFIX = "mutes/";

/** Oldest first. */
export async function listMutes(models: ModelStore, job: string): Promise<Mute[]> {
  const found = await mapReads(await models.list(job, PREFIX), async (name) => {
    const bytes = await models.get(job, name);
    return bytes ? unpack<Mute>(bytes, `Mute ${Number(name.slice(PREFIX.length))} of job ${job}`) : [];
  });
  return found.flat().reverse();
}

export async function addMute(models: ModelStore, job: string, mute: Omit<Mute, "id">): Promise<Mute> {
  const [last = PREFIX] = await models.list(job, PREFIX, 1);
  for (let id = Number(last.slice(PREFIX.length)) + 1; ; id++)
    if (await models.create(job, PREFIX + numbered(id), pack({ id, ...mute }))) return { id, ...mute };
}

/** Returns whether there was one. */
export async function removeMute(models: ModelStore, job: string, id: number): Promise<boolean> {
  if (!(await models.get(job, PREFIX + numbered(id)))) return false;
  await models.delete(job, PREFIX + numbered(id));
  return true;
}

interface Muting {
  readonly mutes?: readonly Mute[];
  readonly roles: Roles;
  readonly settings: { readonly timezone: string };
}

/** The spans in which a series is muted, given its run's manifest. Each includes its end. */
export function mutedSpans({ mutes = [], roles, settings }: Muting, series: Omit<Series, "tracks">): Span[] {
  if (mutes.length === 0) return [];
  const labels: Record<string, string> = { ...labelsOf(series, roles), metric: series.metric, series_id: series.id };
  return mutes.flatMap(({ from, to, match }) => {
    const [start, end] = [from, to].map((time) => instantOf(time, settings.timezone));
    const isMatch = [...group(match, ([key]) => key)].every(([key, wanted]) =>
      wanted.some(([, value]) =>
        value.endsWith("*") ? String(labels[key] ?? "").startsWith(value.slice(0, -1)) : labels[key] === value,
      ),
    );
    return isMatch && start !== undefined && end !== undefined ? { start, end } : [];
  });
}
