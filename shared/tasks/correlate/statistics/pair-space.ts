import { type Run, runsOf } from "./gaps.ts";
import { type Functions, kernel } from "./kernel/pair.wasm.ts";
import type { Aligned } from "./relation.ts";

/** One series in the kernel's memory, with gaps for the longest lag on either side. */
export interface Side {
  readonly values: Float64Array;
  /** With zeros for the gaps. */
  readonly zeroed: Float64Array;
  readonly changes: Float64Array;
  readonly ranks: Float64Array;
  runs: readonly Run[];
}

export interface Correlation {
  /** Steps at which both series have a value. */
  readonly points: number;
  /** NaN if either series is flat over those steps. */
  readonly r: number;
  /** Each series' mean over them, and its sum of squared deviations. */
  readonly means: readonly [number, number];
  readonly spreads: readonly [number, number];
}

/** A series has a sum of squares of 1, and this little of it is rounding. */
const FLAT = 1e-24;
/** The kernel works on a few steps or lags at a time, and may run over by so many. */
const SLACK = 6;

/** Where an element lies in the kernel's memory. */
const addressOf = (array: Float64Array, index = 0): number => array.byteOffset + index * array.BYTES_PER_ELEMENT;

/** Holds two series of one grid, for sums over them in the SIMD kernel. */
export class PairSpace {
  readonly length: number;
  readonly maxLag: number;
  readonly a: Side;
  readonly b: Side;
  readonly #call: Functions;
  readonly #out: Float64Array;

  constructor(length: number, maxLag: number) {
    const [margin, stride] = [maxLag + SLACK, length + 2 * (maxLag + SLACK)];
    const { call, arrays } = kernel.instantiate({ rows: [Float64Array, 8 * stride], out: [Float64Array, 2 * margin] });
    const row = (i: number): Float64Array => arrays.rows.subarray(i * stride + margin, i * stride + margin + length);
    [this.a, this.b] = [0, 4].map((first) => {
      arrays.rows.fill(Number.NaN, first * stride, (first + 3) * stride);
      return { values: row(first), changes: row(first + 1), ranks: row(first + 2), zeroed: row(first + 3), runs: [] };
    });
    this.length = length;
    this.maxLag = maxLag;
    this.#call = call;
    this.#out = arrays.out;
  }

  load(a: Aligned, b: Aligned): this {
    this.#fill(this.a, a);
    this.#fill(this.b, b);
    return this;
  }

  #fill(side: Side, { values, ranks, observed }: Aligned): void {
    side.values.set(values);
    side.ranks.set(ranks);
    side.runs = observed === this.length ? [[0, observed]] : runsOf(values);
    this.#call.unfold(addressOf(side.values), this.length, addressOf(side.zeroed), addressOf(side.changes));
  }

  /** Pearson's correlation of something of `a` with the same of `b`, `lag` steps later. */
  pearson(of: "values" | "changes" | "ranks", lag = 0): Correlation {
    const [a, b, out] = [addressOf(this.a[of]), addressOf(this.b[of], lag), this.#out];
    this.#call.moments(a, b, this.length, 0, 0, addressOf(out));
    const means = [out[1] / out[0], out[2] / out[0]] as const;
    this.#call.moments(a, b, this.length, ...means, addressOf(out));
    const r = Math.min(out[3], out[4]) > FLAT ? out[5] / Math.sqrt(out[3] * out[4]) : Number.NaN;
    return { points: out[0], r: Math.max(-1, Math.min(1, r)), means, spreads: [out[3], out[4]] };
  }

  /** The sums of `x` times `y` over a run of `x`, with `y` at each of the lags. Valid until the next call. */
  products(x: Side, y: Side, [from, to]: Run, firstLag: number, lastLag: number): Float64Array {
    const [own, other] = [addressOf(x.zeroed, from), addressOf(y.zeroed, from + firstLag)];
    this.#call.lagged(own, other, to - from, lastLag - firstLag + 1, addressOf(this.#out));
    return this.#out;
  }
}
