// A band from the errors of the backtests (Williams and Goodman, 1971). The errors are scaled by their lead and by the
// value that was forecast, and each side takes its own quantile, so a bursty series gets a lopsided band.

import { selectQuantile } from "../../math/selection.ts";
import { normalQuantile } from "../../series/sax.ts";
import { medianOfThree } from "../robust.ts";
import type { Misses } from "./backtests.ts";
import { BAND } from "./parameters.ts";

/** How far the band reaches below and above a forecast: `down` and `up` times the scale. */
export interface Band {
  readonly down: number;
  readonly up: number;
  /** How many deviations of a normal distribution it stands for. */
  readonly deviations: number;
  scaleAt(lead: number, forecast: number): number;
}

/** A normal distribution's standard deviation over its mean absolute one. */
const MEAN_TO_DEVIATION = 1.25;

/** It overwrites the errors. */
export function bandOf(misses: Misses, level: number, isPositive: boolean): Band {
  const { leads, forecasts, errors, seasons } = misses;
  const count = errors.length;
  const { base, slope } = isPositive ? sizingOf(misses) : { base: 1, slope: 0 };
  for (let i = 0; i < count; i++) errors[i] /= base + slope * Math.abs(forecasts[i]);
  const growth = growthOf(misses);
  let mean = 0;
  for (let i = 0; i < count; i++) {
    errors[i] /= Math.exp(growth * Math.log(leads[i] + BAND.nearest));
    mean += Math.abs(errors[i]) / count;
  }
  const deviations = normalQuantile((1 + level) / 2);
  // Errors come in runs, so a far quantile rests on few. Neither side is less than that of a normal band.
  const floor = deviations * MEAN_TO_DEVIATION * mean;
  // As Student's t does, for few seasons.
  const widening = BAND.optimism * (1 + 1 / Math.max(1, seasons));
  return {
    down: widening * Math.max(floor, -selectQuantile(errors, count, (1 - level) / 2)),
    up: widening * Math.max(floor, selectQuantile(errors, count, (1 + level) / 2)),
    deviations,
    scaleAt: (lead, forecast) => (lead + BAND.nearest) ** growth * (base + slope * Math.abs(forecast)),
  };
}

/** Ridge regression of the errors' sizes on the forecasts'. The line is 1 at the mean forecast. */
function sizingOf({ forecasts, errors }: Misses): { base: number; slope: number } {
  const count = errors.length;
  let mean = 0;
  for (let i = 0; i < count; i++) mean += Math.abs(forecasts[i]) / count;
  let total = 0;
  let covariance = 0;
  let variance = count * BAND.telling ** 2;
  for (let i = 0; i < count; i++) {
    const offset = Math.abs(forecasts[i]) / mean - 1;
    total += Math.abs(errors[i]);
    covariance += offset * Math.abs(errors[i]);
    variance += offset * offset;
  }
  const share = BAND.proportional * medianOfThree(0, (covariance * count) / total / variance || 0, 1);
  return { base: 1 - share, slope: share / mean || 0 };
}

/** The power of the lead by which the errors grow, from the mean errors at the nearer and the farther leads. */
function growthOf({ leads, errors }: Misses): number {
  let middle = 0;
  for (let i = 0; i < leads.length; i++) middle += leads[i] / leads.length;
  const [sizes, spans, counts] = [new Float64Array(2), new Float64Array(2), new Float64Array(2)];
  for (let i = 0; i < leads.length; i++) {
    const half = Number(leads[i] > middle);
    sizes[half] += Math.abs(errors[i]);
    spans[half] += leads[i] + BAND.nearest;
    counts[half]++;
  }
  const growth = (totals: Float64Array): number => Math.log((totals[1] * counts[0]) / (totals[0] * counts[1]));
  return medianOfThree(BAND.growth[0], growth(sizes) / growth(spans) || 0, BAND.growth[1]);
}
