import { describe, expect, it } from "vitest";
import { limitOf, runsOut } from "../../shared/analysis/forecasting/running-out.ts";
import { clockOf } from "../../shared/analysis/normal/clock.ts";
import { fitNormal } from "../../shared/analysis/normal/normal.ts";
import { Scratch } from "../../shared/analysis/scratch.ts";
import { Zone } from "../../shared/core/zone.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { range, START } from "../support/fleets.ts";
import { DAY, daily, office, pointsOf } from "./support.ts";

/** In days since the start, for a percentage. */
function full(days, valueAt, options = {}) {
  const { times, values } = pointsOf(days, valueAt, { noise: 0.1, ...options });
  const scratch = new Scratch();
  const normal = fitNormal(values, clockOf(times, Zone.named("UTC")), scratch);
  const end = runsOut(normal, { value: 100, countsDown: false }, 30 * DAY, scratch);
  return end && [end.earliest, end.at, end.latest ?? Number.POSITIVE_INFINITY].map((time) => (time - START) / DAY);
}

const since = (day, from) => Math.max(0, day - from);
const workingDays = (day) => 5 * Math.floor(day / 7) + Math.min(5, day % 7);

describe("what runs out", () => {
  it.each([
    ["steady growth", 14, (day) => 40 + 2 * day, 30, 0.3],
    ["a slope of six days", 21, (day) => 40 + 5 * since(day, 15), 27, 0.3],
    ["a slope of three days", 21, (day) => 40 + 5 * since(day, 18), 30, 1],
    ["a slope that grew steeper", 21, (day) => 20 + day + 3 * since(day, 16), 32, 1],
    ["the teeth of a daily sawtooth", 14, (day) => 30 + 2 * day + 20 * (day % 1), 25, 1.1],
    ["growth that a clean-up set back", 14, (day) => 50 + 3 * day - 30 * (day > 10.4), 26.67, 1],
    ["a clean-up of yesterday", 14, (day) => 50 + 3 * day - 30 * (day > 12.9), 26.67, 0.5],
    ["a clean-up three hours ago", 14, (day) => 50 + 3 * day - 30 * (day > 13.85), 26.67, 0.5],
    ["growth with a step", 14, (day) => 20 + 2 * day + 30 * (day > 9.5), 25, 0.5],
    ["growth with a spike", 14, (day) => 40 + 2 * day + 25 * (day > 13.2 && day < 13.5), 30, 1],
    ["growth on working days", 20, (day) => 40 + 2 * workingDays(day), 40, 3],
    ["the same, seen on a Monday", 22, (day) => 40 + 2 * workingDays(day), 40, 3],
    ["weekly clean-ups that fall behind", 24, (day) => 20 + 5 * day - 21 * Math.floor(day / 7), 32.8, 1.5],
    ["growth through a gap", 14, (day) => (day > 9 && day < 12 ? Number.NaN : 40 + 2 * day), 30, 0.5],
    ["growth under much noise", 28, (day) => 50 + day, 50, 3, { noise: 4 }],
    ["daily readings", 60, (day) => 60 + day / 2, 80, 3, { noise: 1, step: DAY }],
  ])("dates %s", (_, days, valueAt, truth, tolerance, options) => {
    const [earliest, at, latest] = full(days, valueAt, options) ?? [];
    expect(Math.abs(at - truth)).toBeLessThan(tolerance);
    expect([earliest <= truth + 0.05, latest >= truth - 0.05]).toEqual([true, true]);
  });

  it.each([
    ["a daily sawtooth", (day) => 60 + 35 * (day % 1)],
    ["a weekly clean-up that keeps up", (day) => 50 + 6 * (day % 7)],
    ["a clean-up every third day", (day) => 50 + 12 * (day % 3)],
    ["a step", (day) => 50 + 40 * (day > 15.5)],
    ["growth that has stopped", (day) => 40 + 4 * Math.min(day, 13)],
    ["a fall", (day) => 95 - 2 * day],
    ["a working week", office],
    ["a daily curve", daily],
  ])("does not list %s, on any day", (_, valueAt) => {
    expect(range(8).filter((i) => full(16 + 0.9 * i, valueAt))).toEqual([]);
  });

  it.each([
    ["filled up four days ago", (day) => Math.min(100, 50 + 2 * day), true],
    ["stopped a little short", (day) => Math.min(99.97, 50 + 2 * day), true],
    ["filled up, and was cleaned", (day) => Math.min(100, 50 + 2 * day) - 40 * Number(day > 27), false],
    ["has always been full", () => 100, false],
    ["is full but for a few hours", (day) => (day % 7 < 0.1 ? 60 : 100), false],
    ["stays high", () => 97, false],
  ])("says whether a disk that %s has run out", (_, valueAt, isFull) => {
    expect(full(29, valueAt, { noise: 0 })?.[1]).toBe(isFull ? 29 - 1 / 24 : undefined);
  });

  it("seldom lists a random walk", () => {
    const listed = range(100).filter((seed) => {
      const random = seededRandom(seed, "walk");
      let level = 60;
      return full(14, () => (level += gaussian(random) / 2));
    });
    expect(listed.length).toBeLessThan(3);
  });

  it.each([
    ["node_filesystem_avail_bytes", "B", 0],
    ["FreeStorageSpace", "", 0],
    ["disk_free_pct", "%", 0],
    ["disk_used_pct", "%", 100],
    ["process_cpu_pct", "%", undefined, 380],
    ["availability_pct", "%", undefined],
    ["freezer_celsius", "°C", undefined],
  ])("%s has the limit that its name implies", (metric, unit, limit, most = 50) => {
    expect(limitOf(metric, unit, Float64Array.of(most))?.value).toBe(limit);
  });
});
