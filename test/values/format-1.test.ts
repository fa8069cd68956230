import { expect, it } from "vitest";
import { evidenceOf } from "../../shared/series/values/evidence.ts";
import { guessMeanings } from "../../shared/series/values/guesses.ts";
import { interpretSeries } from "../../shared/series/values/interpret.ts";
import { migrate } from "../../shared/tasks/cluster/migrate.ts";
import { parseSettings } from "../../shared/tasks/registry.ts";

const HOUR = 3_600_000;

function valuesUnder(settings, metric, values) {
  const times = Float64Array.of(20, 22, 27, 28, 31).map((hours) => hours * HOUR);
  const series = [{ id: "a", metric, attributes: {}, tracks: [{ times, values: Float64Array.from(values) }] }];
  const gathered = { series, duplicates: 0 };
  const context = { settings, roles: { layout: "long" }, dated: true, combined: [] };
  const guesses = guessMeanings(evidenceOf(gathered, context), settings, true);
  return [...interpretSeries(gathered, { guesses, newest: 0 }, context).series[0].tracks[0].values];
}

it.each([
  ["counts", {}, "requests_total", [0, 7200, 43_200, 46_800, 57_600], [1, 2, 1, 1]],
  ["leaves out codes", {}, "cpu", [5, -9999, 4, 6, 5], [5, 4, 6, 5]],
  ["holds values across midnight", { fill: "previous", chunk: "1d" }, "cpu", [5, 9, 4, 6, 3], [5, 9, 9, 4, 6, 3]],
])("a model of today %s, and one of format 1 takes the values as read", (_, given, metric, read, meant) => {
  const today = parseSettings(given);
  const { settings } = migrate({
    settings: { ...today, transform: undefined },
    featurizer: {},
    portraits: [],
    ids: [],
  });
  expect(valuesUnder(today, metric, read)).toEqual(meant);
  expect(valuesUnder(settings, metric, read)).toEqual(read);
});
