import { describe, expect, it } from "vitest";
import { clockOf } from "../../shared/analysis/normal/clock.ts";
import { fitNormal } from "../../shared/analysis/normal/normal.ts";
import { project } from "../../shared/analysis/normal/projection.ts";
import { Zone } from "../../shared/core/zone.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { HOUR, range, START } from "../support/fleets.ts";
import { during, officeLoad } from "../support/incidents.ts";

/** Fits `days` of a curve with 3% noise, and gives the worst relative errors against that curve, then and in the days after. */
function fit(truth, { days = 28, step = 1, ahead = 3, edit = (_, value) => value } = {}) {
  const random = seededRandom(1);
  const hours = range((24 * days) / step).map((i) => i * step);
  const later = range((24 * ahead) / step).map((i) => 24 * days + i * step);
  const timesOf = (some) => Float64Array.from(some, (hour) => START + Math.round(hour * HOUR));
  const values = Float64Array.from(hours, (hour) => edit(hour, truth(hour) * (1 + 0.03 * gaussian(random))));
  const normal = fitNormal(values, clockOf(timesOf(hours), Zone.named("UTC")));
  const worst = (some, expected) =>
    Math.max(...some.map((hour, i) => Math.abs(expected[i] - truth(hour)) / Math.max(truth(hour), 10)));
  return {
    normal,
    within: worst(hours, normal.expected),
    after: worst(later, project(normal, timesOf(later)).expected),
  };
}

const dateOf = (hour) => new Date(START + hour * HOUR).getUTCDate();

describe("the model of what is normal", () => {
  it.each([
    ["weekdays and weekends", officeLoad, {}],
    ["the same every five minutes", officeLoad, { step: 1 / 12 }],
    ["growth that scales the rhythm", (hour) => officeLoad(hour) * 1.02 ** (hour / 24), {}],
    ["growth that adds to it", (hour) => officeLoad(hour) + hour / 10, {}],
    ["zeros at night, and a shift", (hour) => (during(hour % 24, 8, 9) ? (hour < 346 ? 50 : 85) : 0), {}],
    ["a job of ten minutes", (hour) => (during(Math.round(60 * hour) % 1440, 135, 10) ? 90 : 20), { step: 1 / 12 }],
    ["a weekly job", (hour) => officeLoad(hour) * (during(hour % 168, 26, 3) ? 4 : 1), {}],
    ["a month's end", (hour) => (dateOf(hour + 24) === 1 ? 300 : 100), { days: 400, step: 24, ahead: 40 }],
  ])("recovers %s, and carries it on", (_, truth, options) => {
    const { within, after } = fit(truth, options);
    expect(within).toBeLessThan(0.1);
    expect(after).toBeLessThan(0.1);
  });

  it("is not moved by a storm and a day's outage", () => {
    const edit = (hour, value) => (during(hour, 150, 5) ? 40 * value : during(hour, 400, 24) ? 0 : value);
    const { within, normal } = fit(officeLoad, { edit });
    expect(within).toBeLessThan(0.1);
    expect(normal.spread[13] / officeLoad(13)).toBeCloseTo(0.03, 2);
  });

  it.each([
    ["noise", () => 50],
    ["a ramp", (hour) => 50 + hour / 10],
  ])("finds no rhythm in %s", (_, truth) => {
    expect(fit(truth).normal.rhythm).toBeUndefined();
  });

  it("is not surprised by what comes an hour early, but by a job that never ran", () => {
    const load = (hour) => (during(hour % 24, 2, 2) ? 80 : 10);
    const mostOf = (truth) => Math.max(...fit(truth, { days: 24 }).normal.surprises.slice(-72, -1).map(Math.abs));
    expect(mostOf((hour) => load(hour < 21 * 24 ? hour : hour + 1))).toBeLessThan(4);
    expect(mostOf((hour) => (hour < 23 * 24 ? load(hour) : 10))).toBeGreaterThan(15);
  });
});
