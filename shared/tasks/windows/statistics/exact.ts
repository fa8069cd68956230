// Sums without rounding, so that a mean and a variance depend on neither the order of the values nor their offset.
// The methods are those of Shewchuk, "Adaptive precision floating-point arithmetic" (1997).

/** Doubles whose exact total is the value. */
export type ExactSum = number[];

/** What rounding took from `total`, the sum of `a` and `b`. */
function sumError(a: number, b: number, total: number): number {
  const taken = total - a;
  return a - (total - taken) + (b - taken);
}

const SPLITTER = 2 ** 27 + 1;

/** Halves of 26 bits multiply without rounding. */
function upperHalf(value: number): number {
  const spread = value * SPLITTER;
  return spread - (spread - value);
}

/** What rounding takes from the product. */
function productError(a: number, b: number): number {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** Each term takes what it can hold, and passes the rounding error on. */
export function addExactly(terms: ExactSum, value: number): void {
  let rest = value;
  for (let i = 0; rest && i < terms.length; i++) {
    const total = terms[i] + rest;
    rest = sumError(terms[i], rest, total);
    terms[i] = total;
  }
  if (rest) terms.push(rest);
}

export function sumsOf(values: Float64Array): Record<"sum" | "squares", ExactSum> {
  const [sum, squares]: ExactSum[] = [[], []];
  for (let i = 0; i < values.length; i++) {
    addExactly(sum, values[i]);
    addExactly(squares, values[i] * values[i]);
    addExactly(squares, productError(values[i], values[i]));
  }
  return { sum, squares };
}

/** The nearest double to the terms' total, however it was arrived at. It uses the terms up. */
function rounded(terms: ExactSum): number {
  // The first `length` places become the same sum in rising terms that share no bits.
  let length = 0;
  for (let carry of terms) {
    let kept = 0;
    for (let i = 0; i < length; i++) {
      const total = carry + terms[i];
      const error = sumError(carry, terms[i], total);
      if (error) terms[kept++] = error;
      carry = total;
    }
    terms[kept] = carry;
    length = kept + 1;
  }
  let [total, error] = [0, 0];
  while (length > 0 && error === 0) {
    const term = terms[--length];
    error = sumError(total, term, total + term);
    total += term;
  }
  // The terms below decide what looks like a tie.
  const isPushedOver = length > 0 && Math.sign(terms[length - 1]) === Math.sign(error);
  return isPushedOver && total + 2 * error - total === 2 * error ? total + 2 * error : total;
}

/** The variance is the sample's (n - 1): NaN for one value, or where the squares overflow. */
export function meanAndVariance(count: number, sum: ExactSum, squares: ExactSum): { mean: number; variance: number } {
  const rough = rounded([...sum]) / count;
  // Dividing the remainder too makes good the rounding of the sum.
  const mean = rough + rounded([...sum, productError(-rough, count), -rough * count]) / count;
  const spread: ExactSum = [];
  for (const term of squares) spread.push(productError(count, term), count * term);
  for (const a of sum) for (const b of sum) spread.push(productError(-a, b), -a * b);
  return { mean, variance: Math.max(0, rounded(spread)) / (count * (count - 1)) };
}
