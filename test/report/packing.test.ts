import fc from "fast-check";
import { expect, it } from "vitest";
import { nameEntity, nameSeries } from "../../shared/core/series-names.ts";
import { packTimes, packValues, unpack } from "../../shared/math/packing.ts";
import { extremePlaces } from "../../shared/math/thinning.ts";
import { outlineOf } from "../../shared/series/listing.ts";
import { range } from "../support/fleets.ts";

const check = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 300 });

it("packs whole times exactly, and values to a 25,000th of their range, as text that needs no escape", () => {
  check(fc.array(fc.integer({ min: -9e12, max: 9e12 })), (times) => {
    expect([...unpack(packTimes(times))]).toEqual(times);
  });
  const value = fc.oneof(fc.double({ min: -1e3, max: 1e3 }), fc.constant(Number.NaN));
  check(fc.array(value, { minLength: 1 }), fc.constantFrom(1e-9, 1, 1e300), (units, scale) => {
    const values = units.map((unit) => (Math.abs(unit) < 1e-6 ? 0 : unit * scale));
    const known = values.filter(Number.isFinite);
    const slack = (Math.max(...known) - Math.min(...known)) / 25_000 + 1e-9 * scale;
    const packed = JSON.parse(JSON.stringify(packValues(values)));
    expect(packed[3]).not.toMatch(/["\\<]/);
    unpack(packed).forEach((back, i) => {
      expect(Number.isNaN(values[i]) ? Number.isNaN(back) : Math.abs(back - values[i]) <= slack).toBe(true);
    });
  });
});

it("keeps a least value that lies halfway between two steps", () => {
  for (const low of range(2000).map((i) => (i + 0.5) / 10))
    expect(unpack(packValues([low, low + 300], 2))[0]).toBeCloseTo(low, 0);
});

it("keeps the ends, and the extremes of each stretch", () => {
  expect(extremePlaces(range(9), [[5, 9, 1, 5, 5, 7, 2, 5, 5]], 2)).toEqual([0, 1, 2, 5, 6, 8]);
});

it("outlines pieces of a series by their extremes, and leaves a gap empty", () => {
  const piece = (from, values) => ({ times: Float64Array.from(values, (_, i) => from + 10 * i), values });
  const [first, width, greatest, least] = outlineOf([piece(100, [1, 9, 3, 4]), piece(180, [5, 2, 7, 6])], 6);
  expect([first, width]).toEqual([100, 40]);
  expect([...unpack(greatest), ...unpack(least)]).toEqual(
    [9, Number.NaN, 7, 1, Number.NaN, 2].map((value) => (value ? expect.closeTo(value) : value)),
  );
});

it.each([
  ["59|cpu_pct", "cpu_pct", ["vm"], "vm 59 cpu_pct", "vm 59"],
  ["59", "cpu_pct", ["vm"], "vm 59 cpu_pct", "vm 59"],
  ["web-1", "value", ["host"], "web-1", "web-1"],
  ["eu||a\\|b|Disk 1 read", "Disk 1 read", ["region", "zone", "host"], "eu a|b Disk 1 read", "eu a|b"],
  ["i-1|CPU|Average", "CPU Average", ["instance", "metric"], "i-1 CPU Average", "i-1"],
])("writes the series %s one way", (id, metric, columns, name, entity) => {
  expect([nameSeries(id, metric, columns), nameEntity(id, metric, columns)]).toEqual([name, entity]);
});
