// Granger's F-test: whether one series' past improves a least-squares forecast of another from a constant and its own
// past. Only steps at which both series have a value, and had one at every lag, take part.

import jStat from "jstat";
import { sum } from "../math/statistics.ts";
import type { Run } from "./gaps.ts";
import { PRODUCTS } from "./kernel/products.ts";

export interface Granger {
  /** Past steps in the regressions; 0 if the overlap allows none. */
  readonly order: number;
  /** The p-value that `a` does not help to forecast `b`. NaN if there is nothing to test. */
  readonly ab: number;
  readonly ba: number;
}

/** The series are as `toUnit` leaves them, and `runs` are the stretches in which both have values. */
export type GrangerTest = (a: Float64Array, b: Float64Array, runs: readonly Run[]) => Granger;

/** The cost of a test grows with the cube of its order. */
const MAX_ORDER = 100;
/** A variable that the earlier ones explain but for this share of its series' squares adds only rounding. */
const EXPLAINED = 1e-11;
const BYTES = Float64Array.BYTES_PER_ELEMENT;

export function grangerTest(length: number, maxLag: number): GrangerTest {
  const most = 2 * (Math.min(maxLag, MAX_ORDER) + 1);
  const { call, arrays } = PRODUCTS.instantiate({
    a: [Float64Array, length],
    b: [Float64Array, length],
    factor: [Float64Array, most * most],
  });
  const [series, { factor }] = [[arrays.a, arrays.b], arrays];
  /** Sums of products of the variables, which are `a` at lags 0 to the order and then `b`, and their plain sums. */
  const [gram, sums] = [new Float64Array(most * most), new Float64Array(most)];

  // One more lag on both sides moves a sum's window back a step, so only the first row and column need a whole pass.
  function addProducts([from, to]: Run, order: number, u: number, v: number): void {
    const [x, y, start] = [series[u], series[v], from + order];
    const corner = u * (order + 1) * most + v * (order + 1);
    const walk = (lagX: number, lagY: number): void => {
      let total = call.dot(x.byteOffset + (start - lagX) * BYTES, y.byteOffset + (start - lagY) * BYTES, to - start);
      for (let i = lagX, j = lagY; ; ) {
        gram[corner + i++ * most + j++] += total;
        if (i > order || j > order) return;
        total += x[start - i] * y[start - j] - x[to - i] * y[to - j];
      }
    };
    for (let lag = 0; lag <= order; lag++) walk(lag, 0);
    if (u !== v) for (let lag = 1; lag <= order; lag++) walk(0, lag);
  }

  function addSums([from, to]: Run, order: number, u: number): void {
    const x = series[u];
    let total = 0;
    for (let step = from + order; step < to; step++) total += x[step];
    for (let lag = 0; lag <= order; lag++) {
      if (lag > 0) total += x[from + order - lag] - x[to - lag];
      sums[u * (order + 1) + lag] += total;
    }
  }

  // Cholesky's factor of the centred products, in the order: own lags, the other's lags, the target. The squares in its
  // last row are what each variable takes off the target's residual.
  function pValue(target: number, order: number, rows: number): number {
    const [own, other] = [target * (order + 1), (1 - target) * (order + 1)];
    const last = 2 * order;
    const variableAt = (i: number): number => (i === last ? own : i < order ? own + 1 + i : other + 1 + i - order);
    const [base, rowBytes] = [factor.byteOffset, most * BYTES];
    let [ownRank, addedRank, gained, left] = [0, 0, 0, 0];
    for (let i = 0; i <= last; i++) {
      const u = variableAt(i);
      for (let j = 0; j <= i; j++) {
        const v = variableAt(j);
        const centred = gram[Math.max(u, v) * most + Math.min(u, v)] - (sums[u] * sums[v]) / rows;
        left = centred - call.dot(base + i * rowBytes, base + j * rowBytes, j);
        if (j === i) factor[i * most + i] = left > EXPLAINED ? Math.sqrt(left) : 0;
        else factor[i * most + j] = factor[j * most + j] > 0 ? left / factor[j * most + j] : 0;
      }
      if (i < last && left > EXPLAINED) {
        if (i < order) ownRank++;
        else addedRank++;
      }
    }
    for (let j = order; j < last; j++) gained += factor[last * most + j] ** 2;
    const residual = left > EXPLAINED ? left : 0;
    if (addedRank === 0 || gained + residual <= EXPLAINED) return Number.NaN;
    return jStat.ibeta(residual / (residual + gained), (rows - 1 - ownRank - addedRank) / 2, addedRank / 2);
  }

  return (a, b, runs) => {
    const rowsAt = (order: number): number => sum(runs.map(([from, to]) => Math.max(0, to - from - order)));
    let order = most / 2 - 1;
    // Each gap costs as many rows as the order, and a test on a sliver of the data would miss what the rest shows.
    const wanted = rowsAt(0) / 4;
    while (order > 0 && rowsAt(order) < Math.max(3 * order + 2, order > 1 ? wanted : 0)) order--;
    if (order === 0) return { order, ab: Number.NaN, ba: Number.NaN };
    arrays.a.set(a);
    arrays.b.set(b);
    gram.fill(0);
    sums.fill(0);
    for (const run of runs.filter(([from, to]) => to - from > order)) {
      for (const u of [0, 1]) {
        addSums(run, order, u);
        for (let v = 0; v <= u; v++) addProducts(run, order, u, v);
      }
    }
    const rows = rowsAt(order);
    return { order, ab: pValue(1, order, rows), ba: pValue(0, order, rows) };
  };
}
