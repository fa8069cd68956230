import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { distanceIndexOf, distanceMatrix } from "../../shared/analysis/clustering/distance-index.ts";
import { dot, fromRows, squaredDistance } from "../../shared/math/matrix.ts";
import { range } from "../support/fleets.ts";

const measure = (kind, a, b, band = a.length, tracks = 1) =>
  distanceIndexOf({ kind, tracks, band }, fromRows([b]))(Float32Array.from(a))[0];

/** The whole cost matrix, with `cell` as the recurrence. */
function cheapestPath(length, band, cell) {
  const costs = range(length).map(() => []);
  const at = (i, j) => (i === -1 && j === -1 ? 0 : (costs[i]?.[j] ?? Infinity));
  for (const i of range(length)) {
    for (const j of range(length)) {
      if (Math.abs(i - j) <= band) costs[i][j] = cell(i, j, at(i - 1, j - 1), at(i - 1, j), at(i, j - 1));
    }
  }
  return at(length - 1, length - 1);
}

const splitCost = (x, a = x, b = x) => 1 + ((x - a) * (x - b) <= 0 ? 0 : Math.min(Math.abs(x - a), Math.abs(x - b)));

const PLAIN = {
  dtw: (a, b, band) =>
    Math.sqrt(cheapestPath(a.length, band, (i, j, ...from) => (a[i] - b[j]) ** 2 + Math.min(...from))),
  msm: (a, b, band) =>
    cheapestPath(a.length, band, (i, j, diagonal, above, left) =>
      Math.min(
        diagonal + Math.abs(a[i] - b[j]),
        above + splitCost(a[i], a[i - 1], b[j]),
        left + splitCost(b[j], a[i], b[j - 1]),
      ),
    ),
  "shape-based"(a, b) {
    const norm = Math.sqrt(dot(a, a) * dot(b, b));
    if (norm === 0) return Number(dot(a, a) + dot(b, b) > 0);
    const products = range(2 * a.length - 1).map((lag) =>
      a.reduce((total, x, t) => total + x * (b[t + lag - a.length + 1] ?? 0), 0),
    );
    return 1 - Math.max(...products) / norm;
  },
};

const value = fc.integer({ min: -24, max: 24 }).map((eighths) => eighths / 8);
/** Series of one length: enough of them to fill more than two of the kernel's panels. */
const someSeries = fc
  .integer({ min: 1, max: 20 })
  .chain((length) =>
    fc.array(fc.array(value, { minLength: length, maxLength: length }), { minLength: 2, maxLength: 20, size: "max" }),
  );
const bands = fc.nat(20);

it.each([
  // The 1 and the 2 each meet their twin a step later; only the last values differ.
  ["dtw", [0, 1, 2, 2], [0, 0, 1, 3], 1, Math.sqrt(2)],
  ["dtw", [0, 5, 0, 0], [0, 0, 5, 0], 1, 0],
  ["dtw", [0, 5, 0, 0], [0, 0, 5, 0], 0, Math.sqrt(50)],
  // One split and one merge are cheaper than two moves of 5, but dearer than two of 0.5.
  ["msm", [0, 5, 0, 0], [0, 0, 5, 0], 1, 2],
  ["msm", [0, 0.5, 0, 0], [0, 0, 0.5, 0], 1, 1],
  ["shape-based", [0, 1, 2, 0], [3, 6, 0, 0], 0, 0],
  ["shape-based", [1, -1], [-1, 1], 0, 0.5],
])("measures %s from %j to %j within %d steps", (kind, a, b, band, expected) => {
  expect(measure(kind, a, b, band)).toBeCloseTo(expected, 6);
});

describe.each(Object.keys(PLAIN))("%s", (kind) => {
  it("equals the plain version for every pair", () => {
    fc.assert(
      fc.property(someSeries, bands, (series, band) => {
        const expected = series.flatMap((a, i) => series.map((b, j) => (i === j ? 0 : PLAIN[kind](a, b, band))));
        const { data } = distanceMatrix({ kind, tracks: 1, band }, fromRows(series));
        expect(Math.max(...expected.map((distance, i) => Math.abs(distance - data[i])))).toBeLessThan(1e-4);
      }),
    );
  });

  it("finds the same nearest series when it abandons early", () => {
    fc.assert(
      fc.property(someSeries, bands, ([first, ...others], band) => {
        const [distanceIndex, vector] = [
          distanceIndexOf({ kind, tracks: 1, band }, fromRows(others)),
          Float32Array.from(first),
        ];
        const all = [...distanceIndex(vector)];
        const nearestOf = (distances) => [distances.indexOf(Math.min(...distances)), Math.min(...distances)];
        expect(nearestOf([...distanceIndex(vector, undefined, true)])).toEqual(nearestOf(all));
      }),
    );
  });
});

it("never gives a narrower band a smaller DTW distance, and the narrowest is Euclidean", () => {
  fc.assert(
    fc.property(someSeries, ([a, b]) => {
      const byBand = range(a.length).map((band) => measure("dtw", a, b, band));
      expect(byBand).toEqual(byBand.toSorted((x, y) => y - x));
      expect(byBand[0]).toBeCloseTo(Math.sqrt(squaredDistance(a, b)), 5);
    }),
  );
});

it("warps each track of a combined series by itself", () => {
  fc.assert(
    fc.property(someSeries, bands, ([a, b, c = b, d = a], band) => {
      const combined = (kind) => measure(kind, [...a, ...c], [...b, ...d], band, 2);
      expect(combined("dtw")).toBeCloseTo(Math.hypot(PLAIN.dtw(a, b, band), PLAIN.dtw(c, d, band)), 4);
      expect(combined("msm")).toBeCloseTo(PLAIN.msm(a, b, band) + PLAIN.msm(c, d, band), 4);
    }),
  );
});
