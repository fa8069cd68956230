import { describe, expect, it } from "vitest";
import { Zone } from "../../shared/core/zone.ts";
import { Calendar } from "../../shared/series/calendar.ts";
import { preparer } from "../../shared/series/prepare.ts";
import { condensed } from "../../shared/series/values/aggregate.ts";
import { parseSettings } from "../../shared/tasks/registry.ts";
import { HOUR, range } from "../support/fleets.ts";

const chunkOf = (times, values) => ({
  id: "a",
  start: null,
  attributes: {},
  tracks: [{ times: Float64Array.from(times), values: Float64Array.from(values) }],
});

function prepare(times, values, { align = "window", length = 6, ...settings } = {}) {
  const out = new Float64Array(length);
  const coverage = preparer({ align, length, step: 1, origin: 0 }, parseSettings({ normalize: "none", ...settings }))(
    chunkOf(times, values),
    out,
  );
  return { values: [...out], coverage };
}

describe("the grid", () => {
  it.each([
    ["linear", [3, 3, 5, 7, 9, 9]],
    ["previous", [3, 3, 3, 3, 9, 9]],
    ["zero", [0, 3, 0, 0, 9, 0]],
  ])("fills gaps by %s, at the start too", (fill, values) => {
    expect(prepare([1, 4], [3, 9], { fill })).toEqual({ values, coverage: 2 / 6 });
  });

  it("averages the points of one step", () => {
    expect(prepare([0, 0.2, 1], [1, 3, 7], { length: 2 }).values).toEqual([2, 7]);
  });

  it("pads from each series' own start", () => {
    expect(prepare([100, 101, 103], [1, 2, 4], { align: "pad" })).toEqual({
      values: [1, 2, 3, 4, 0, 0],
      coverage: 3 / 4,
    });
  });

  it("stretches by time, not by position", () => {
    expect(prepare([100, 110, 150], [0, 4, 0], { align: "resample" }).values).toEqual([0, 4, 3, 2, 1, 0]);
  });

  it("clips at robust deviations from the median", () => {
    expect(prepare(range(5), [1, 2, 3, 4, 100], { length: 5, clip: 2 }).values).toEqual([1, 2, 3, 4, 3 + 2 * 1.4826]);
  });

  it("normalises a flat series to zeros, and a tiny one like any other", () => {
    const z = (values) => prepare(range(3), values, { length: 3, normalize: "z" }).values;
    expect(z([0.1, 0.1, 0.3 - 0.2])).toEqual([0, 0, 0]);
    expect(z([1e-9, 2e-9, 3e-9])).toEqual([-1, 0, 1].map((value) => expect.closeTo(value)));
  });
});

describe("the calendar", () => {
  const cut = (length, zone, from, hours) =>
    new Calendar(length * HOUR, Zone.named(zone))
      .cut(
        chunkOf(
          range(hours).map((i) => Date.parse(from) + i * HOUR),
          range(hours),
        ),
      )
      .map(({ start, tracks }) => [new Date(start).toISOString().slice(0, 16), tracks[0].times.length]);

  it("keeps a day of 23 or 25 hours in one chunk", () => {
    expect(cut(24, "Europe/Paris", "2026-03-28T23:00Z", 24)).toEqual([
      ["2026-03-28T23:00", 23],
      ["2026-03-29T22:00", 1],
    ]);
    expect(cut(24, "Europe/Paris", "2026-10-24T22:00Z", 26)).toEqual([
      ["2026-10-24T22:00", 25],
      ["2026-10-25T23:00", 1],
    ]);
  });

  it("starts a day whose midnight is skipped at its first instant", () => {
    expect(cut(24, "America/Sao_Paulo", "2018-11-04T02:00Z", 24)).toEqual([
      ["2018-11-03T03:00", 1],
      ["2018-11-04T03:00", 23],
    ]);
  });

  it("makes two chunks of the hour that occurs twice", () => {
    expect(cut(1, "Europe/Paris", "2026-10-25T00:00Z", 2)).toEqual([
      ["2026-10-25T00:00", 1],
      ["2026-10-25T01:00", 1],
    ]);
  });

  it("starts weeks on Monday", () => {
    expect(cut(168, "UTC", "2026-01-04T23:00Z", 2)).toEqual([
      ["2025-12-29T00:00", 1],
      ["2026-01-05T00:00", 1],
    ]);
  });
});

it.each([
  ["mean", [2, 5, 7]],
  ["sum", [6, 15, 7]],
  ["max", [3, 6, 7]],
])("condenses a long track for the sample by its %s", (aggregate, values) => {
  const track = { times: Float64Array.of(0, 10, 20, 30, 40, 50, 60), values: Float64Array.of(1, 2, 3, 4, 5, 6, 7) };
  expect(condensed(track, 3, aggregate)).toEqual({
    times: Float64Array.of(0, 30, 60),
    values: Float64Array.from(values),
  });
});
