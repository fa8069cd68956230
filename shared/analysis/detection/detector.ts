// All the candidates of one series: its model is fitted, and each kind of departure from it is looked for.

import type { Zone } from "../../core/zone.ts";
import { firstAtLeast } from "../../math/statistics.ts";
import type { Points } from "../../series/chunk.ts";
import { byTimes } from "../by-times.ts";
import { type Clock, clockOf } from "../normal/clock.ts";
import { errorByPeers } from "../normal/kernel/model.wasm.ts";
import { fitNormal, type Normal } from "../normal/normal.ts";
import { curveAt, type PeerCurve, type TimeGrid } from "../normal/peers.ts";
import { project, surprisesOf } from "../normal/projection.ts";
import { medianOfThree } from "../robust.ts";
import type { Scratch } from "../scratch.ts";
import type { Anomaly, Departure } from "./anomaly.ts";
import { withChanges } from "./changes.ts";
import { findErratic } from "./erratic.ts";
import { asItMatters, type MetricScale, type Overview, overviewOf, slightFor } from "./matters.ts";
import { findSilences, findStuck, type Outage } from "./outages.ts";
import { SCORE, SERIES, STRAYS, TRANSIENTS } from "./parameters.ts";
import { findTransients } from "./transients.ts";

/** What is known about a series from outside it. */
export interface Surroundings {
  /** When the input ends. */
  readonly until: number;
  /** How many series it has. */
  readonly series: number;
  readonly scale?: MetricScale;
  readonly peers?: { readonly curve: PeerCurve; readonly grid: TimeGrid };
  /** Whether the series joined its peers late. */
  readonly isNewcomer?: boolean;
  /** Spans that are judged, but not learnt as normal. */
  readonly unlearnt?: readonly { readonly start: number; readonly end: number }[];
}

export interface Detection {
  readonly anomalies: readonly Anomaly[];
  /** It lacks the points at which the series was stuck. */
  readonly normal: Normal;
  /** The model by which strays were found. */
  readonly byPeers?: Normal;
}

/** Searches one series after another. It keeps what follows from the last ones' times, since the next often has the same. */
export class Detector {
  readonly #scratch: Scratch;
  readonly #clockOf: (times: Float64Array) => Clock;
  readonly #curvesAt = byTimes(() => new Map<PeerCurve, PeerCurve | undefined>());

  constructor(zone: Zone, scratch: Scratch) {
    this.#scratch = scratch;
    this.#clockOf = byTimes((times) => clockOf(times, zone));
  }

  /** Weak candidates are included. Undefined for a series that is too short to judge. */
  detect(points: Points, surroundings: Surroundings): Detection | undefined {
    if (points.times.length < SERIES.leastPoints) return undefined;
    const { until, series, scale, peers, isNewcomer, unlearnt = [] } = surroundings;
    const scratch = this.#scratch;
    const whole = this.#clockOf(points.times);
    const stuck = findStuck(points.times, points.values);
    // The repeats would teach it a wrong rhythm.
    const { times, values } = without(
      points,
      stuck.map(({ start, end }) => ({ start: start + 1, end })),
    );
    const clock = this.#clockOf(times);
    const curve = peers && this.#curveOf(peers, times);
    const isYoung = clock.span < SERIES.ownRhythmFrom;
    const normal = this.#fit({ times, values }, clock, isYoung ? curve : undefined, unlearnt);

    // Among so many series, normal noise reaches this many deviations somewhere at every step, so less is no evidence.
    const least = Math.max(TRANSIENTS.excursion, Math.sqrt(2 * Math.log(Math.max(1, series / 2))));
    let overview: Overview | undefined;
    const seen = (): Overview => {
      overview ??= overviewOf(normal, scratch);
      return overview;
    };
    const search = (model: Normal, least: number): Departure[] =>
      findDepartures(model, least, scratch).flatMap((one) => asItMatters(one, normal, seen(), scale));
    const byPeers = curve && !isYoung ? fitByPeers(normal, curve, scratch) : undefined;
    const [own, strays] = toldOnce(search(normal, least), byPeers ? search(byPeers, TRANSIENTS.ceiling) : []);
    const newcomer = isNewcomer && scale?.range ? unlikeItsPeers(values, scale.range, scratch) : [];

    const { step } = whole;
    const anomalyOf = ({ first, last, ...rest }: Departure, strays: boolean): Anomaly => ({
      ...rest,
      start: times[first],
      end: times[last],
      step,
      ongoing: last === times.length - 1,
      strays,
    });
    const outageOf = (kind: "silent" | "stuck", { start, end, ratio }: Outage): Anomaly => ({
      kind,
      observed: kind === "stuck" ? points.values[firstAtLeast(points.times, start)] : Number.NaN,
      expected: project(normal, Float64Array.of(start)).expected[0],
      ratio,
      deviations: TRANSIENTS.ceiling * ratio,
      start,
      end,
      step,
      ongoing: end >= points.times[points.times.length - 1],
      strays: false,
    });
    const anomalies = [
      ...[...own, ...newcomer].map((one) => anomalyOf(one, false)),
      ...strays.map((one) => anomalyOf(one, true)),
      ...findSilences(whole, until).map((outage) => outageOf("silent", outage)),
      // That an idle series keeps still is no news.
      ...stuck
        .filter(() => seen().routineRange > slightFor(normal, 0, 1, scale))
        .map((outage) => outageOf("stuck", outage)),
    ];
    return { anomalies, normal, byPeers };
  }

  #curveOf({ curve, grid }: NonNullable<Surroundings["peers"]>, times: Float64Array): PeerCurve | undefined {
    const curves = this.#curvesAt(times);
    if (!curves.has(curve)) curves.set(curve, curveAt(times, curve, grid));
    return curves.get(curve);
  }

  /** What is not to be learnt is replaced by what the rest would have expected there. */
  #fit(points: Points, clock: Clock, peers: PeerCurve | undefined, unlearnt: Spans): Normal {
    const { times, values } = points;
    const rest = without(points, unlearnt);
    if (rest.times.length === times.length || rest.times.length < SERIES.leastPoints)
      return fitNormal(values, clock, this.#scratch, peers);
    const normal = fitNormal(rest.values, this.#clockOf(rest.times), this.#scratch);
    const { expected } = project(normal, times);
    const filled = values.map((value, i) => (isWithin(times[i], unlearnt) ? expected[i] : value));
    const refitted = fitNormal(filled, clock, this.#scratch, peers);
    return { ...refitted, values, surprises: surprisesOf(refitted, points, refitted) };
  }
}

type Spans = NonNullable<Surroundings["unlearnt"]>;

const isWithin = (time: number, spans: Spans): boolean => spans.some(({ start, end }) => time >= start && time <= end);

function without(points: Points, spans: Spans): Points {
  if (spans.length === 0) return points;
  const isKept = (_: number, i: number): boolean => !isWithin(points.times[i], spans);
  return { times: points.times.filter(isKept), values: points.values.filter(isKept) };
}

const overlap = (a: Departure, b: Departure, margin = 0): boolean =>
  a.first <= b.last + margin && b.first <= a.last + margin;

/** The model by the peers' curve, if that fits the series better than its own rhythm does. */
function fitByPeers(
  { values, clock, expected, noise }: Normal,
  curve: PeerCurve,
  scratch: Scratch,
): Normal | undefined {
  const most = clock.span < STRAYS.ownWeekFrom ? Number.POSITIVE_INFINITY : STRAYS.gain;
  const normal =
    errorByPeers(curve.median, values, expected) < most ? fitNormal(values, clock, scratch, curve) : undefined;
  return normal && normal.noise.usual < noise.usual ? normal : undefined;
}

/** What shows against both a series' past and its peers is told by its past, unless only the peers make it certain. */
function toldOnce(own: Departure[], strays: Departure[]): [own: Departure[], strays: Departure[]] {
  const covers = (one: Departure, stray: Departure): boolean =>
    overlap(one, stray, STRAYS.lag) &&
    one.ratio > medianOfThree(SCORE.listedRatio, stray.ratio, SCORE.certain * SCORE.listedRatio);
  const kept = strays.filter((stray) => !own.some((one) => covers(one, stray)));
  return [own.filter((one) => one.ratio < SCORE.listedRatio || !kept.some((stray) => overlap(one, stray))), kept];
}

/** One event may show in several ways. It is told once, by the kind that describes it best. */
function findDepartures(normal: Normal, leastDeviations: number, scratch: Scratch): Departure[] {
  const departuresOf = (model: Normal): Departure[] =>
    withChanges(findTransients(model, leastDeviations, scratch), model, scratch);
  const departures = departuresOf(normal);
  const erratic = findErratic(normal, scratch);
  if (!erratic?.noise) return departures;
  const { first, last, noise } = erratic;
  const [before, during] = noise;
  const isBeyondNoise = ({ observed, expected }: Departure): boolean => Math.abs(observed - expected) > during;
  const fillsIt = (one: Departure): boolean =>
    3 * (Math.min(last, one.last) - Math.max(first, one.first)) > last - first;
  // A long, ragged event is not noise.
  if (departures.some((one) => one.ratio > SCORE.listedRatio && fillsIt(one) && isBeyondNoise(one))) return departures;
  // Grown noise is the yardstick for whatever else happens while it lasts.
  const surprises = normal.surprises.map((z, i) => (i >= first && i <= last ? (z * before) / during : z));
  const others = departuresOf({ ...normal, surprises });
  return [erratic, ...others.filter((one) => !overlap(one, erratic) || isBeyondNoise(one))];
}

/** A newcomer has no past to depart from, but it may lie far outside the range of its peers. */
function unlikeItsPeers(values: Float64Array, [low, high]: readonly [number, number], scratch: Scratch): Departure[] {
  const observed = scratch.median(values);
  const expected = (low + high) / 2;
  const ratio = Math.abs(observed - expected) / ((high - low) / 2);
  if (!(ratio > 1 && high > low)) return [];
  const kind = observed > expected ? "shift_up" : "shift_down";
  return [
    {
      kind,
      first: 0,
      last: values.length - 1,
      observed,
      expected,
      formerLevel: expected,
      ratio,
      deviations: TRANSIENTS.ceiling * ratio,
    },
  ];
}
