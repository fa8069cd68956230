import { byTimes } from "../../../analysis/by-times.ts";
import { compare, profileOf, type Subject } from "../../../analysis/causes/difference.ts";
import { type Course, hasChanged } from "../../../analysis/causes/move.ts";
import type { Finding } from "../../../analysis/causes/suspect.ts";
import { clockOf } from "../../../analysis/normal/clock.ts";
import { Scratch } from "../../../analysis/scratch.ts";
import { labelsByConvention, workloadOf } from "../../../analysis/workloads/labels.ts";
import { Zone } from "../../../core/zone.ts";
import { readLineages } from "../../../engine/input/workloads.ts";
import type { Totals } from "../../../engine/run-summary.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { firstAtLeast } from "../../../math/statistics.ts";
import { LABELLED } from "../../../read/formats/measurement.ts";
import { slicePoints } from "../../../series/chunk.ts";
import { labelsOf } from "../../../series/labels.ts";
import { joinPieces } from "../../../series/track-set.ts";
import type { ByteRange, Stores } from "../../../stores/stores.ts";
import { joinLineages, type Lasting } from "../../anomalies/stages/subjects.ts";
import { readShard } from "../../per-series.ts";
import { thinnedCurves } from "../../thinned.ts";
import type { ExplainSettings } from "../settings.ts";
import { MOMENT } from "./plan.ts";

/** `charts` says where the course of each finding that has changed is among the shard's `COURSES`. */
export const FINDINGS = new Slot<Totals & { findings: Finding[]; charts: (ByteRange & { id: string })[] }>("findings");
export const COURSES = new Slot<Course>("courses");

/** About the pixels across a chart. */
const DRAWN = 500;

export async function compareShard(state: RunState, shard: number, stores: Stores): Promise<void> {
  const { objects } = stores;
  const [moment, lineages] = await Promise.all([MOMENT.get(objects, state), readLineages(objects, state, shard)]);
  const { manifest, chunks, totals } = await readShard<ExplainSettings>(state, shard, stores);
  const { settings, roles } = manifest;
  const scratch = new Scratch(stores.workspace);
  const sharedClock = byTimes((times) => clockOf(times, Zone.named(settings.timezone)));
  const findings: Finding[] = [];
  const courses: Course[] = [];
  const add = (series: Lasting): void => {
    const subject = subjectOf(series);
    const compared = compare(subject, moment, sharedClock, scratch);
    if (!compared) return;
    const [{ course, ...difference }, labels] = [compared, labelsOf(series, roles)];
    // An attribute, such as a unit, may differ within an entity. A monitoring system's attributes are its id.
    const identifying = roles.id.includes(LABELLED.labels) ? labels : labelsOf({ ...series, attributes: {} }, roles);
    if (hasChanged(difference)) courses.push(thinnedCurves(course, DRAWN));
    findings.push({
      ...difference,
      id: series.id,
      metricName: series.metric,
      labels,
      workload: workloadOf(series.lineage?.workload ?? identifying, labelsByConvention([{ labels }])),
      points: subject.times.length - firstAtLeast(subject.times, moment.at),
      profile: hasChanged(difference) || settings.target ? profileOf(course, moment) : [],
    });
  };
  for (const one of joinLineages(chunks, lineages, moment.end)) scratch.within(() => add(one));
  const ranges = await COURSES.at(shard).putMany(objects, state, courses);
  const charts = findings.filter(hasChanged).map(({ id }, i) => ({ id, ...ranges[i] }));
  await FINDINGS.at(shard).put(objects, state, { ...totals, findings, charts });
}

/** A successor's first points stay in, since they are what a deploy is judged by. */
function subjectOf({ tracks, lineage }: Lasting): Subject {
  if (!lineage) return tracks[0];
  const { members, shortages } = lineage;
  const pieces = members.map(({ tracks: [own] }, i) =>
    slicePoints(own, 0, firstAtLeast(own.times, members[i + 1]?.tracks[0].times[0] ?? Number.POSITIVE_INFINITY)),
  );
  const isMissed = (from: number, to: number): boolean => shortages.some(({ start, end }) => start < to && end > from);
  return { ...joinPieces(pieces), isMissed };
}
