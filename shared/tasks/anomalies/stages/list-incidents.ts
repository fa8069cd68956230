import type { Settings } from "../../../core/settings/index.ts";
import { isoTime } from "../../../core/zone.ts";
import type { RunState } from "../../../engine/stage.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import { writeTable } from "../../../tables/write.ts";
import { commonTraits, describeIncident, describeSpan, type Population } from "../describe.ts";
import type { DetectionResult, Incident, IncidentReport } from "../result.ts";
import { DEFAULT_MIN_SCORE } from "../settings.ts";
import { anomalies, incidents } from "../tables.ts";
import { gather } from "./gather.ts";
import { loadReported, type Numbered, numberIncidents, saveReported } from "./reported.ts";
import { showIncidents } from "./shown.ts";
import { DETECTION_MANIFEST, FLEET, type Member, TRAIT_COUNTS } from "./slots.ts";

export interface Listed {
  readonly result: DetectionResult;
  readonly report: IncidentReport;
  readonly warnings: readonly string[];
}

const IN_RESULT = { top: 10, new: 100, seriesIds: 5 };

/** An incident as its row in the table has it. */
interface Summary extends Numbered {
  readonly start: number;
  readonly end: number;
  readonly hasEnded: boolean;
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
  const [fleet, { settings, roles }, before] = await Promise.all([
    FLEET.get(objects, state),
    DETECTION_MANIFEST.get(objects, state),
    loadReported(stores, state),
  ]);
  const { minScore = DEFAULT_MIN_SCORE, timezone } = settings;
  const { series, groups, warnings } = fleet
    ? await gather(objects, state, fleet, minScore)
    : { series: 0, groups: [], warnings: [] };
  const { numbered, reported } = numberIncidents(groups, before.reported);
  const population = { series, traitCounts: await countTraits(objects, state, numbered), idColumns: roles.id };
  const all = numbered.map((incident) => summarize(incident, population, settings));
  // Even an empty list is saved, or the next run would look for one in every earlier run.
  await Promise.all([writeTables(objects, state, all), saveReported(stores, state, reported)]);

  const fresh = all.filter(({ isNew }) => isNew);
  const leading = new Set([...all.slice(0, IN_RESULT.top), ...fresh.slice(0, IN_RESULT.new)]);
  return {
    result: {
      incidents: all.length,
      newIncidents: fresh.length,
      anomalies: all.reduce((total, { members }) => total + members.length, 0),
      topIncidents: [...leading].map((summary) => incidentOf(summary, timezone)),
    },
    report: {
      searched: fleet ? [fleet.from, fleet.until] : undefined,
      incidents: await showIncidents(objects, state, settings, all, (summary) => incidentOf(summary, timezone)),
    },
    warnings: [...warnings, ...(all.length > 0 ? before.warnings : [])],
  };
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

function summarize(incident: Numbered, population: Population, settings: Settings): Summary {
  const { members } = incident;
  const seriesIds = [...new Set(members.map(({ seriesId }) => seriesId))];
  return {
    ...incident,
    start: members.reduce((earliest, { start }) => Math.min(earliest, start), members[0].start),
    end: members.reduce((latest, { end }) => Math.max(latest, end), members[0].end),
    hasEnded: !members.some(({ ongoing }) => ongoing),
    seriesIds,
    share: Math.min(1, seriesIds.length / population.series),
    ...describeIncident(members, population, settings),
    score: members[0].score,
  };
}

function incidentOf(
  { id, start, end, hasEnded, seriesIds, share, description, score, isNew, members }: Summary,
  timezone: string,
): Incident {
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
    isNew,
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
  const incidentRows = all.map(({ id, start, end, hasEnded, seriesIds, share, description, score, isNew }) => ({
    incident: id,
    start_time: start,
    end_time: end,
    series: seriesIds.length,
    share,
    description,
    score,
    has_ended: hasEnded,
    is_new: isNew,
  }));
  await Promise.all([
    writeTable(objects, state, anomalies, anomalyRows),
    writeTable(objects, state, incidents, incidentRows),
  ]);
}
