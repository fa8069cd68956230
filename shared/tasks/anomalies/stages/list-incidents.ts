import type { Settings } from "../../../core/settings/index.ts";
import { isoTime } from "../../../core/zone.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import { writeTable } from "../../../tables/write.ts";
import { commonTraits, describeIncident, describeSpan, type Population } from "../describe.ts";
import { type DetectionResult, type Incident, type IncidentReport, isNews, isOpen, STATUSES } from "../result.ts";
import { DEFAULT_MIN_SCORE } from "../settings.ts";
import { anomalies, incidents } from "../tables.ts";
import { gather } from "./gather.ts";
import { type Numbered, numberIncidents } from "./numbering.ts";
import { loadReported, type Reported, type ReportedIncident, saveReported } from "./reported.ts";
import { showIncidents } from "./shown.ts";
import { DETECTION_MANIFEST, FLEET, type Member, TRAIT_COUNTS } from "./slots.ts";
import { BACKLOG_NEWS, joinSearched, type Standing, searchedBefore, standings } from "./statuses.ts";

export interface Listed {
  readonly result: DetectionResult;
  readonly report: IncidentReport;
  readonly warnings: readonly string[];
}

const IN_RESULT = { top: 10, news: 100, open: 100, seriesIds: 5 };

/** An incident as its row in the table has it. */
interface Summary extends Numbered, Standing {
  readonly isNew: boolean;
  readonly start: number;
  readonly end: number;
  /** The members that its description names, and then the others that did the same. */
  readonly named: readonly Member[];
  readonly seriesIds: readonly string[];
  readonly share: number;
  readonly description: string;
  readonly score: number;
}

/** Groups the shards' anomalies into incidents, numbers them, and writes both tables. */
export async function listIncidents(state: RunState, stores: Stores): Promise<Listed> {
  const { objects } = stores;
  const [fleet, { settings, roles, history, mutes = [] }, before] = await Promise.all([
    FLEET.get(objects, state),
    DETECTION_MANIFEST.get(objects, state),
    loadReported(stores, state),
  ]);
  const { minScore = DEFAULT_MIN_SCORE, timezone } = settings;
  const { series, groups, followed, sketch, runningOut, warnings } = fleet
    ? await gather(objects, state, fleet, minScore)
    : { series: 0, groups: [], followed: [], sketch: [], runningOut: [], warnings: [] };
  const { numbered, reported } = numberIncidents(groups, followed, before.reported);
  const now = fleet && { start: fleet.from, end: fleet.until, sketch };
  const earlier = now ? searchedBefore(before.reported, now) : undefined;
  const standingOf = standings(before.reported, {
    searched: earlier,
    newsFrom: now && history ? now.end - BACKLOG_NEWS : Number.NEGATIVE_INFINITY,
    muted: mutes.map(({ incident }) => incident),
  });
  const population = { series, traitCounts: await countTraits(objects, state, numbered), idColumns: roles.id };
  const all = numbered.map((incident) => summarize({ ...incident, ...standingOf(incident) }, population, settings));
  const after = now
    ? { ...reported, incidents: remembered(all, reported, before.reported), searched: joinSearched(earlier, now) }
    : before.reported;
  // Even an empty list is saved, or the next run would look for one in every earlier run.
  await Promise.all([writeTables(objects, state, all), saveReported(stores, state, after)]);

  const open = all.filter((one) => !isNews(one) && (isOpen(one.status) || isOpen(one.previousStatus)));
  const leading = new Set([
    ...all.slice(0, IN_RESULT.top),
    ...all.filter(isNews).slice(0, IN_RESULT.news),
    ...open.sort((a, b) => Number(b.hasJustEnded) - Number(a.hasJustEnded)).slice(0, IN_RESULT.open),
  ]);
  const count = (test: (one: Summary) => boolean): number => all.filter(test).length;
  const statuses = STATUSES.map((name) => [name, count(({ status }) => status === name)]);
  return {
    result: {
      incidents: all.length,
      newIncidents: count(({ isNew }) => isNew),
      statuses: Object.fromEntries(statuses),
      justEnded: count(({ hasJustEnded }) => hasJustEnded),
      searchedUntil: fleet && isoTime(fleet.until),
      hasMovedOn: Boolean(fleet && earlier && fleet.until > earlier.end),
      anomalies: all.reduce((total, { members }) => total + members.length, 0),
      topIncidents: [...leading].map((summary) => incidentOf(summary, timezone)),
      runningOut,
    },
    report: {
      searched: fleet ? [fleet.from, fleet.until] : undefined,
      incidents: await showIncidents(objects, state, settings, all, (summary) => incidentOf(summary, timezone)),
    },
    warnings: [...warnings, ...(all.length > 0 ? before.warnings : [])],
  };
}

/** The standing of each incident that still has an anomaly on record. */
function remembered(all: readonly Standing[], { anomalies }: Reported, before: Reported): ReportedIncident[] {
  const latest = new Map([...(before.incidents ?? []), ...all].map((incident) => [incident.id, incident]));
  return [...new Set(anomalies.map(({ incident }) => incident))]
    .flatMap((id) => latest.get(id) ?? [])
    .map(({ id, status, hasEnded, told }) => ({ id, status, hasEnded, told }));
}

/** Over all series, but only the traits that some incident's members have in common. */
async function countTraits(
  objects: ObjectStore,
  state: RunState,
  all: readonly Numbered[],
): Promise<Map<string, number>> {
  const totals = new Map(all.flatMap(({ members }) => commonTraits(members).map(([trait]) => [trait, 0])));
  for (let shard = 0; shard < state.shards && totals.size > 0; shard++) {
    const { traits, counts } = await TRAIT_COUNTS.at(shard).get(objects, state);
    for (const [i, trait] of traits.entries())
      if (totals.has(trait)) totals.set(trait, Number(totals.get(trait)) + counts[i]);
  }
  return totals;
}

function summarize(incident: Numbered & Standing, population: Population, settings: Settings): Summary {
  const { members } = incident;
  const seriesIds = [...new Set(members.map(({ seriesId }) => seriesId))];
  return {
    ...incident,
    start: members.reduce((earliest, { start }) => Math.min(earliest, start), members[0].start),
    end: members.reduce((latest, { end }) => Math.max(latest, end), members[0].end),
    isNew: incident.status === "new",
    seriesIds,
    share: Math.min(1, seriesIds.length / population.series),
    ...describeIncident(members, population, settings),
    score: members[0].score,
  };
}

function incidentOf(summary: Summary, timezone: string): Incident {
  const { id, start, end, hasEnded, seriesIds, share, description, score, members } = summary;
  const { status, isNew, previousStatus, hasJustEnded } = summary;
  return {
    id,
    start: isoTime(start),
    end: isoTime(end),
    hasEnded,
    when: describeSpan({ start, end, step: members[0].step, ongoing: !hasEnded }, timezone),
    series: seriesIds.length,
    seriesIds: seriesIds.slice(0, IN_RESULT.seriesIds),
    share,
    description,
    score,
    status,
    isNew,
    previousStatus,
    hasJustEnded,
  };
}

async function writeTables(objects: ObjectStore, state: RunState, all: readonly Summary[]): Promise<void> {
  const anomalyRows = all.flatMap(({ id, members }) =>
    members.map(({ seriesId, metric, start, end, kind, observed, expected, score }) => ({
      series_id: seriesId,
      metric,
      start_time: start,
      end_time: end,
      kind,
      observed,
      expected,
      score,
      incident: id,
    })),
  );
  const incidentRows = all.map(({ id, start, end, hasEnded, seriesIds, share, description, score, status, isNew }) => ({
    incident: id,
    start_time: start,
    end_time: end,
    series: seriesIds.length,
    share,
    description,
    score,
    has_ended: hasEnded,
    status,
    is_new: isNew,
  }));
  await Promise.all([
    writeTable(objects, state, anomalies, anomalyRows),
    writeTable(objects, state, incidents, incidentRows),
  ]);
}
