import { expect, it } from "vitest";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { longCsv, range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

// Reads each description as a person would, and holds every statement in it against the raw values of all members.

const HOURS = 14 * 24;
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];
const number = (text) => Number(text.replaceAll(",", ""));
const isNear = (value, stated, slack = 0) => value >= stated / 2 - slack && value <= 2 * stated + slack;
const isWeekend = (hour) => hour % 168 >= 120;

/** Hourly series of random kinds and sizes. Few clusters are asked for, so that some must hold unlike members. */
function randomFleet(seed) {
  const random = seededRandom(seed, "fleet");
  const pick = (items) => items[Math.floor(random() * items.length)];
  const kinds = range(4).map(() => {
    const [peak, width, weekends, at] = [
      24 * random(),
      1 + 3 * random(),
      pick([0, 0.5, 1]),
      HOURS * (0.2 + 0.6 * random()),
    ];
    return pick([
      (t) => 1 + 4 * Math.exp(-((((t - peak + 36) % 24) - 12) ** 2) / width ** 2) * (isWeekend(t) ? weekends : 1),
      (t) => 1 + 4 * Math.exp(-((((t - peak + 36) % 24) - 12) ** 2) / width ** 2),
      (t) => 1 + (3 * t) / HOURS,
      (t) => (t < at ? 4 : 1),
      () => (random() < 0.02 ? 12 : 1),
      () => 3,
    ]);
  });
  const [spread, noise] = [pick([1.2, 3, 30]), pick([0.02, 0.1, 0.3])];
  return Object.fromEntries(
    range(32).map((n) => {
      const [kind, size] = [kinds[n % 4], 10 * spread ** random()];
      return [
        `s${n}`,
        range(HOURS).map((t) => Number((size * kind(t) * Math.exp(noise * gaussian(random))).toFixed(2))),
      ];
    }),
  );
}

const N = "([\\d,.]*\\d)";
const third = (values, which) => mean(values.slice((which * HOURS) / 3, ((which + 1) * HOURS) / 3));

/** A pattern, and whether a member bears it out. `isExact` is false if the description says that sizes differ. */
const STATEMENTS = [
  [
    /(?:high|one peak, at) (\d\d):\d\d(?:–(\d\d):\d\d)?[^;]*?(on weekdays|at weekends|every day), reaching ([\d,.]*\d)/,
    (values, [from, to, days, top], isExact) => {
      const onDays = range(HOURS).filter((t) => days === "every day" || isWeekend(t) === (days === "at weekends"));
      const within = onDays.filter((t) => (t - from + 24) % 24 < (to ? (to - from + 24) % 24 : 1));
      const high = mean(within.map((t) => values[t]));
      return high > mean(onDays.map((t) => values[t])) && (!isExact || isNear(high, number(top)));
    },
  ],
  [/(lower|near \S+) at weekends/, (values) => mean(values.filter((_, t) => isWeekend(t))) < mean(values)],
  [
    new RegExp(`(rises|falls|steps up|steps down)[^;]*, from ${N} to ${N}`),
    (values, [verb, from, to], isExact) =>
      third(values, 2) > third(values, 0) === /rises|up/.test(verb) &&
      (!isExact || (isNear(mean(values.slice(0, 24)), number(from)) && isNear(mean(values.slice(-24)), number(to)))),
  ],
  [
    new RegExp(`usually (?:within )?${N}–${N}`),
    (values, [low, high], isExact) =>
      !isExact || (quantile(values, 0.5) >= number(low) / 2 && quantile(values, 0.5) <= 2 * number(high)),
  ],
  [
    new RegExp(`bursts up to ${N}`),
    (values, [top], isExact) =>
      Math.max(...values) > 1.5 * quantile(values, 0.9) && (!isExact || isNear(Math.max(...values), number(top))),
  ],
  [
    /repeats every day/,
    (values) => {
      const byHour = range(24).map((hour) =>
        quantile(
          values.filter((_, t) => t % 24 === hour),
          0.5,
        ),
      );
      return Math.max(...byHour) > 1.5 * Math.min(...byHour);
    },
  ],
  [/steady/, (values) => quantile(values, 0.9) < 1.5 * quantile(values, 0.1)],
  [
    new RegExp(`levels of ${N}–${N}`),
    (values, [low, high]) => quantile(values, 0.5) >= 0.9 * number(low) && quantile(values, 0.5) <= 1.1 * number(high),
  ],
];

it.each(range(12))("says of random fleet %i only what is true of most members", async (seed) => {
  const [space, fleet] = [workspace(), randomFleet(seed)];
  const settings = { k: 2 + (seed % 3), normalize: seed % 4 === 3 ? "z" : "auto", detect: "none" };
  const { clusters } = await space.run(space.file("f.csv", longCsv(fleet)), settings);
  const rows = await space.query("SELECT series_id, cluster FROM assignments");
  for (const { cluster, description } of clusters) {
    const members = rows.filter((row) => row.cluster === cluster).map((row) => fleet[row.series_id]);
    const made = STATEMENTS.filter(([pattern]) => pattern.test(description));
    expect(made, description).not.toEqual([]);
    for (const [pattern, holds] of made) {
      const parts = pattern.exec(description).slice(1);
      const bearing = members.filter((values) => holds(values, parts, !description.includes("sizes differ")));
      expect(bearing.length / members.length, `${pattern} in "${description}"`).toBeGreaterThan(0.5);
    }
  }
});
