// Sums without rounding, so that a mean and a variance depend on neither the order of the values nor their offset.

/** Doubles whose exact total is the value: a floating-point expansion (Shewchuk, 1997). */
export type ExactSum = number[];

/** Each term takes what it can hold, and passes the rounding error on (Knuth's two-sum). */
export function addExactly(terms: ExactSum, value: number): void {
  let rest = value;
  for (let i = 0; rest && i < terms.length; i++) {
    const term = terms[i];
    const total = term + rest;
    const taken = total - term;
    rest = term - (total - taken) + (rest - taken);
    terms[i] = total;
  }
  if (rest) terms.push(rest);
}

const SPLITTER = 2 ** 27 + 1;

/** Halves of 26 bits multiply without rounding (Dekker, 1971). */
export function addSquareExactly(terms: ExactSum, value: number): void {
  const spread = value * SPLITTER;
  const high = spread - (spread - value);
  const low = value - high;
  const square = value * value;
  addExactly(terms, square);
  addExactly(terms, high * high - square + 2 * high * low + low * low);
}

/** `digits` times two to the `exponent`. */
interface Binary {
  readonly digits: bigint;
  readonly exponent: number;
}

const bits = new DataView(new ArrayBuffer(8));

/** The place value of a double's last bit. */
function exponentOf(value: number): number {
  bits.setFloat64(0, value);
  return Math.max(1, (bits.getUint16(0) >> 4) & 0x7ff) - 1075;
}

/** In two steps, since the power alone may be out of a double's range. */
function scaled(value: number, exponent: number): number {
  const half = exponent >> 1;
  return value * 2 ** half * 2 ** (exponent - half);
}

function plus(a: Binary, b: Binary): Binary {
  if (a.exponent < b.exponent) return plus(b, a);
  return { digits: (a.digits << BigInt(a.exponent - b.exponent)) + b.digits, exponent: b.exponent };
}

function toBinary(terms: ExactSum): Binary {
  let total: Binary = { digits: 0n, exponent: 0 };
  for (const term of terms) {
    if (term === 0) continue;
    const exponent = exponentOf(term);
    total = plus(total, { digits: BigInt(scaled(term, -exponent)), exponent });
  }
  return total;
}

/** The double nearest to the quotient. */
function divide({ digits, exponent }: Binary, divisor: bigint): number {
  const size = digits < 0n ? -digits : digits;
  const shift = 192 - 4 * size.toString(16).length;
  const [top, bottom] = shift > 0 ? [size << BigInt(shift), divisor] : [size, divisor << BigInt(-shift)];
  const quotient = top / bottom;
  // A set last bit stands for the remainder, which decides what would otherwise be a tie.
  const rounded = Number(quotient * bottom === top ? quotient : quotient | 1n);
  return scaled(digits < 0n ? -rounded : rounded, exponent - shift);
}

/** The variance is the sample's (n - 1): NaN for one value, or where the squares overflowed. */
export function meanAndVariance(count: number, sum: ExactSum, squares: ExactSum): { mean: number; variance: number } {
  const [n, total] = [BigInt(count), toBinary(sum)];
  const mean = divide(total, n);
  if (count < 2 || !squares.every(Number.isFinite)) return { mean, variance: Number.NaN };
  const { digits, exponent } = toBinary(squares);
  const spread = plus(
    { digits: n * digits, exponent },
    { digits: -total.digits * total.digits, exponent: 2 * total.exponent },
  );
  return { mean, variance: Math.max(0, divide(spread, n * (n - 1n))) };
}
