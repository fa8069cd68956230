import { indices } from "../math/statistics.ts";
import { type Moments, moments } from "../math/vectors.ts";
import { Kernel, type Pointer } from "../math/wasm.ts";
import binary from "./kernel/sax.wasm.ts";

interface Functions {
  begin(count: number, totals: Pointer): void;
  addPoints(values: Pointer, length: number, count: number, segments: number): void;
  spell(
    totals: Pointer,
    segments: number,
    count: number,
    mean: number,
    stddev: number,
    cuts: Pointer,
    cutCount: number,
    first: number,
    out: Pointer,
  ): void;
}

/** A longer series is copied into the kernel piece by piece. */
const PIECE = 4096;

const kernel = new Kernel<Functions>(binary);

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
  const { call, arrays, memory } = kernel.instantiate({
    piece: [Float64Array, PIECE],
    totals: [Float64Array, length],
    cuts: [Float64Array, alphabet - 1],
    letters: [Uint8Array, length],
  });
  arrays.cuts.set(indices(alphabet - 1).map((cut) => normalQuantile((cut + 1) / alphabet)));
  const [pieceAt, totalsAt, cutsAt, lettersAt] = [arrays.piece, arrays.totals, arrays.cuts, arrays.letters].map(
    ({ byteOffset }) => byteOffset,
  );
  const letters = memory.subarray(lettersAt, lettersAt + length);
  return (values, { mean, stddev } = moments(values)) => {
    const count = values.length;
    call.begin(count, totalsAt);
    for (let from = 0; from < count; from += PIECE) {
      const piece = count <= PIECE ? values : values.subarray(from, from + PIECE);
      arrays.piece.set(piece);
      call.addPoints(pieceAt, piece.length, count, length);
    }
    call.spell(totalsAt, length, count, mean, stddev, cutsAt, alphabet - 1, first, lettersAt);
    return letters;
  };
}

export function saxSpeller(length: number, alphabet: number): (values: Float64Array, known?: Moments) => string {
  const encode = saxEncoder(length, alphabet, "a".charCodeAt(0));
  return (values, known) => encode(values, known).toString("latin1");
}
