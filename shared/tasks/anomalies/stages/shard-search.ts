import { group } from "d3-array";
import { type Anomaly, scoreOf } from "../../../analysis/detection/anomaly.ts";
import { type Detection, Detector } from "../../../analysis/detection/detector.ts";
import type { Exposure } from "../../../analysis/detection/fleet.ts";
import { SCORE, TRANSIENTS } from "../../../analysis/detection/parameters.ts";
import { type Piece, piecesOf } from "../../../analysis/detection/pieces.ts";
import { Scratch } from "../../../analysis/scratch.ts";
import { freeLargeArrays } from "../../../core/memory.ts";
import { Workspace } from "../../../core/workspace.ts";
import { Zone } from "../../../core/zone.ts";
import type { StoredSeries } from "../../../engine/input/blocks.ts";
import { mutedSpans } from "../../../engine/mutes.ts";
import type { RunState } from "../../../engine/stage.ts";
import { hashUnit } from "../../../math/random.ts";
import { firstAtLeast } from "../../../math/statistics.ts";
import { type Points, type Series, slicePoints, spanOf } from "../../../series/chunk.ts";
import { joinPieces } from "../../../series/track-set.ts";
import type { ObjectStore } from "../../../stores/stores.ts";
import type { RunningOut } from "../../forecast/result.ts";
import { runsOutSoon, soonestOf } from "../../forecast/running-out.ts";
import { DEFAULT_MIN_SCORE } from "../settings.ts";
import type { Baseline } from "./baselines.ts";
import { curvesAround } from "./charts.ts";
import { isMostlyIn, isMuted } from "./expected.ts";
import { followUp } from "./follow-up.ts";
import {
  type Candidate,
  CURVES,
  type DetectionManifest,
  FINDINGS,
  type Fleet,
  type Followed,
  lowestHashes,
  TRAIT_COUNTS,
} from "./slots.ts";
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

/** Gathers the candidates of one shard, series by series. */
export class ShardSearch {
  readonly #shard: number;
  readonly #fleet: Fleet;
  readonly #manifest: DetectionManifest;
  readonly #clusters: ReadonlyMap<string, number>;
  readonly #workspace = new Workspace();
  readonly #scratch = new Scratch(this.#workspace);
  readonly #detector: Detector;
  readonly #scales;
  readonly #peerCurves;
  readonly #watched;
  readonly #followed: Followed[] = [];
  readonly #runningOut: RunningOut[] = [];
  readonly #exposures = new Map<string, Exposure>();
  readonly #candidates: Candidate[] = [];
  readonly #curves = new Map<Candidate, Float64Array>();

  constructor(shard: number, fleet: Fleet, manifest: DetectionManifest, clusters: ReadonlyMap<string, number>) {
    this.#shard = shard;
    this.#fleet = fleet;
    this.#manifest = manifest;
    this.#clusters = clusters;
    this.#detector = new Detector(Zone.named(manifest.settings.timezone), this.#scratch);
    // Whoever gives --min-change knows better what matters.
    const isGiven = manifest.settings.minChange !== undefined;
    this.#scales = new Map(fleet.scales.map(([family, scale]) => [family, isGiven ? { ...scale, slight: 0 } : scale]));
    this.#peerCurves = new Map(fleet.peerCurves);
    this.#watched = group(fleet.watched, ({ seriesId }) => seriesId);
  }

  /** Returns whether the series is still reporting at the end of the input. */
  examine(subject: Subject, baseline?: Points): boolean {
    const since = subject.times[0];
    const earlier = baseline && slicePoints(baseline, 0, firstAtLeast(baseline.times, since));
    const points = earlier ? joinPieces([earlier, subject]) : subject;
    const pieces = piecesOf(points.times.length);
    let step = 0;
    for (const piece of pieces) {
      // A series that is not sliced keeps the array of times that it shares with others, and so their clock.
      step = this.#search(
        subject,
        since,
        pieces.length > 1 ? slicePoints(points, piece.from, piece.to) : points,
        piece,
      );
    }
    return this.#conclude(subject, points.times[0], points.times.length, step);
  }

  /** The same for a series that is read piece by piece. `subject` has only its last points. */
  async examineStored(subject: Subject, stored: StoredSeries): Promise<boolean> {
    const [since] = (await stored.read(0, 1)).times;
    let step = 0;
    for (const piece of piecesOf(stored.facts.points)) {
      step = this.#search(subject, since, await stored.read(piece.from, piece.to), piece);
      await freeLargeArrays();
    }
    return this.#conclude(subject, since, stored.facts.points, step);
  }

  /** Searches a piece of a series whose input starts at `since`. Returns its step, or 0 if it is too short to judge. */
  #search(subject: Subject, since: number, points: Points, piece: Piece): number {
    const { series, metric } = subject;
    const { until, peerGrid, holidays } = this.#fleet;
    const { times } = points;
    const curve =
      this.#peerCurves.get(peerKey(metric, this.#clusters.get(series.id))) ?? this.#peerCurves.get(peerKey(metric));
    const muted = membersOf(series).flatMap((member) => mutedSpans(this.#manifest, member));
    return this.#scratch.within(() => {
      const found = this.#detector.detect(points, {
        until: piece.ownTo === piece.to ? until : times[times.length - 1],
        series: this.#fleet.series,
        scale: this.#scales.get(familyOf(subject, this.#manifest)),
        peers: curve && { curve, grid: peerGrid },
        isNewcomer: piece.from === 0 && isLate(times[0], this.#fleet),
        unlearnt: [...muted, ...holidays].filter(
          ({ start, end }) => end >= times[0] && start <= times[times.length - 1],
        ),
      });
      if (!found) return 0;
      if (found.anomalies.length > 0) this.#keep(subject, since, found, this.#ownOf(subject, found, times, piece));
      if (piece.ownTo === piece.to) this.#follow(subject, since, found, points);
      if (piece.ownTo === piece.to && this.#isLive(subject, found.normal.clock.step))
        this.#runningOut.push(...runsOutSoon(series.id, metric, found.normal, this.#manifest, this.#scratch));
      return found.normal.clock.step;
    });
  }

  /** The anomalies that start in the piece's own part. */
  #ownOf(subject: Subject, { anomalies }: Detection, times: Float64Array, piece: Piece): Anomaly[] {
    const { from, to, ownFrom, ownTo } = piece;
    const isLast = ownTo === to;
    // What lasts to the end of a series that has stopped is over, unless it is that very silence.
    const goesOn = ({ kind, step }: Anomaly): boolean => isLast && (this.#isLive(subject, step) || kind === "silent");
    return anomalies
      .filter(({ start }) => start >= times[ownFrom - from] && (isLast || start < times[ownTo - from]))
      .map((anomaly) => (anomaly.ongoing && !goesOn(anomaly) ? { ...anomaly, ongoing: false } : anomaly));
  }

  #isLive({ times, series: { lineage } }: Subject, step: number): boolean {
    const last = lineage ? spanOf(lineage.members[lineage.members.length - 1])[1] : times[times.length - 1];
    return last + 3 * step >= this.#fleet.until;
  }

  /** Counts a series that could be judged, and returns whether it is live. */
  #conclude(subject: Subject, start: number, points: number, step: number): boolean {
    if (step === 0) return false;
    const exposure = this.#exposures.get(subject.metric) ?? { series: 0, seconds: 0, births: [] };
    exposure.series++;
    if (start > this.#fleet.from) exposure.births.push(start);
    exposure.seconds += Math.ceil((points * step) / 1000);
    this.#exposures.set(subject.metric, exposure);
    return this.#isLive(subject, step);
  }

  #matters(anomaly: Anomaly, { lineage }: Lasting, since: number): boolean {
    const { kind, start, observed, expected } = anomaly;
    // The time between a model's points and a prediction's is no silence, nor is that between one pod and the next.
    if (kind === "silent") return start > since && (!lineage || isMostlyIn(anomaly, lineage.shortages));
    return kind === "stuck" || Math.abs(observed - expected) >= (this.#manifest.settings.minChange ?? 0);
  }

  /** Adds those that matter, and charts the strongest. */
  #keep({ series, metric }: Subject, since: number, found: Detection, anomalies: readonly Anomaly[]): void {
    const mattering = anomalies.filter((one) => this.#matters(one, series, since));
    let charts = 0;
    for (const anomaly of mattering.sort((a, b) => b.deviations - a.deviations)) {
      const candidate = this.#candidateOf(series, metric, anomaly, placeOf(anomaly, since));
      const isCharted =
        candidate.place !== "past" &&
        (scoreOf(anomaly) >= DEFAULT_MIN_SCORE ||
          (anomaly.deviations >= CHARTS.leastDeviations && charts++ < CHARTS.perSeries));
      this.#candidates.push(candidate);
      if (isCharted) this.#curves.set(candidate, curvesAround(found, anomaly));
    }
  }

  /** Adds what earlier runs listed of the series, as it stands now. */
  #follow(subject: Subject, since: number, found: Detection, points: Points): void {
    const { series, metric } = subject;
    const { step } = found.normal.clock;
    for (const old of membersOf(series).flatMap(({ id }) => this.#watched.get(id) ?? [])) {
      const now = old.metric === metric && followUp(old, points, step);
      if (!now || now.end < since || !this.#matters(now, series, since)) continue;
      const anomaly = { ...now, ongoing: now.ongoing && (now.kind === "silent" || this.#isLive(subject, step)) };
      const { score, incident } = old;
      const followed = { ...this.#candidateOf(series, metric, anomaly, placeOf(anomaly, since)), score, incident };
      this.#followed.push(followed);
      this.#curves.set(followed, curvesAround(found, anomaly));
    }
  }

  /** For a series of the model that the input lacks. */
  miss({ id, metric, times, values, wasLive }: Baseline): void {
    const { from, until } = this.#fleet;
    const [last, step] = [times[times.length - 1], (times[times.length - 1] - times[0]) / (times.length - 1)];
    if (!wasLive || from < last || !(until - from >= 4 * step)) return;
    const anomaly: Anomaly = {
      start: from,
      end: until,
      step,
      kind: "silent",
      observed: Number.NaN,
      expected: values[values.length - 1],
      ratio: ABSENCE_RATIO,
      deviations: TRANSIENTS.ceiling * ABSENCE_RATIO,
      ongoing: true,
      strays: false,
    };
    this.#candidates.push(this.#candidateOf({ id, metric, tracks: [], attributes: {} }, metric, anomaly, "absent"));
  }

  /** In a lineage it is of the member that had most of it, or has it now. */
  #candidateOf(lasting: Lasting, metric: string, anomaly: Anomaly, place: Candidate["place"]): Candidate {
    const { kind, start, end, ongoing } = anomaly;
    const series = memberAt(lasting, kind === "silent" ? start : ongoing ? end : (start + end) / 2);
    const workload = workloadIdOf(lasting, this.#manifest);
    const id = workload ?? series.id;
    return {
      ...anomaly,
      seriesId: series.id,
      lineage: membersOf(lasting)[0].id,
      isOfWorkload: workload !== undefined,
      subject: `${id} ${metric}`,
      entity: entityOf({ ...series, id }, this.#manifest),
      metric,
      traits: traitsOf(series, this.#clusters.get(series.id), this.#manifest),
      isMuted: isMuted(anomaly, mutedSpans(this.#manifest, series)),
      place,
      shard: this.#shard,
      chartFrom: 0,
      chartTo: 0,
    };
  }

  async save(objects: ObjectStore, state: RunState, series: readonly Series[]): Promise<void> {
    this.#workspace.close();
    const counts = new Map<string, number>();
    for (const one of series) {
      for (const trait of traitsOf(one, this.#clusters.get(one.id), this.#manifest))
        counts.set(trait, (counts.get(trait) ?? 0) + 1);
    }
    const shard = this.#shard;
    const ranges =
      this.#curves.size > 0 ? await CURVES.at(shard).putMany(objects, state, [...this.#curves.values()]) : [];
    [...this.#curves.keys()].forEach((candidate, i) => {
      candidate.chartFrom = ranges[i].start;
      candidate.chartTo = ranges[i].end;
    });
    const findings = {
      series: series.length,
      sketch: lowestHashes(series.map(({ id }) => hashUnit(id))),
      exposures: [...this.#exposures],
      candidates: this.#candidates,
      followed: this.#followed,
      runningOut: soonestOf(this.#runningOut),
    };
    await Promise.all([
      FINDINGS.at(shard).put(objects, state, findings),
      TRAIT_COUNTS.at(shard).put(objects, state, {
        traits: [...counts.keys()],
        counts: Int32Array.from(counts.values()),
      }),
    ]);
  }
}
