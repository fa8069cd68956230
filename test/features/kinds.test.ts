import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { extractorOf, featureNames, fitFeaturizer } from "../../shared/analysis/features/index.ts";
import { fourierTransform } from "../../shared/math/fourier.ts";
import { segmentMeans } from "../../shared/math/statistics.ts";
import { normalQuantile, saxSpeller } from "../../shared/series/sax.ts";
import { parseSettings } from "../../shared/tasks/registry.ts";
import { range } from "../support/fleets.ts";

function featuresOf(series, settings, others = []) {
  const sample = [series, ...others].map((values) => Float64Array.from(values));
  const featurizer = fitFeaturizer(
    settings.features,
    { length: series.length, series: sample },
    parseSettings(settings),
  );
  const out = new Float64Array(featureNames(featurizer, []).length);
  extractorOf(featurizer)(sample[0], out);
  return [...out];
}
const close = (values) => values.map((value) => expect.closeTo(value, 6));

it("transforms every length as the direct sum does", () => {
  for (const length of [...range(40).map((i) => i + 1), 288]) {
    const series = range(length).map((i) => Math.sin(i * i) + 0.3);
    const direct = range(length).flatMap((f) =>
      [Math.cos, (angle) => -Math.sin(angle)].map((wave) =>
        series.reduce((total, x, t) => total + x * wave((2 * Math.PI * f * t) / length), 0),
      ),
    );
    expect([...fourierTransform(length)(series)]).toEqual(close(direct));
  }
});

it("counts every point by its share of each segment", () => {
  const out = new Float64Array(2);
  segmentMeans([1, 2, 9], out);
  expect([...out]).toEqual(close([(1 + 1) / 1.5, (1 + 9) / 1.5]));
});

describe("SAX", () => {
  it("cuts where scipy does", () => {
    expect([1 / 7, 1 / 26, 0.4].map(normalQuantile)).toEqual(close([-1.06757052, -1.76882504, -0.2533471]));
  });

  it.each([
    [[1, 2, 3], 3, 3, "abc"],
    [[7, 7, 7], 3, 5, "ccc"],
    [[7, 7, 7], 3, 4, "ccc"],
    [[1e-9, 2e-9, 3e-9], 3, 3, "abc"],
    [[1, 3], 4, 2, "aabb"],
  ])("spells %j", (values, length, alphabet, word) => {
    expect(saxSpeller(length, alphabet)(Float64Array.from(values))).toBe(word);
  });

  it("spells a series of any length as if each point were repeated once for each letter", () => {
    // The quartiles of the normal distribution, from scipy.
    const cuts = [-0.6744897502, 0, 0.6744897502];
    const meanOf = (values) => values.reduce((total, value) => total + value) / values.length;
    const counts = fc.oneof(fc.integer({ min: 2, max: 60 }), fc.constantFrom(4095, 4096, 4097, 9001));
    fc.assert(
      fc.property(counts, fc.integer({ min: 2, max: 31 }), (count, length) => {
        const values = range(count).map((i) => 50 + Math.sin((7 * i) / count) + 0.3 * Math.sin(i * i));
        const mean = meanOf(values);
        const stddev = Math.sqrt((meanOf(values.map((value) => (value - mean) ** 2)) * count) / (count - 1));
        const repeated = values.flatMap((value) => Array(length).fill((value - mean) / stddev));
        const scores = range(length).map((letter) => meanOf(repeated.slice(letter * count, (letter + 1) * count)));
        const word = scores.map((score) => "abcd"[cuts.filter((cut) => score + 1e-11 >= cut).length]).join("");
        const spell = saxSpeller(length, 4);
        // An earlier series leaves no trace.
        spell(Float64Array.of(9, 1, 5));
        expect(spell(Float64Array.from(values))).toBe(word);
      }),
    );
  });
});

it.each([
  ["raw", [3, 1, 2], {}, [3, 1, 2]],
  ["shape", range(96), {}, range(48).map((i) => 2 * i + 0.5)],
  ["dft", [0, 1, 0, -1], {}, [0, 2, 0]],
  ["dft", [1, 0, -1, 0], {}, [0, 2, 0]],
  ["dft-real", [0, 1, 0, -1], {}, [0, 0]],
  ["dft-real", [1, 0, -1, 0], {}, [0, 2]],
  ["dwt", [9, 7, 3, 5], {}, [12, 4, Math.SQRT2, -Math.SQRT2]],
  ["sax", [1, 2], { saxLength: 2, saxAlphabet: 2 }, [-0.67448975, 0.67448975]],
  ["sax-counts", [0, 0, 0, 8], { saxLength: 4, saxAlphabet: 3 }, [3, 0, 1]],
])("computes %s", (features, series, settings, expected) => {
  expect(featuresOf(series, { features, ...settings })).toEqual(close(expected));
});

it("gives the 64 coarsest Haar coefficients, as the products with each wavelet", () => {
  const values = (length) => fc.array(fc.integer({ min: -99, max: 99 }), { minLength: length, maxLength: length });
  fc.assert(
    fc.property(fc.constantFrom(2, 8, 64, 256).chain(values), (series) => {
      const total = (from, count) => series.slice(from, from + count).reduce((a, b) => a + b);
      const expected = [total(0, series.length) / Math.sqrt(series.length)];
      for (let width = series.length; width > 1; width /= 2) {
        for (let from = 0; from < series.length; from += width) {
          expected.push((total(from, width / 2) - total(from + width / 2, width / 2)) / Math.sqrt(width));
        }
      }
      expect(featuresOf(series, { features: "dwt" })).toEqual(close(expected.slice(0, 64)));
    }),
  );
});

it("scales each statistic by its spread, and drops one that has none", () => {
  const [mean, stddev] = featuresOf([1, 2, 3], { features: "stats" }, [
    [2, 3, 4],
    [3, 4, 5],
  ]);
  expect([mean, stddev]).toEqual(close([-1, 0]));
});
