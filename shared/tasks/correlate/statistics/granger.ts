// Granger's F-test: whether one series' past improves a least-squares forecast of another from a constant and its own
// past. Only steps at which both series have a value, and had one at every lag, take part.

import jStat from "jstat";
import { indices, sum } from "../../../math/statistics.ts";
import { type Run, runsOf } from "./gaps.ts";
import { kernel } from "./kernel/pair.wasm.ts";
import type { PairSpace } from "./pair-space.ts";
import type { Relation } from "./relation.ts";

/** The cost of a test grows with the cube of its order. */
const MAX_ORDER = 100;
/** A variable that the earlier ones explain but for this share of its series' squares adds only rounding. */
const EXPLAINED = 1e-11;

/** Tests the pair that is in the space, which has so many steps in common. */
export function grangerTest(
  space: PairSpace,
): (points: number) => Pick<Relation, "granger_order" | "granger_p_ab" | "granger_p_ba"> {
  const sides = [space.a, space.b];
  const highest = Math.min(space.maxLag, MAX_ORDER);
  const most = 2 * (highest + 1);
  const { call, arrays } = kernel.instantiate({ factor: [Float64Array, most * most] });
  const { factor } = arrays;
  /** Sums of products of the variables, which are `a` at lags 0 to the order and then `b`, and their plain sums. */
  const [gram, sums] = [new Float64Array(most * most), new Float64Array(most)];

  // One more lag on both sides moves a sum's window back a step, so only products with lag 0 need a whole pass.
  function addProducts([from, to]: Run, order: number, u: number, v: number): void {
    const [x, y, start] = [sides[u].zeroed, sides[v].zeroed, from + order];
    const products = space.products(sides[u], sides[v], [start, to], -order, 0);
    // Across the two series, the other way round covers the diagonal.
    for (let lag = Number(u > v); lag <= order; lag++) {
      let total = products[order - lag];
      for (let i = 0, j = lag; ; ) {
        const row = u * (order + 1) + i++;
        const column = v * (order + 1) + j++;
        gram[row * most + column] += total;
        gram[column * most + row] = gram[row * most + column];
        if (j > order) break;
        total += x[start - i] * y[start - j] - x[to - i] * y[to - j];
      }
    }
  }

  function addSums([from, to]: Run, order: number, u: number): void {
    const x = sides[u].zeroed;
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
    const [last, size] = [2 * order, 2 * order + 1];
    const variableAt = (i: number): number => (i === last ? own : i < order ? own + 1 + i : other + 1 + i - order);
    for (let i = 0; i < size; i++) {
      const u = variableAt(i);
      const mean = sums[u] / rows;
      for (let j = 0; j <= i; j++) factor[i * size + j] = gram[u * most + variableAt(j)] - mean * sums[variableAt(j)];
    }
    call.cholesky(factor.byteOffset, size, EXPLAINED);
    const pivots = indices(last).filter((j) => factor[j * size + j] !== 0);
    const added = pivots.filter((j) => j >= order);
    const gained = sum(added.map((j) => factor[last * size + j] ** 2));
    const residual = factor[last * size + last] ** 2;
    if (added.length === 0 || gained + residual <= EXPLAINED) return Number.NaN;
    return jStat.ibeta(residual / (residual + gained), (rows - 1 - pivots.length) / 2, added.length / 2);
  }

  return (points) => {
    const runs = points === space.length ? space.a.runs : runsOf(space.a.values, space.b.values);
    const rowsAt = (order: number): number => sum(runs.map(([from, to]) => Math.max(0, to - from - order)));
    let order = highest;
    // Each gap costs as many rows as the order, and a test on a sliver of the data would miss what the rest shows.
    while (order > 0 && rowsAt(order) < Math.max(3 * order + 2, order > 1 ? points / 4 : 0)) order--;
    if (order === 0) return { granger_order: 0, granger_p_ab: Number.NaN, granger_p_ba: Number.NaN };
    gram.fill(0);
    sums.fill(0);
    for (const run of runs.filter(([from, to]) => to - from > order)) {
      for (const u of [0, 1]) {
        addSums(run, order, u);
        for (const v of [0, 1]) addProducts(run, order, u, v);
      }
    }
    const rows = rowsAt(order);
    return { granger_order: order, granger_p_ab: pValue(1, order, rows), granger_p_ba: pValue(0, order, rows) };
  };
}
