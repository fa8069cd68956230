import fc from "fast-check";
import { expect, it } from "vitest";
import { seededRandom } from "../../shared/math/random.ts";
import { withoutGaps } from "../../shared/math/selection.ts";
import { sum } from "../../shared/math/statistics.ts";
import { toUnit } from "../../shared/tasks/correlate/statistics/gaps.ts";
import { measurer } from "../../shared/tasks/correlate/statistics/measure.ts";
import { ranker } from "../../shared/tasks/correlate/statistics/ranks.ts";
import { screenOf, toBlock } from "../../shared/tasks/correlate/statistics/screen.ts";
import { range } from "../support/fleets.ts";

/** Few different values, so that ranks tie. */
function series(id, length, gaps, seed) {
  const random = seededRandom(seed, id);
  const raw = range(length).map((i) =>
    i > 1 && random() < gaps ? Number.NaN : i < 2 ? i : Math.floor(9 * random()) - 4,
  );
  const values = Float64Array.from(raw);
  const ranks = ranker(length)(values);
  toUnit(values);
  return { id, raw, values, ranks, observed: withoutGaps(values).length };
}

const pairsAt = (a, b, lag) => a.map((x, i) => [x, b[i + lag]]).filter(([x, y]) => !Number.isNaN(x + y));

function directly(pairs) {
  const [n, x, y] = [pairs.length, sum(pairs.map(([x]) => x)), sum(pairs.map(([, y]) => y))];
  const centred = (i, j, total) => n * sum(pairs.map((pair) => pair[i] * pair[j])) - total;
  return centred(0, 1, x * y) / Math.sqrt(centred(0, 0, x * x) * centred(1, 1, y * y));
}

const ranked = (pairs) =>
  pairs.map((pair) => [0, 1].map((side) => sum(pairs.map((other) => Math.sign(pair[side] - other[side])))));

it("gives the direct sum at every lag and length, by the kernel and by the FFT", () => {
  const lengths = fc.oneof(fc.integer({ min: 12, max: 60 }), fc.integer({ min: 202, max: 345 }));
  const check = (length, gaps, seed) => {
    const [a, b] = ["a", "b"].map((id) => series(id, length, gaps, seed));
    const maxLag = length >> 1;
    const { byLag, relate } = measurer({ length, maxLag, minOverlap: 3, tries: 1 });
    const shared = pairsAt(a.raw, b.raw, 0);
    for (const [i, found] of byLag(a, b).entries()) {
      const pairs = pairsAt(a.raw, b.raw, i - maxLag);
      const expected = pairs.length < Math.max(3, shared.length / 2) ? Number.NaN : directly(pairs);
      if (Number.isNaN(expected)) expect(found).toBeNaN();
      else expect(found).toBeCloseTo(expected, 9);
    }
    expect(relate(a, b).spearman).toBeCloseTo(directly(ranked(shared)), 12);
  };
  fc.assert(fc.property(lengths, fc.constantFrom(0, 0.15), fc.nat(1000), check), { seed: 1, numRuns: 60 });
});

it("screens blocks of any size to the products of whole numbers", () => {
  const check = (count, length, maxLag) => {
    const all = range(count).map((i) => series(`s${i}`, length, 0.1, 1));
    const ids = all.map(({ id }) => id);
    const block = toBlock(ids, length, (row) => all[row].values);
    const screen = screenOf(block, count, maxLag);
    screen.meet(block);
    const steps = all.map(({ values }) => Array.from(values, (value) => Math.round(32767 * value)));
    const size = (a, b, lag) => Math.abs(sum(pairsAt(steps[a], steps[b], lag).map(([x, y]) => x * y)));
    for (const [own, candidates] of screen.candidates.entries()) {
      expect(candidates).toHaveLength(count - 1);
      for (const { id, product } of candidates) {
        const row = ids.indexOf(id);
        expect(product).toBe(Math.max(...range(2 * maxLag + 1).map((i) => size(own, row, i - maxLag))));
      }
    }
  };
  fc.assert(fc.property(fc.integer({ min: 1, max: 18 }), fc.integer({ min: 6, max: 33 }), fc.nat(3), check), {
    seed: 1,
    numRuns: 30,
  });
});
