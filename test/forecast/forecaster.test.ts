import { describe, expect, it } from "vitest";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { sum } from "../../shared/math/statistics.ts";
import { range } from "../support/fleets.ts";
import { DAY, daily, forecastOf, office, pointsOf } from "./support.ts";

const MINUTE = 60_000;
const during = (from, to, value) => (day) => (day >= from && day < to ? value(day) : daily(day));
const mean = (values) => sum(values) / values.length;

describe("a forecast", () => {
  it.each([
    ["a daily curve", 14, 2, daily, { noise: 1 }, 3],
    ["the same by the minute", 7, 2, daily, { noise: 1, step: MINUTE }, 1],
    ["a working week", 21, 7, office, { noise: 1 }, 4],
    [
      "a ten-minute job",
      10,
      2,
      (day) => ((Math.round(day * 288) % 288) >> 1 === 13 ? 90 : 20),
      { noise: 1, step: 5 * MINUTE },
      4,
    ],
    ["a week of days", 70, 14, (day) => (day % 7 < 5 ? 100 : 40) + day, { noise: 1, step: DAY }, 5],
    [
      "a month's end",
      150,
      31,
      (day) => ([26, 54, 85, 115, 146, 176].includes(day) ? 300 : 100),
      { noise: 2, step: DAY },
      20,
    ],
    ["steady growth", 14, 14, (day) => daily(day) + 3 * day, { noise: 1 }, 6],
    ["a slope of four days", 14, 7, (day) => daily(day) + 5 * Math.max(0, day - 10), { noise: 1 }, 8],
    ["six hours of a rise", 0.25, 0.25, (day) => 20 + 100 * day, { noise: 0.2, step: MINUTE }, 1],
    ["a constant", 5, 5, () => 7, {}, 0],
    ["values below zero", 14, 2, (day) => daily(day) - 60, { noise: 1 }, 3],
  ])("follows %s", (_, days, ahead, valueAt, options, most) => {
    expect(forecastOf(days, ahead, valueAt, options).worst).toBeLessThanOrEqual(most);
  });

  it.each([
    ["yesterday's spike", during(13.5, 13.65, () => 400)],
    ["last week's outage", during(7.2, 7.8, () => 0)],
    ["two lost days", during(9, 11, () => 0)],
    ["an incident that is under way", during(13.85, 14, () => 200)],
    ["a gap", during(11.3, 13.4, () => Number.NaN)],
  ])("does not repeat %s", (_, valueAt) => {
    expect(forecastOf(14, 7, valueAt, { noise: 1, truth: daily }).worst).toBeLessThan(5);
  });

  it.each([
    [12.5, (day) => daily(day) + 40],
    [11, (day) => 2 * daily(day)],
    [8.3, (day) => daily(day) / 4],
  ])("takes a shift on day %d as the new level", (from, shifted) => {
    const { worst, course } = forecastOf(14, 7, during(from, 99, shifted), { noise: 0.5 });
    expect(worst).toBeLessThan(7);
    expect(course.slope).toBeUndefined();
  });

  it("gives the error of repeating the last season beside its own", () => {
    // Yesterday is always 3 too low, and noise of 0.1 misses by 0.08.
    const { error, naiveError } = forecastOf(21, 1, (day) => daily(day) + 3 * day, { noise: 0.1 });
    expect(naiveError).toBeCloseTo(3, 1);
    expect(error).toBeGreaterThan(0.07);
    expect(error).toBeLessThan(1);
  });
});

describe("the band", () => {
  const walk = (seed) => {
    const random = seededRandom(seed, "walk");
    let level = 500;
    const levels = range(24 * 30).map(() => (level += gaussian(random)));
    return (day) => levels[Math.round(day * 24)];
  };

  it.each([
    ["noise", 0.95, () => daily, [0.93, 0.995]],
    ["noise", 0.8, () => daily, [0.75, 0.92]],
    ["a random walk", 0.95, walk, [0.9, 0.995]],
  ])("covers %s at a level of %d", (_, level, make, [least, most]) => {
    const shares = range(40).map((seed) => {
      const { low, high } = forecastOf(21, 3, make(seed), { noise: 2, seed, level });
      const { values } = pointsOf(24, make(seed), { noise: 2, seed: 100 + seed, from: 21 });
      return mean(values.map((value, i) => Number(value >= low[i] && value <= high[i])));
    });
    expect(mean(shares)).toBeGreaterThan(least);
    expect(mean(shares)).toBeLessThan(most);
  });

  it("is lopsided for bursts, and never below zero", () => {
    const random = seededRandom(1, "bursts");
    const { values, low, high } = forecastOf(14, 2, () => (random() < 0.08 ? 200 : 2 + 3 * random()));
    expect(Math.max(...values)).toBeLessThan(20);
    expect(Math.min(...high)).toBeGreaterThan(150);
    expect(Math.min(...low)).toBeGreaterThanOrEqual(0);
  });

  it("holds the forecast, whatever the past", () => {
    const random = seededRandom(2, "pasts");
    const kinds = [
      () => 0,
      () => Math.round(random()),
      () => 1e12 * random() ** 9,
      (day) => -day,
      (day) => (day > 2 ? 0 : 5),
    ];
    for (const step of [5 * MINUTE, 7 * MINUTE, 60 * MINUTE, DAY / 2, DAY, 7 * DAY])
      for (const count of [3, 4, 9, 31, 400])
        for (const kind of kinds) {
          const { values, low, high, error } = forecastOf((count * step) / DAY, (5 * step) / DAY, kind, { step });
          const isSound = values.every((value, i) => low[i] <= value && value <= high[i] && high[i] - low[i] < 1e15);
          expect(isSound && error >= 0, `${step} ${count} ${kind}`).toBe(true);
        }
  });
});
