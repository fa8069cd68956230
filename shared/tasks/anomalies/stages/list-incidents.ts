import type { Settings } from "../../../core/settings/index.ts";
import { isoTime } from "../../../core/zone.ts";
import type { RunState } from "../../../engine/stage.ts";
import { extent } from "../../../math/thinning.ts";
import { pack } from "../../../stores/pack.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import { writeTable } from "../../../tables/write.ts";
import { commonTraits, describeIncident, describeSpan, type Population } from "../describe.ts";
import { type DetectionResult, type Incident, type IncidentReport, isNews, isOpen, STATUSES } from "../result.ts";
import { anomalies, incidents } from "../tables.ts";
import { gather } from "./gather.ts";
import { numberIncidents } from "./numbering.ts";
import { loadReported, type Reported, type ReportedIncident, reportedKey } from "./reported.ts";
import { type Summary, showIncidents } from "./shown.ts";
import { DETECTION_MANIFEST, FLEET, type Member, TRAIT_COUNTS } from "./slots.ts";
import { joinSearched, type Standing, searchedBefore, standings } from "./statuses.ts";

export interface Listed {
  readonly result: DetectionResult;
  readonly report: IncidentReport;
  readonly warnings: readonly string[];
}

const IN_RESULT = { top: 10, news: 100, open: 100, seriesIds: 5 };

/** Groups the shards' anomalies into incidents, numbers them, and writes both tables. */
export async function listIncidents(state: RunState, stores: Stores): Promise<Listed> {
  const { objects } = stores;
  const [fleet, manifest, before] = await Promise.all([
    FLEET.get(objects, state),
    DETECTION_MANIFEST.get(objects, state),
    loadReported(stores, state),
  ]);
  const { settings, roles } = manifest;
  const { series, groups, followed, sketch, runningOut, warnings } = fleet
    ? await gather(objects, state, fleet, settings.minScore)
    : { series: 0, groups: [], followed: [], sketch: [], runningOut: [], warnings: [] };
  const { numbered, reported } = numberIncidents(groups, followed, before.reported);
  const now = fleet && { start: fleet.from, end: fleet.until, sketch };
  const earlier = now ? searchedBefore(before.reported, now) : undefined;
  const population = { series, traitCounts: await sumTraits(objects, state, numbered), idColumns: roles.id };
  const standing = numbered.map(standings(before.reported, earlier, Number(fleet?.until), manifest));
  const summaries = numbered.map((one, i) => summarize(one, standing[i], population, settings));
  const all = summaries.map(({ incident }) => incident);
  const after = now
    ? { ...reported, incidents: remembered(standing, reported, before.reported), searched: joinSearched(earlier, now) }
    : before.reported;
  // Even an empty list is saved, or the next run would look for one in every earlier run.
  await Promise.all([writeTables(objects, state, summaries), objects.put(reportedKey(state), pack(after))]);

  const open = all.filter((one) => !isNews(one) && (isOpen(one.status) || isOpen(one.previousStatus)));
  const leading = new Set([
    ...all.slice(0, IN_RESULT.top),
    ...all.filter(isNews).slice(0, IN_RESULT.news),
    ...open.sort((a, b) => Number(b.hasJustEnded) - Number(a.hasJustEnded)).slice(0, IN_RESULT.open),
  ]);
  const count = (test: (one: Incident) => boolean): number => all.filter(test).length;
  const statuses = STATUSES.map((name) => [name, count(({ status }) => status === name)]);
  const result = {
    incidents: all.length,
    newIncidents: count(({ isNew }) => isNew),
    statuses: Object.fromEntries(statuses),
    justEnded: count(({ hasJustEnded }) => hasJustEnded),
    searchedUntil: fleet && isoTime(fleet.until),
    hasMovedOn: Boolean(fleet && earlier && fleet.until > earlier.end),
    anomalies: numbered.flat().length,
    topIncidents: [...leading],
    runningOut,
  };
  const searched = fleet ? ([fleet.from, fleet.until] as const) : undefined;
  const report = { searched, incidents: await showIncidents(objects, state, settings, summaries) };
  return { result, report, warnings: [...warnings, ...(all.length > 0 ? before.warnings : [])] };
}

/** The standing of each incident that still has an anomaly on record. */
function remembered(all: readonly Standing[], { anomalies }: Reported, before: Reported): ReportedIncident[] {
  const latest = new Map([...(before.incidents ?? []), ...all].map((incident) => [incident.id, incident]));
  return [...new Set(anomalies.map(({ incident }) => incident))]
    .flatMap((id) => latest.get(id) ?? [])
    .map(({ id, status, hasEnded, told }) => ({ id, status, hasEnded, told }));
}

/** Over all series, but only the traits that some incident's members have in common. */
async function sumTraits(objects: ObjectStore, state: RunState, all: Member[][]): Promise<Map<string, number>> {
  const totals = new Map(all.flatMap(commonTraits).map(([trait]) => [trait, 0]));
  for (let shard = 0; shard < state.shards && totals.size > 0; shard++) {
    const { traits, counts } = await TRAIT_COUNTS.at(shard).get(objects, state);
    for (const [i, trait] of traits.entries())
      if (totals.has(trait)) totals.set(trait, Number(totals.get(trait)) + counts[i]);
  }
  return totals;
}

function summarize(members: Member[], standing: Standing, population: Population, settings: Settings): Summary {
  const { id, status, hasEnded, previousStatus, hasJustEnded } = standing;
  const [start, end] = extent(members.flatMap(({ start, end }) => [start, end]));
  const seriesIds = [...new Set(members.map(({ seriesId }) => seriesId))];
  const { description, named } = describeIncident(members, population, settings);
  const incident = {
    id,
    start: isoTime(start),
    end: isoTime(end),
    hasEnded,
    when: describeSpan({ start, end, step: members[0].step, ongoing: !hasEnded }, settings.timezone),
    series: seriesIds.length,
    seriesIds: seriesIds.slice(0, IN_RESULT.seriesIds),
    share: Math.min(1, seriesIds.length / population.series),
    description,
    score: members[0].score,
    status,
    isNew: status === "new",
    previousStatus,
    hasJustEnded,
  };
  return { incident, members, named };
}

async function writeTables(objects: ObjectStore, state: RunState, all: readonly Summary[]): Promise<void> {
  const anomalyRows = all.flatMap(({ incident: { id: incident }, members }) =>
    members.map((one) => ({ ...one, series_id: one.seriesId, start_time: one.start, end_time: one.end, incident })),
  );
  const incidentRows = all.map(({ incident }) => ({
    ...incident,
    incident: incident.id,
    start_time: Date.parse(incident.start),
    end_time: Date.parse(incident.end),
    has_ended: incident.hasEnded,
    is_new: incident.isNew,
  }));
  await Promise.all([
    writeTable(objects, state, anomalies, anomalyRows),
    writeTable(objects, state, incidents, incidentRows),
  ]);
}
