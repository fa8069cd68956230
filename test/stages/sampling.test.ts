import fc from "fast-check";
import { expect, it } from "vitest";
import { chooseSamples } from "../../shared/engine/input/sampling.ts";
import { seededRandom } from "../../shared/math/random.ts";
import { range } from "../support/fleets.ts";

function shardOf(count, names, points, random) {
  return {
    groups: names.map((name) => ({ name })),
    candidates: {
      // Few distinct keys, so that there are ties.
      samplingKeys: Float64Array.from(range(count), () => Math.floor(5000 * random()) / 5000),
      points: new Float64Array(count).fill(points),
      groups: Int32Array.from(range(count), () => Math.floor(names.length * random())),
    },
  };
}

it("takes each group's 2,000 lowest keys, as a full sort would, and nothing of a group that is not named", () => {
  const sizes = fc.array(fc.integer({ min: 0, max: 6000 }), { minLength: 1, maxLength: 8, size: "max" });
  fc.assert(
    fc.property(sizes, fc.constantFrom(undefined, ["b"], ["a", "b"]), (counts, names) => {
      const random = seededRandom(counts.length);
      const shards = counts.map((count, i) => shardOf(count, i % 2 ? ["b"] : ["a", "b"], 1, random));
      const all = shards.flatMap(({ groups, candidates }, shard) =>
        [...candidates.samplingKeys].map((key, place) => ({ key, shard, place, ...groups[candidates.groups[place]] })),
      );
      all.sort((a, b) => a.key - b.key);
      const expected = (names?.map((name) => all.filter((one) => one.name === name)) ?? [all]).map((own) =>
        own.slice(0, 2000),
      );
      const placesOf = (samples) => samples.map((sample) => sample.map(({ shard, place }) => `${shard}:${place}`));
      expect(placesOf(chooseSamples(shards, names))).toEqual(placesOf(expected));
    }),
    { numRuns: 20 },
  );
});

it.each([
  [100_000, 40],
  [3_000_000, 8],
])("of series with %i points, takes %i: 4 million points, but 8 series at least", (points, taken) => {
  expect(chooseSamples([shardOf(100, ["a"], points, seededRandom(1))])[0]).toHaveLength(taken);
});
