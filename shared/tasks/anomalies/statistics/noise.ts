import { reusableArray, roughQuantile } from "./arrays.ts";

const noiseArray = reusableArray();
const errors = new Float64Array(31);

/** Less than this is not worth the doubt in its estimate. */
const LEAST_GROWING_SHARE = 0.7;

/**
 * How many times noisier than on average each point is, where noise grows with the expected value. With `isRelative`
 * that is taken for granted, and low values count as quieter too: over years, a level may change severalfold.
 */
export function noiseOf(values: Float64Array, residuals: Float64Array, isRelative: boolean): Float64Array | undefined {
  const fit = fitGrowth(values, residuals);
  const [share, least] = isRelative ? [1, 0.3] : [fit.share, 1];
  if (!(share > LEAST_GROWING_SHARE && fit.meanSize > 0)) return undefined;
  const noise = noiseArray(values.length);
  const slope = share / fit.meanSize;
  for (let i = 0; i < values.length; i++)
    noise[i] = Math.max(least, 1 - share + slope * Math.abs(values[i] - residuals[i]));
  return noise;
}

/** By the least-squares line from the size of the expected value to that of the error: the share of the noise that grows with it. */
function fitGrowth(values: Float64Array, residuals: Float64Array): { share: number; meanSize: number } {
  const count = values.length;
  const few = Math.min(count, errors.length);
  for (let i = 0; i < few; i++) errors[i] = Math.abs(residuals[Math.floor((i * count) / few)]);
  // Anomalies must not pass for noise.
  const limit = 3 * roughQuantile(errors, 0, few, 0.8);
  const stride = Math.ceil(count / 1500) | 1;
  let n = 0;
  let x = 0;
  let y = 0;
  let xx = 0;
  let xy = 0;
  for (let i = 0; i < count; i += stride) {
    const size = Math.abs(values[i] - residuals[i]);
    const error = Math.min(limit, Math.abs(residuals[i]));
    n++;
    x += size;
    y += error;
    xx += size * size;
    xy += size * error;
  }
  const slope = (n * xy - x * y) / (n * xx - x * x);
  return { share: Math.min(1, (slope * x) / y), meanSize: x / n };
}
