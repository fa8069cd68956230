import { deviation, max, mean, min, quantile, sum } from "d3-array";
import fc from "fast-check";
import { expect, it } from "vitest";
import { Workspace } from "../../shared/core/workspace.ts";
import binary from "../../shared/math/kernel/vectors.wasm.ts";
import { fromRows } from "../../shared/math/matrix.ts";
import { columnQuantiles, Rows } from "../../shared/math/rows.ts";
import { orderOf } from "../../shared/math/statistics.ts";
import {
  areEqual,
  areWithin,
  correlation,
  longRunsOf,
  moments,
  rangeOf,
  spreadOf,
  writeFloats,
  zNormalize,
} from "../../shared/math/vectors.ts";
import { Kernel } from "../../shared/math/wasm.ts";

import { range } from "../support/fleets.ts";

const SEEDED = { seed: 7, numRuns: 60 };
/** Around the width of a vector, and around the 4,096 values that the kernel takes at once. */
const LENGTHS = [2, 3, 4, 5, 7, 288, 4095, 4096, 4097, 8193, 10_001];
const wave = (length) => Float64Array.from({ length }, (_, i) => 50 + 20 * Math.sin(i * i));

it.each(LENGTHS)("measures and rescales %i values as d3 does", (length) => {
  const values = wave(length);
  const [centre, spread] = [mean(values), deviation(values)];
  expect(moments(values)).toEqual({
    mean: expect.closeTo(centre, 9),
    stddev: expect.closeTo(spread, 9),
    min: min(values),
    max: max(values),
  });
  const scores = zNormalize(values.slice());
  expect(max(values, (value, i) => Math.abs(scores[i] - (value - centre) / spread))).toBeLessThan(1e-9);

  const out = new Float32Array(length + 2).fill(-1);
  writeFloats(values, 15, out, 1, 50);
  expect([...out]).toEqual([-1, ...values.map((value) => Math.fround(Math.max(-15, Math.min(15, value - 50)))), -1]);
});

it.each(LENGTHS)("sees the first, a middle and the last of %i values", (length) => {
  const values = wave(length);
  expect([areEqual(values, values.slice()), areWithin(values, 70)]).toEqual([true, true]);
  for (const place of [0, length >> 1, length - 1]) {
    const [gap, known] = [values.with(place, Number.NaN), values.filter((_, i) => i !== place)];
    expect([areEqual(values, values.with(place, 0)), areWithin(values.with(place, -71), 70)]).toEqual([false, false]);
    expect(areWithin(gap, Number.POSITIVE_INFINITY)).toBe(false);
    expect(rangeOf(gap)).toEqual({ min: min(known), max: max(known) });
    const centre = mean(known);
    expect(spreadOf(gap)).toEqual({
      count: length - 1,
      mean: expect.closeTo(centre, 9),
      stddev: expect.closeTo(Math.sqrt(mean(known, (value) => (value - centre) ** 2)), 9),
      deviation: expect.closeTo(
        mean(known, (value) => Math.abs(value - centre)),
        9,
      ),
    });
  }
});

it("finds runs that end on either side of a piece's end, and none among short ones", () => {
  for (const change of [4094, 4095, 4096, 4097]) {
    const numbers = new Int32Array(9000).fill(3, change).fill(-1, 8999);
    expect(longRunsOf(numbers)).toEqual([0, change, 8999, 9000]);
  }
  expect(longRunsOf(Int32Array.from(range(9000), (i) => i >> 3))).toBeUndefined();
});

it("orders keys as a stable sort does", () => {
  const property = fc.property(fc.array(fc.integer({ min: -5, max: 5 })), (keys) => {
    expect(orderOf(keys)).toEqual(range(keys.length).sort((a, b) => keys[a] - keys[b]));
  });
  fc.assert(property, SEEDED);
});

const tableOf = (cell) =>
  fc
    .integer({ min: 1, max: 9 })
    .chain((width) =>
      fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1, maxLength: 70, size: "max" }),
    );
const small = fc.integer({ min: -9, max: 9 });

it("takes each column's quantiles as d3 does, without its gaps", () => {
  const property = fc.property(tableOf(fc.oneof(small, small, fc.constant(Number.NaN))), (rows) => {
    const shares = [0, 0.1, 0.5, 1];
    const { counts, quantiles } = columnQuantiles(rows, shares);
    for (const column of range(rows[0].length)) {
      const known = rows.map((row) => row[column]).filter(Number.isFinite);
      expect(counts[column]).toBe(known.length);
      expect(quantiles.map((own) => own[column])).toEqual(
        shares.map((share) => (known.length > 0 ? expect.closeTo(quantile(known, share), 9) : Number.NaN)),
      );
    }
  });
  fc.assert(property, SEEDED);
});

it("sums and measures rows of any width", () => {
  const property = fc.property(tableOf(small), (table) => {
    using rows = new Rows(fromRows(table), 2);
    const columns = range(table[0].length);
    const [labels, weights] = [Int32Array.from(table, (_, i) => i % 2), Float64Array.from(table, (_, i) => i)];
    expect(rows.sumByLabel(labels, 2, weights, true).map((own) => [...own])).toEqual(
      [0, 1].map((label) => columns.map((j) => sum(table, (row, i) => (i % 2 === label ? i * row[j] ** 2 : 0)))),
    );
    const { products, squares } = rows.measure(new Float64Array(columns.length).fill(1), Float64Array.from(columns));
    expect([...products].map((product) => product + 0)).toEqual(table.map((row) => sum(row, (x, j) => (x - 1) * j)));
    expect([...squares]).toEqual(table.map((row) => sum(row, (x) => (x - 1) ** 2)));
  });
  fc.assert(property, SEEDED);
});

it.each(LENGTHS.slice(2))("correlates %i values, where both have one, as d3's deviations do", (length) => {
  const a = wave(length).with(1, Number.NaN);
  const b = Float32Array.from(a, (value, i) =>
    i === 2 && length > 4 ? Number.NaN : 1e4 + (value || 0) + 30 * Math.cos(i),
  );
  const both = range(length).filter((i) => !Number.isNaN(a[i] + b[i]));
  const [x, y, z] = [(i) => a[i], (i) => b[i], (i) => a[i] + b[i]].map((at) => deviation(both, at));
  expect(correlation(a, b)).toBeCloseTo((z * z - x * x - y * y) / (2 * x * y), 9);
  expect(correlation(a, new Float64Array(length).fill(3))).toBe(0);
});

it("hands out a workspace's memory once until it is taken back, and other memory when it is full or closed", () => {
  const workspace = new Workspace(256);
  const [a, b, beyond] = [16, 16, 1].map((length) => workspace.take(Float64Array, length));
  expect([a.byteOffset, b.byteOffset, b.buffer === a.buffer, beyond.buffer === a.buffer]).toEqual([
    0,
    128,
    true,
    false,
  ]);
  workspace.clear();
  expect(workspace.take(Float64Array, 1).buffer).toBe(a.buffer);
  workspace.clear();
  workspace.close();
  // Under test, what is taken back is spoilt.
  expect([workspace.take(Float64Array, 1)[0], a[0]]).toEqual([0, Number.NaN]);
});

it("grows a workspace with the work, and leaves the arrays that it handed out as they are", () => {
  const workspace = new Workspace(2 ** 20);
  const arrays = [8, 100, 1000, 8].map((length, i) => workspace.take(Float64Array, length).fill(i + 1));
  // The third ends at byte 64 + 832 + 8,000, and the workspace takes four times that.
  expect(arrays[3].buffer.byteLength).toBe(4 * 8896);
  workspace.reserve(2 ** 30);
  expect(workspace.take(Float64Array, 2000).fill(9).buffer.byteLength).toBe(2 ** 20);
  workspace.close();
  workspace.clear();
  expect(workspace.take(Float64Array, 1).buffer.byteLength).toBe(8);
  expect(arrays.map((array) => [...new Set(array)])).toEqual([[1], [2], [3], [4]]);
});

it("spoils, under test, the arrays that a workspace has taken back, and those alone", () => {
  const workspace = new Workspace();
  const kept = workspace.copy(Float64Array, [1]);
  const { mark } = workspace;
  const [numbers, places] = [workspace.copy(Float64Array, [2]), workspace.copy(Int32Array, [3])];
  workspace.rewind(mark);
  expect([kept[0], numbers[0], places[0]]).toEqual([1, Number.NaN, -1]);
  workspace.clear();
  expect(kept[0]).toBeNaN();
});

it("empties a kernel's arrays on release, so that they cannot touch the memory's next user", () => {
  const kernel = new Kernel(binary);
  const instantiate = () => kernel.instantiate({ values: [Float64Array, 2] });
  const first = instantiate();
  first.arrays.values.set([1, 2]);
  first.release();
  const second = instantiate();
  expect(() => first.arrays.values.set([3, 4])).toThrow(/detached/);
  first.release();
  instantiate().arrays.values.set([5, 6]);
  expect([...second.arrays.values]).toEqual([0, 0]);
});
