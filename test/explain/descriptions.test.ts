import { describe, expect, it } from "vitest";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { csv, HOUR, longCsv, range, rowsCsv, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const between = (hour, from, to) => Number(hour >= from && hour < to);

/** Twelve series of quarter-hours, from a function of the hour, the series' number and a random draw. */
function fleetOf(name, valueAt, { noise = 0.02, hours = 24 } = {}) {
  const random = seededRandom(1, name);
  const curve = (n) => range(4 * hours).map((i) => valueAt(i / 4, n, random) + noise * gaussian(random));
  return Object.fromEntries(range(12).map((n) => [`${name}-${n}`, curve(n)]));
}

async function describedAs(fleet, settings = { chunk: "1d", k: 1 }) {
  const space = workspace();
  const { clusters } = await space.run(space.file("f.csv", longCsv(fleet, { step: HOUR / 4 })), settings);
  const stored = await space.query("SELECT description FROM clusters ORDER BY size DESC, cluster");
  expect(stored.map((row) => row.description)).toEqual(clusters.map(({ description }) => description));
  return clusters.map(({ description }) => description);
}

describe("a cluster's description", () => {
  it.each([
    ["peaks 09:00–17:00, quiet at night; mean 1,630", (hour) => 1300 + 990 * between(hour, 9, 17)],
    ["peaks 22:00–03:00; mean 6", (hour) => 5 + 4.8 * (1 - between(hour, 3, 22))],
    [
      "peaks 07:00–09:00 and 17:00–19:00, quiet at night; mean 6",
      (h) => 5 + 6 * (between(h, 7, 9) + between(h, 17, 19)),
    ],
    ["dips 12:00–14:00; mean 11", (hour) => 12 - 12 * between(hour, 12, 14)],
    ["dips 03:00–05:00, peaks 14:00–16:00; mean 10", (h) => 10 + 5 * (between(h, 14, 16) - between(h, 3, 5))],
    ["rising; mean 11.9", (hour) => hour],
    ["falling; mean 12.1", (hour) => 24 - hour],
    ["steps up around 12:00; mean 7.5", (hour) => 5 + 5 * between(hour, 12, 24)],
    ["peaks every 4h, as at 01:00–02:00; mean 6", (hour) => 5 + 4 * between(hour % 4, 1, 2)],
    ["flat with rare spikes; mean 6", (hour, n) => 5 + 96 * Number(hour === 2 * n)],
    ["cycles about every 3h; mean 5", (hour, n) => 5 + Math.sin(2 * Math.PI * (hour / 3 + n / 12))],
  ])("is %s", async (expected, valueAt) => {
    expect(await describedAs(fleetOf("a", valueAt))).toEqual([expected]);
  });

  it("finds no shape in noise, nor in a flat line", async () => {
    expect(await describedAs(fleetOf("a", () => 5000, { noise: 1 }))).toEqual(["noisy; mean 5,000"]);
    expect(await describedAs(fleetOf("a", () => 7, { noise: 0 }))).toEqual(["flat; mean 7"]);
  });

  it("tells times in the job's zone", async () => {
    const fleet = fleetOf("a", (hour) => between(hour % 24, 9, 17), { hours: 72 });
    const [description] = await describedAs(fleet, { chunk: "1d", k: 1, timezone: "Europe/Paris" });
    expect(description).toMatch(/^peaks 10:00–18:00/);
  });

  it("counts steps where the input has no times", async () => {
    const space = workspace();
    const { clusters } = await space.run(space.file("f.csv", rowsCsv({ a: [1, 1, 1, 5, 5, 1, 1, 1] })), { k: 1 });
    expect(clusters[0].description).toBe("peaks at steps 3–4; mean 2");
  });

  it("calls series that end early short-lived", async () => {
    const wave = (hour) => 5 + Math.sin(hour);
    const fleet = { ...fleetOf("long", wave), ...fleetOf("short", wave, { hours: 3 }) };
    const descriptions = await describedAs(fleet, { align: "pad", k: 2, features: "shape" });
    expect(descriptions.filter((text) => text.startsWith("short-lived (about 3h)"))).toHaveLength(1);
  });

  it("differs from every other, however finely the data is split", async () => {
    const descriptions = await describedAs(
      fleetOf("a", (hour) => hour),
      { chunk: "1d", k: 9 },
    );
    expect(new Set(descriptions).size).toBe(9);
  });

  it("speaks of each combined column", async () => {
    const space = workspace();
    const at = (hour) => new Date(START + hour * HOUR).toISOString();
    const rows = range(3).flatMap((n) => range(24).map((hour) => `h${n},${at(hour)},${hour},${24 - hour}`));
    const file = space.file("f.csv", csv(rows, "host,time,cpu,free"));
    const { clusters } = await space.run(file, { value: ["cpu", "free"], combine: true, chunk: "1d", k: 1 });
    expect(clusters[0].description).toBe("cpu: rising; free: falling; mean cpu 11.5");
  });

  it("gives the range of a table's columns", async () => {
    const space = workspace();
    const rows = range(11).flatMap((i) => [`${10 + i},red`, `${500 + 10 * i},white`]);
    const file = space.file("f.csv", csv(rows, "price,colour"));
    const { clusters } = await space.run(file, { layout: "table", value: ["price", "colour"], k: 2 });
    expect(clusters.map(({ description }) => description).sort()).toEqual([
      "price 11–19, colour red",
      "price 510–590, colour white",
    ]);
  });
});
