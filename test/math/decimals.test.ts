import fc from "fast-check";
import { expect, it } from "vitest";
import { Workspace } from "../../shared/core/workspace.ts";
import { compact, expand, expandPart } from "../../shared/math/decimals.ts";

const bitsOf = (values) => Buffer.from(values.buffer, values.byteOffset, values.byteLength).toString("hex");

it.each([
  [[0, 7, -32768, 32767], 1, 2],
  [[61.46, 0.5, -327.68], 100, 2],
  [[327.68], 100, 4],
  [[2147483647, -2147483648], 1, 4],
  [[0.000000001, 2], 1e9, 4],
])("keeps %j as integers, times %d in %d bytes each", (values, factor, width) => {
  const kept = compact(new Float64Array(values));
  expect([kept.factor, kept.width, kept.bytes.length]).toEqual([factor, width, width * values.length]);
  expect([...expand(kept)]).toEqual(values);
});

it.each([[-0], [Number.NaN], [Number.POSITIVE_INFINITY], [2147483648], [0.1 + 0.2], [1e-10], [1e300]])(
  "leaves the doubles as they are if one is %d",
  (odd) => {
    const values = Float64Array.of(1, 2, 3, 4, odd);
    expect(compact(values)).toBe(values);
  },
);

it("gives back every bit, wherever the values with more digits lie", () => {
  const decimal = fc.tuple(fc.integer(), fc.nat(9)).map(([digits, places]) => Number(`${digits}e-${places}`));
  const short = fc.tuple(fc.integer({ min: -40_000, max: 40_000 }), fc.nat(3)).map(([n, places]) => n / 10 ** places);
  const exceptions = fc.array(fc.tuple(fc.nat(), fc.oneof(short, short, decimal, fc.double())), { maxLength: 4 });
  const workspace = new Workspace();
  fc.assert(
    fc.property(fc.nat(7000), exceptions, (length, others) => {
      const values = Float64Array.from({ length }, (_, i) => (i % 50) - 20);
      for (const [place, value] of others) values[place % length] = value;
      workspace.clear();
      const kept = compact(values, workspace);
      expect(bitsOf(expand(kept, workspace))).toBe(bitsOf(values));
      const [start, end] = [Math.floor(length / 7), Math.floor(length * 0.9)];
      expect(bitsOf(expandPart(kept, start, end))).toBe(bitsOf(values.subarray(start, end)));
    }),
    { seed: 1, numRuns: 300 },
  );
});
