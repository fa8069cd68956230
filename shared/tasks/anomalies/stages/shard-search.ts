import { group } from "d3-array";
import { type Anomaly, scoreOf } from "../../../analysis/detection/anomaly.ts";
import { Detector } from "../../../analysis/detection/detector.ts";
import type { Exposure } from "../../../analysis/detection/fleet.ts";
import { SCORE, TRANSIENTS } from "../../../analysis/detection/parameters.ts";
import { type Piece, piecesOf } from "../../../analysis/detection/pieces.ts";
import { Scratch } from "../../../analysis/scratch.ts";
import { freeLargeArrays } from "../../../core/memory.ts";
import { Workspace } from "../../../core/workspace.ts";
import { Zone } from "../../../core/zone.ts";
import { mutedSpans } from "../../../engine/mutes.ts";
import { type Points, spanOf } from "../../../series/chunk.ts";
import { runsOutSoon } from "../../forecast/running-out.ts";
import type { Curves } from "../result.ts";
import type { Baseline } from "./baselines.ts";
import { curvesAround } from "./charts.ts";
import { isMostlyIn, isMuted } from "./expected.ts";
import { followUp } from "./follow-up.ts";
import type { Candidate, DetectionManifest, Findings, Fleet } from "./slots.ts";
import {
  entityOf,
  familyOf,
  type Lasting,
  memberAt,
  membersOf,
  type Subject,
  traitsOf,
  workloadIdOf,
} from "./subjects.ts";
import { isLate, peerKey } from "./survey.ts";

/** What is listed on its own gets a chart, and so do a series' strongest few others, which might be listed in company. */
const CHARTS = { perSeries: 8, leastDeviations: 4 };
/** Enough to be listed, and less than a silence that was seen to begin. */
const ABSENCE_RATIO = 1.1 * SCORE.listedRatio;

const placeOf = ({ start, end, step }: Anomaly, since: number): Candidate["place"] =>
  end < since ? "past" : start <= since + 2 * step ? "edge" : "within";

type Read = (from: number, to: number) => Points | Promise<Points>;

export interface ShardSearch {
  readonly findings: Pick<Findings, "candidates" | "followed" | "runningOut">;
  readonly exposures: ReadonlyMap<string, Exposure>;
  readonly curves: ReadonlyMap<Candidate, Curves>;
  /** Searches so many points, of which those from `since` on are the input's. Tells whether the series still reports. */
  examine(subject: Subject, count: number, read: Read, since?: number): Promise<boolean>;
  /** For a series of the model that the input lacks. */
  miss(baseline: Baseline): void;
  close(): void;
}

/** Gathers the candidates of one shard, series by series. */
export function shardSearch(fleet: Fleet, manifest: DetectionManifest, clusters: Map<string, number>): ShardSearch {
  const { minChange, timezone } = manifest.settings;
  const workspace = new Workspace();
  const scratch = new Scratch(workspace);
  const detector = new Detector(Zone.named(timezone), scratch);
  // Whoever gives --min-change knows better what matters.
  const given = minChange === undefined ? {} : { slight: 0 };
  const scales = new Map(fleet.scales.map(([family, scale]) => [family, { ...scale, ...given }]));
  const [peerCurves, watched] = [new Map(fleet.peerCurves), group(fleet.watched, ({ seriesId }) => seriesId)];
  const findings: ShardSearch["findings"] = { candidates: [], followed: [], runningOut: [] };
  const [exposures, curves] = [new Map<string, Exposure>(), new Map<Candidate, Curves>()];

  async function examine(subject: Subject, count: number, read: Read, since?: number): Promise<boolean> {
    let [start, step] = [Number.POSITIVE_INFINITY, 0];
    for (const piece of piecesOf(count)) {
      if (piece.to - piece.from < count) await freeLargeArrays();
      const points = await read(piece.from, piece.to);
      start = Math.min(start, points.times[0]);
      step = scratch.within(() => search(subject, since ?? start, points, piece));
    }
    if (step === 0) return false;
    const exposure = exposures.get(subject.metric) ?? { series: 0, seconds: 0, births: [] };
    exposure.series++;
    if (start > fleet.from) exposure.births.push(start);
    exposure.seconds += Math.ceil((count * step) / 1000);
    exposures.set(subject.metric, exposure);
    return isLive(subject, step);
  }

  /** Searches one piece. Returns its step, or 0 if it is too short to judge. */
  function search(subject: Subject, since: number, points: Points, { from, to, ownFrom, ownTo }: Piece): number {
    const [{ series, metric }, { times }] = [subject, points];
    const [last, isLast] = [times[times.length - 1], ownTo === to];
    const curve = peerCurves.get(peerKey(metric, clusters.get(series.id))) ?? peerCurves.get(peerKey(metric));
    const muted = membersOf(series).flatMap((member) => mutedSpans(manifest, member));
    const found = detector.detect(points, {
      until: isLast ? fleet.until : last,
      series: fleet.series,
      scale: scales.get(familyOf(subject, manifest)),
      peers: curve && { curve, grid: fleet.peerGrid },
      isNewcomer: from === 0 && isLate(times[0], fleet),
      unlearnt: [...muted, ...fleet.holidays].filter(({ start, end }) => end >= times[0] && start <= last),
    });
    if (!found) return 0;

    // What lasts to the end of a series that has stopped is over, unless it is that very silence.
    const asItStands = (one: Anomaly): Candidate => {
      const ongoing = one.ongoing && isLast && (one.kind === "silent" || isLive(subject, one.step));
      return candidateOf(series, metric, { ...one, ongoing }, placeOf(one, since));
    };
    const isOwn = ({ start }: Anomaly): boolean => start >= times[ownFrom - from] && !(start >= times[ownTo - from]);
    const own = found.anomalies.filter((one) => isOwn(one) && matters(one, series, since));
    let charts = 0;
    for (const one of own.sort((a, b) => b.deviations - a.deviations).map(asItStands)) {
      findings.candidates.push(one);
      if (one.place === "past") continue;
      if (scoreOf(one) >= SCORE.listed || (one.deviations >= CHARTS.leastDeviations && charts++ < CHARTS.perSeries))
        curves.set(one, curvesAround(found, one));
    }
    const { step } = found.normal.clock;
    if (!isLast) return step;

    for (const old of membersOf(series).flatMap(({ id }) => watched.get(id) ?? [])) {
      const now = old.metric === metric && followUp(old, points, step);
      if (!now || now.end < since || !matters(now, series, since)) continue;
      const followed = { ...asItStands(now), score: old.score, incident: old.incident };
      findings.followed.push(followed);
      curves.set(followed, curvesAround(found, now));
    }
    if (isLive(subject, step))
      findings.runningOut.push(...runsOutSoon({ id: series.id, metric }, found.normal, manifest, scratch));
    return step;
  }

  function isLive({ times, series: { lineage } }: Subject, step: number): boolean {
    const last = lineage ? spanOf(lineage.members[lineage.members.length - 1])[1] : times[times.length - 1];
    return last + 3 * step >= fleet.until;
  }

  function matters(anomaly: Anomaly, { lineage }: Lasting, since: number): boolean {
    const { kind, start, observed, expected } = anomaly;
    // The time between a model's points and a prediction's is no silence, nor is that between one pod and the next.
    if (kind === "silent") return start > since && (!lineage || isMostlyIn(anomaly, lineage.shortages));
    return kind === "stuck" || Math.abs(observed - expected) >= (minChange ?? 0);
  }

  function miss({ id, metric, times, values, wasLive }: Baseline): void {
    const { from: start, until: end } = fleet;
    const [last, step] = [times[times.length - 1], (times[times.length - 1] - times[0]) / (times.length - 1)];
    if (!wasLive || start < last || !(end - start >= 4 * step)) return;
    const silence = { kind: "silent", start, end, step, ongoing: true, strays: false, observed: Number.NaN } as const;
    const strength = { ratio: ABSENCE_RATIO, deviations: TRANSIENTS.ceiling * ABSENCE_RATIO };
    const anomaly = { ...silence, ...strength, expected: values[values.length - 1] };
    findings.candidates.push(candidateOf({ id, metric, tracks: [], attributes: {} }, metric, anomaly, "absent"));
  }

  /** In a lineage it is of the member that had most of it, or has it now. */
  function candidateOf(lasting: Lasting, metric: string, anomaly: Anomaly, place: Candidate["place"]): Candidate {
    const { kind, start, end, ongoing } = anomaly;
    const series = memberAt(lasting, kind === "silent" ? start : ongoing ? end : (start + end) / 2);
    const workload = workloadIdOf(lasting, manifest);
    const id = workload ?? series.id;
    return {
      ...anomaly,
      seriesId: series.id,
      lineage: membersOf(lasting)[0].id,
      isOfWorkload: workload !== undefined,
      subject: `${id} ${metric}`,
      entity: entityOf({ ...series, id }, manifest),
      metric,
      traits: traitsOf(series, clusters.get(series.id), manifest),
      isMuted: isMuted(anomaly, mutedSpans(manifest, series)),
      place,
    };
  }

  return { findings, exposures, curves, examine, miss, close: () => workspace.close() };
}
