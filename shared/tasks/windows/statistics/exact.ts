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

/** A sum whose terms are in order and share no bits, so that it can be rounded. */
class Expansion {
  /** No more than this many doubles can be without common bits. */
  readonly #terms = new Float64Array(2100);
  #length = 0;

  add(value: number): void {
    const terms = this.#terms;
    let carry = value;
    let length = 0;
    for (let i = 0; i < this.#length; i++) {
      const total = carry + terms[i];
      const error = sumError(carry, terms[i], total);
      if (error) terms[length++] = error;
      carry = total;
    }
    terms[length] = carry;
    this.#length = length + 1;
  }

  addProduct(a: number, b: number): void {
    this.add(productError(a, b));
    this.add(a * b);
  }

  /** The nearest double, however the sum was arrived at. It starts again from zero. */
  take(): number {
    const terms = this.#terms;
    let [total, error, left] = [0, 0, this.#length];
    this.#length = 0;
    while (left > 0 && error === 0) {
      const term = terms[--left];
      error = sumError(total, term, total + term);
      total += term;
    }
    // The terms below decide what looks like a tie.
    const isPushedOver = left > 0 && Math.sign(terms[left - 1]) === Math.sign(error);
    return isPushedOver && total + 2 * error - total === 2 * error ? total + 2 * error : total;
  }
}

const work = new Expansion();

/** The variance is the sample's (n - 1): NaN for one value, or where the squares overflow. */
export function meanAndVariance(count: number, sum: ExactSum, squares: ExactSum): { mean: number; variance: number } {
  for (const term of sum) work.add(term);
  const rough = work.take() / count;
  // Dividing the remainder too makes good the rounding of the sum.
  for (const term of sum) work.add(term);
  work.addProduct(-rough, count);
  const mean = rough + work.take() / count;
  if (count < 2) return { mean, variance: Number.NaN };
  for (const term of squares) work.addProduct(count, term);
  for (const a of sum) for (const b of sum) work.addProduct(-a, b);
  return { mean, variance: Math.max(0, work.take()) / (count * (count - 1)) };
}
