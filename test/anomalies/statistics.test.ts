import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { averagePrecision, blame, f1 } from "../../bench/detection-measures.ts";
import { logChanceOfSharing } from "../../shared/analysis/detection/overrepresentation.ts";
import { select, selectQuantile } from "../../shared/math/selection.ts";
import { describeSpan } from "../../shared/tasks/anomalies/describe.ts";
import { HOUR } from "../support/fleets.ts";

it("selects the value that sorting would put at a rank", () => {
  const property = fc.property(
    fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 1, maxLength: 60 }),
    fc.nat(),
    (values, n) => {
      const rank = n % values.length;
      return select(Float64Array.from(values), values.length, rank) === values.toSorted((a, b) => a - b)[rank];
    },
  );
  fc.assert(property, { seed: 1 });
});

it("gives the hypergeometric tail", () => {
  // All 8 of a rack among 32 is 1 in C(32, 8). At least 2 of 3 from 4 marked of 10 is (6 × 6 + 4) / 120.
  expect(Math.exp(-logChanceOfSharing(8, 8, 8, 32))).toBeCloseTo(10_518_300, 2);
  expect(Math.exp(logChanceOfSharing(2, 3, 4, 10))).toBeCloseTo(1 / 3, 12);
  expect(logChanceOfSharing(8, 8, 32, 32)).toBe(0);
});

describe("the benchmark's measures", () => {
  const window = (hour) => [hour * HOUR, (hour + 1) * HOUR];
  const find = (hour, score, seriesId) => ({ start: hour * HOUR, end: (hour + 50) * HOUR, score, seriesId });
  const labels = {
    windows: [10, 20, 30].map(window),
    scoredFrom: 5 * HOUR,
    faults: [[...window(10), ["a", "b"]]],
    seriesIds: [..."abcd"],
  };
  // Too early to count, a hit, a repeat of it, a false alarm that only its later hours would save, and a hit.
  const trials = [{ labels, finds: [find(1, 9), find(10, 8, "a"), find(10.5, 7, "a"), find(15, 6), find(20, 5)] }];

  it("are as worked out by hand", () => {
    expect(averagePrecision(trials)).toBeCloseTo((1 + 2 / 3) / 3, 12);
    expect(f1(trials)).toBeCloseTo(2 / 3, 12);
    // a is first, and b ties with two others for the second place.
    expect(blame(trials)).toBeCloseTo((1 + 1 / 3) / 2, 12);
  });
});

it.each([
  [28, "2013-05 to 2013-11"],
  [31, "2013-05 to 2013-11"],
  [365, "2013"],
  [7, "2013-05-01 to 2013-11-01"],
])("names a span of steps of %i days as %s", (days, words) => {
  const span = { start: Date.UTC(2013, 4, 1), end: Date.UTC(2013, 10, 1), step: days * 86_400_000, ongoing: false };
  expect(describeSpan(span, "UTC")).toBe(words);
});

it("selects quantiles as numpy interpolates them", () => {
  const quantiles = [0, 0.1, 0.5, 0.9, 1].map((share) =>
    selectQuantile(Float64Array.of(40, 0, 30, 10, 20, 90), 6, share),
  );
  expect(quantiles).toEqual([0, 5, 25, 65, 90]);
});
