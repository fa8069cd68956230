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

/**
 * Symbolic aggregate approximation (Lin, Keogh and others). The letters are numbers from `first` up, valid until the
 * next call. A point that straddles two segments counts in each by its share.
 */
export function saxEncoder(
  length: number,
  alphabet: number,
  first = 0,
): (values: Float64Array, known?: Moments) => Buffer {
  const cuts = indices(alphabet - 1).map((cut) => normalQuantile((cut + 1) / alphabet));
  const [means, letters] = [new Float64Array(length), Buffer.alloc(length)];
  return (values, { mean, stddev } = moments(values)) => {
    segmentMeans(values, means);
    for (let i = 0; i < length; i++) {
      // A value on a cut point takes the upper letter, also when rounding has left it just below.
      const score = (stddev === 0 ? 0 : (means[i] - mean) / stddev) + 1e-12;
      let letter = 0;
      while (letter < cuts.length && score >= cuts[letter]) letter++;
      letters[i] = first + letter;
    }
    return letters;
  };
}

export function saxSpeller(length: number, alphabet: number): (values: Float64Array, known?: Moments) => string {
  const encode = saxEncoder(length, alphabet, "a".charCodeAt(0));
  return (values, known) => encode(values, known).toString("latin1");
}
