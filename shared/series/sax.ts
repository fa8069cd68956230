import { indices, segmentMeans } from "../math/statistics.ts";
import { type Moments, moments } from "../math/vectors.ts";

/** The standard normal distribution function by its Taylor series (Marsaglia), exact to rounding for small |x|. */
function normalCdf(x: number): number {
  let total = 0;
  for (let term = x, n = 3; total + term !== total; term *= (x * x) / n, n += 2) total += term;
  return 0.5 + (total * Math.exp((-x * x) / 2)) / Math.sqrt(2 * Math.PI);
}

/** The inverse of `normalCdf`, by Newton's method. */
export function normalQuantile(share: number): number {
  let x = 0;
  for (let step = 0; step < 30; step++) x += (share - normalCdf(x)) * Math.sqrt(2 * Math.PI) * Math.exp((x * x) / 2);
  return x;
}

/** Symbolic aggregate approximation (Lin, Keogh and others). The letters are numbers, valid until the next call. */
export function saxEncoder(length: number, alphabet: number): (values: Float64Array, known?: Moments) => Uint8Array {
  const cuts = indices(alphabet - 1).map((cut) => normalQuantile((cut + 1) / alphabet));
  const segments = new Float64Array(length);
  const letters = new Uint8Array(length);
  return (values, { mean, stddev } = moments(values)) => {
    segmentMeans(values, segments);
    for (let i = 0; i < length; i++) {
      const z = stddev === 0 ? 0 : (segments[i] - mean) / stddev;
      let letter = 0;
      // A value on a cut point takes the upper letter, also when rounding has left it just below.
      for (let cut = 0; cut < cuts.length; cut++) letter += +(z + 1e-12 >= cuts[cut]);
      letters[i] = letter;
    }
    return letters;
  };
}

export function saxSpeller(length: number, alphabet: number): (values: Float64Array, known?: Moments) => string {
  const encode = saxEncoder(length, alphabet);
  const codes = indices(length);
  return (values, known) => {
    const letters = encode(values, known);
    for (let i = 0; i < length; i++) codes[i] = 97 + letters[i];
    return String.fromCharCode(...codes);
  };
}
