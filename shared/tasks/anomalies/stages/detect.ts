import { Zone } from "../../../core/zone.ts";
import { ASSEMBLED, readChunks } from "../../../engine/input/assemble.ts";
import type { Manifest } from "../../../engine/input/plan.ts";
import { Slot } from "../../../engine/scratch.ts";
import type { RunState } from "../../../engine/stage.ts";
import { hashUnit } from "../../../math/random.ts";
import { type Points, type Series, slicePoints } from "../../../series/chunk.ts";
import { joinPieces } from "../../../series/track-set.ts";
import type { ObjectStore, Stores } from "../../../stores/stores.ts";
import { DEFAULT_MIN_SCORE, type DetectionSettings } from "../settings.ts";
import { type Anomaly, directionOf, leastDeviationsAmong } from "../statistics/anomaly.ts";
import { firstAtLeast } from "../statistics/arrays.ts";
import type { Groupable } from "../statistics/bursts.ts";
import type { Judged } from "../statistics/departures.ts";
import { detectIn } from "../statistics/detector.ts";
import type { Exposure } from "../statistics/fleet-habits.ts";
import { piecesOf } from "../statistics/pieces.ts";
import { type Baseline, hashRangeOf, loadBaselines, saveBaselines } from "./baselines.ts";
import { CURVES, type Curves, curvesAround } from "./charts.ts";
import { readClusters } from "./clusters.ts";
import { entityOf, familyOf, rejoin, type Subject, subjectMaker, traitsOf } from "./subjects.ts";
import { DETECTION_MANIFEST, FLEET, type Fleet, peerKey } from "./survey.ts";

export interface Candidate extends Groupable {
  readonly metric: string;
  readonly traits: readonly string[];
  /**
   * Where it lies in its series' input: `past` if only in the points that the model kept, and `edge` if it is there from
   * the start, so that it may have begun earlier. `absent` is for a series of the model that the input lacks.
   */
  readonly place: "past" | "edge" | "within" | "absent";
  readonly shard: number;
  /** The bytes of its chart in the shard's `CURVES`; both 0 if it has none. */
  chartFrom: number;
  chartTo: number;
}

export interface ShardFindings {
  readonly series: number;
  /** By metric. */
  readonly exposures: readonly (readonly [string, Exposure])[];
  readonly candidates: readonly Candidate[];
}

export const FINDINGS = new Slot<ShardFindings>("candidates");
/** How many of a shard's series have each trait. */
export const TRAIT_COUNTS = new Slot<{ readonly traits: readonly string[]; readonly counts: Int32Array }>("traits");

/** Finds the candidates in one shard, and keeps its recent points for predictions. */
export function detect(state: RunState, shard: number, stores: Stores): Promise<void> {
  return searchShard(state, shard, stores, async (search, subjects) => {
    const live = Uint8Array.from(subjects, (subject) => Number(search.examine(subject)));
    await saveBaselines(stores.objects, state, shard, subjects, live);
  });
}

/** The same for a prediction, with the points that the model's run kept before each series' own. */
export function detectByModel(state: RunState, shard: number, stores: Stores): Promise<void> {
  return searchShard(state, shard, stores, async (search, subjects, { settings, derivedMetrics }) => {
    const keyOf = (id: string, metric: string): string => JSON.stringify([id, metric]);
    const waiting = new Map(subjects.map((subject) => [keyOf(subject.series.id, subject.metric), subject]));
    // Series are dealt to shards by the hash of their id, unless metrics that derive from one another must stay together.
    const range = derivedMetrics
      ? hashRangeOf(subjects.map(({ series }) => series.id))
      : [shard / state.shards, (shard + 1) / state.shards];
    for await (const baselines of loadBaselines(
      stores.objects,
      { job: state.job, runId: String(settings.run) },
      range,
    )) {
      for (const baseline of baselines) {
        const key = keyOf(baseline.id, baseline.metric);
        const subject = waiting.get(key);
        waiting.delete(key);
        if (subject) search.examine(subject, baseline);
        else if (!derivedMetrics && Math.floor(hashUnit(baseline.id) * state.shards) === shard) search.miss(baseline);
      }
    }
    for (const subject of waiting.values()) search.examine(subject);
  });
}

type DetectionManifest = Manifest<DetectionSettings>;

async function searchShard(
  state: RunState,
  shard: number,
  stores: Stores,
  examineAll: (search: ShardSearch, subjects: readonly Subject[], manifest: DetectionManifest) => Promise<void>,
): Promise<void> {
  const { objects } = stores;
  const fleet = await FLEET.get(objects, state);
  if (!fleet) return;
  const [manifest, assembled, clusters] = await Promise.all([
    DETECTION_MANIFEST.get(objects, state),
    ASSEMBLED.at(shard).get(objects, state),
    readClusters(objects, state, shard),
  ]);
  const series = rejoin((await readChunks(state, shard, assembled, stores)).chunks);
  const subjects = series.flatMap(subjectMaker(manifest, fleet.regridding)).filter(({ times }) => times.length > 0);
  const search = new ShardSearch(shard, fleet, manifest, clusters);
  await examineAll(search, subjects, manifest);
  await search.save(objects, state, series);
}

/** A series' strongest few candidates get a chart, if they might be listed. */
const CHARTS = { perSeries: 8, leastEvidence: 1 };
/** Enough to be listed, and less than a silence that was seen to begin. */
const ABSENCE_SCORE = 1.2 * DEFAULT_MIN_SCORE;

/** Gathers the candidates of one shard, series by series. */
class ShardSearch {
  readonly #shard: number;
  readonly #fleet: Fleet;
  readonly #manifest: DetectionManifest;
  readonly #clusters: ReadonlyMap<string, number>;
  readonly #trivialChanges;
  readonly #peerCurves;
  readonly #exposures = new Map<string, Exposure>();
  readonly #candidates: Candidate[] = [];
  readonly #curves = new Map<Candidate, Curves>();

  constructor(shard: number, fleet: Fleet, manifest: DetectionManifest, clusters: ReadonlyMap<string, number>) {
    this.#shard = shard;
    this.#fleet = fleet;
    this.#manifest = manifest;
    this.#clusters = clusters;
    // Whoever gives --min-change knows better what matters.
    this.#trivialChanges = new Map(manifest.settings.minChange === undefined ? fleet.trivialChanges : []);
    this.#peerCurves = new Map(fleet.peerCurves);
  }

  /** Returns whether the series is still reporting at the end of the input. */
  examine(subject: Subject, baseline?: Points): boolean {
    const { series, metric, times } = subject;
    const { until, peerGrid } = this.#fleet;
    const { timezone } = this.#manifest.settings;
    const earlier = baseline && slicePoints(baseline, 0, firstAtLeast(baseline.times, times[0]));
    const points = earlier ? joinPieces([earlier, subject]) : subject;
    const curve =
      this.#peerCurves.get(peerKey(metric, this.#clusters.get(series.id))) ?? this.#peerCurves.get(peerKey(metric));
    const surroundings = {
      zone: Zone.named(timezone),
      until,
      leastDeviations: leastDeviationsAmong(this.#fleet.series),
      trivial: this.#trivialChanges.get(familyOf(subject, this.#manifest)) ?? 0,
      peers: curve && { curve, grid: peerGrid },
    };
    let step = 0;
    let isLive = false;
    for (const { points: part, from, to, isLast } of piecesOf(points)) {
      const found = detectIn(
        part,
        isLast ? surroundings : { ...surroundings, until: part.times[part.times.length - 1] },
      );
      if (!found) return false;
      step = found.judged.step;
      isLive = times[times.length - 1] + 3 * step >= until;
      // What lasts to the end of a series that has stopped is over, unless it is that very silence.
      const goesOn = ({ kind }: Anomaly): boolean => isLast && (isLive || kind === "silent");
      const own = found.anomalies
        .filter(({ start }) => start >= from && start < to)
        .map((anomaly) => (anomaly.ongoing && !goesOn(anomaly) ? { ...anomaly, ongoing: false } : anomaly));
      this.#keep(subject, found.judged, own);
    }
    const exposure = this.#exposures.get(metric) ?? { series: 0, seconds: 0 };
    exposure.series++;
    exposure.seconds += Math.ceil((points.times.length * step) / 1000);
    this.#exposures.set(metric, exposure);
    return isLive;
  }

  /** Adds those that matter, and charts the strongest. */
  #keep({ series, metric, times }: Subject, judged: Judged, anomalies: readonly Anomaly[]): void {
    const { minChange = 0 } = this.#manifest.settings;
    const matters = ({ kind, start, observed, expected }: Anomaly): boolean =>
      // The time between a model's points and a prediction's is no silence.
      kind === "silent" ? start > times[0] : directionOf(kind) === 0 || Math.abs(observed - expected) >= minChange;
    let charts = 0;
    for (const anomaly of anomalies.filter(matters).sort((a, b) => b.evidence - a.evidence)) {
      const { start, end, step, evidence, score } = anomaly;
      const place = end < times[0] ? "past" : start <= times[0] + 2 * step ? "edge" : "within";
      const isCharted =
        place !== "past" &&
        (evidence >= CHARTS.leastEvidence || score >= DEFAULT_MIN_SCORE) &&
        charts++ < CHARTS.perSeries;
      const candidate = this.#add(series, metric, anomaly, place);
      if (isCharted) this.#curves.set(candidate, curvesAround(judged, anomaly));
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
      score: ABSENCE_SCORE,
      evidence: ABSENCE_SCORE / 2,
      ongoing: true,
      blip: 0,
    };
    this.#add({ id, metric, tracks: [], attributes: {} }, metric, anomaly, "absent");
  }

  #add(series: Series, metric: string, anomaly: Anomaly, place: Candidate["place"]): Candidate {
    const { start, end, step, kind, observed, expected, score, evidence, ongoing, blip } = anomaly;
    const candidate = {
      start,
      end,
      step,
      kind,
      observed,
      expected,
      score,
      evidence,
      ongoing,
      blip,
      seriesId: series.id,
      entity: entityOf(series, this.#manifest),
      metric,
      traits: traitsOf(series, this.#clusters.get(series.id), this.#manifest),
      place,
      shard: this.#shard,
      chartFrom: 0,
      chartTo: 0,
    };
    this.#candidates.push(candidate);
    return candidate;
  }

  async save(objects: ObjectStore, state: RunState, series: readonly Series[]): Promise<void> {
    const counts = new Map<string, number>();
    for (const one of series) {
      for (const trait of traitsOf(one, this.#clusters.get(one.id), this.#manifest))
        counts.set(trait, (counts.get(trait) ?? 0) + 1);
    }
    const shard = this.#shard;
    const ranges =
      this.#curves.size > 0 ? await CURVES.at(shard).putMany(objects, state, [...this.#curves.values()]) : [];
    for (const [i, candidate] of [...this.#curves.keys()].entries())
      [candidate.chartFrom, candidate.chartTo] = [ranges[i].start, ranges[i].end];
    const findings = { series: series.length, exposures: [...this.#exposures], candidates: this.#candidates };
    await Promise.all([
      FINDINGS.at(shard).put(objects, state, findings),
      TRAIT_COUNTS.at(shard).put(objects, state, {
        traits: [...counts.keys()],
        counts: Int32Array.from(counts.values()),
      }),
    ]);
  }
}
