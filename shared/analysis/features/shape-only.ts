// Tells data that is only shape, such as outlines, gestures or heartbeats, from the metrics of a fleet.

import { addScaled, dot } from "../../math/matrix.ts";
import { doublesFrom } from "../../math/pooled.ts";
import { indices, median, quantile } from "../../math/statistics.ts";
import { moments, rescale, spreadOf, zNormalize } from "../../math/vectors.ts";
import { smoothnessOf, zeroGaps } from "./behaviour/gaps.ts";
import { fitFleetScale, sizeWeight } from "./behaviour/size.ts";
import { surveyOf } from "./behaviour/survey.ts";
import type { FeatureSample } from "./kind.ts";

const INSPECTED = 200;
/** How far levels may differ, in standard deviations of a typical series, and how unlike those deviations may be. */
const ALIKE = { strictly: { levels: 0.5, swings: 0.5 }, ifSmooth: { levels: 3, swings: 0.15 } };
const SMOOTH = 0.6;

export function isShapeOnly(sample: FeatureSample): boolean {
  const series = sample.series.slice(0, INSPECTED);
  const spreads = series.map(spreadOf);
  const scale = fitFleetScale(spreads);
  const moving = indices(series.length).filter((i) => sizeWeight(spreads[i].stddev, spreads[i].mean, scale) > 0.5);
  const partial = spreads.filter(({ count }) => count < 0.9 * sample.length);
  if (2 * moving.length <= series.length || 20 * partial.length > series.length) return false;

  const swings = moving.map((i) => spreads[i].stddev);
  const levels = moments(Float64Array.from(moving, (i) => spreads[i].mean)).stddev / median(swings);
  const evenness = quantile(swings, 0.1) / quantile(swings, 0.9);
  const scoresOf = (i: number): Float64Array =>
    zeroGaps(rescale(doublesFrom(series[i]), spreads[i].mean, 1 / spreads[i].stddev));
  if (sample.step === undefined) {
    const limit = quantile(moving.map(scoresOf).map(smoothnessOf), 0.25) >= SMOOTH ? ALIKE.ifSmooth : ALIKE.strictly;
    return levels <= limit.levels && evenness >= limit.swings;
  }
  // Series with times are a fleet, unless they were z-normalised before they came or repeat in a cycle of their own.
  const isNormalized = moving.length >= 10 && levels < 1e-3 && evenness > 0.99;
  const tried = moving.slice(0, 15);
  let wanted = Math.ceil(tried.length / 2);
  const isPlain = !isNormalized && tried.some((i) => !repeatsItself(scoresOf(i)) && --wanted === 0);
  return !isPlain && !followsCalendar({ ...sample, series });
}

/** Whether the autocorrelation of its first z-scores comes back to a half, once it has fallen below 0. */
function repeatsItself(scores: Float64Array): boolean {
  const length = Math.min(scores.length, 1024);
  for (let lag = 1, hasFallen = false; 3 * lag <= length; lag++) {
    let products = 0;
    for (let i = lag; i < length; i++) products += scores[i] * scores[i - lag];
    hasFallen ||= products < 0;
    if (hasFallen && products >= 0.5 * (length - lag)) return true;
  }
  return false;
}

/** Whether a good part of the series have a daily, weekly or yearly curve. */
function followsCalendar(sample: FeatureSample): boolean {
  const { look } = surveyOf(sample);
  let wanted = sample.series.length / 4;
  return sample.series.some((_, row) => look(row).repeats && --wanted <= 0);
}

/** How far series may differ beyond noise, in z-scores, and the lag-1 autocorrelation up to which a difference is noise. */
const ONE_SHAPE = { difference: 0.3, smoothness: 0.5 };

/** Whether nearly all the series are one curve plus noise. The curve may be flat. */
export function haveOneShape(sample: readonly Float64Array[]): boolean {
  const scores = sample.slice(0, INSPECTED).map((values) => zNormalize(values.slice()));
  const mean = new Float64Array(scores[0].length);
  for (const values of scores) addScaled(mean, values, 1 / scores.length);
  const residuals = scores.map((values) => {
    addScaled(values, mean, -1);
    const [smoothness, variance] = [Math.abs(smoothnessOf(values)) || 0, dot(values, values) / mean.length];
    // Noise has an autocorrelation of 0, give or take 1/√n, so this is the variance of all else.
    return { smoothness, difference: Math.sqrt(variance * Math.max(0, smoothness - 1 / Math.sqrt(mean.length))) };
  });
  const differences = residuals.map(({ difference }) => difference);
  const smoothness = median(residuals.map((residual) => residual.smoothness));
  return quantile(differences, 0.9) < ONE_SHAPE.difference && smoothness < ONE_SHAPE.smoothness;
}
