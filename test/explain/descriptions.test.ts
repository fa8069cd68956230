import { describe, expect, it } from "vitest";
import { measureOf } from "../../shared/core/units.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { namesFromDescriptions } from "../../shared/tasks/cluster/migrate.ts";
import { csv, HOUR, longCsv, longRows, range, rowsCsv, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const between = (hour, from, to) => Number(hour >= from && hour < to);

/** Twelve series of quarter-hours, from a function of the hour, the series' number and a random draw. */
function fleetOf(name, valueAt, { noise = 0.02, hours = 24 } = {}) {
  const random = seededRandom(1, name);
  const curve = (n) => range(4 * hours).map((i) => valueAt(i / 4, n, random) + noise * gaussian(random));
  return Object.fromEntries(range(12).map((n) => [`${name}-${n}`, curve(n)]));
}

/** Each cluster as "name: description". */
async function describedAs(fleet, settings = { chunk: "1d", k: 1 }, { step = HOUR / 4, metric = "value" } = {}) {
  const space = workspace();
  const { clusters } = await space.run(space.file("f.csv", csv(longRows(fleet, { step }), `id,time,${metric}`)), {
    detect: "none",
    transform: "none",
    ...settings,
  });
  const stored = await space.query("SELECT name, description FROM clusters ORDER BY size DESC, cluster");
  expect(stored).toEqual(clusters.map(({ name, description }) => ({ name, description })));
  return clusters.map(({ name, description }) => `${name}: ${description}`);
}

const bump = (hour, centre, width) => Math.exp(-(((hour - centre) / width) ** 2));

describe("a cluster's words", () => {
  it("do not call dozens of shared bursts two peaks, for being a little denser in two places", async () => {
    const isOn = (hour) => (hour % 1.75) / 1.75 < 0.2 + 0.6 * (bump(hour, 30, 12) + bump(hour, 90, 12));
    const fleet = fleetOf("a", (hour) => 100 * isOn(hour), { hours: 120, noise: 0 });
    const [words] = await describedAs(fleet, { k: 1 });
    // 105 minutes, to two digits.
    expect(words).toMatch(/^Cycles every 1[01]0 minutes/);
  });

  it.each([
    [
      "Busy by day: high 09:00–17:00, reaching 2,300 against a low of 1,300",
      (hour) => 1300 + 990 * between(hour, 9, 17),
    ],
    [
      "Busy at night: high 22:00–03:00, reaching 9.8 against a low of 5",
      (hour) => 5 + 4.8 * (1 - between(hour, 3, 22)),
    ],
    [
      "Morning and evening peaks: two peaks, 07:00–09:00 and 17:00–19:00, reaching 11 against a low of 5",
      (h) => 5 + 6 * (between(h, 7, 9) + between(h, 17, 19)),
    ],
    [
      "Three peaks a day: three peaks, at 08:00, 12:30 and 18:00, reaching 100 against a low of 10",
      (h) => 10 + 94 * bump(h, 8, 1) + 50 * bump(h, 12.5, 1) + 80 * bump(h, 18, 1),
    ],
    ["Quiet at midday: dips 12:00–14:00, falling to 2 from 12", (hour) => 12 - 10 * between(hour, 12, 14)],
    [
      "Dip, then peak: dips 03:00–05:00, peaks 14:00–16:00, reaching 15 against a low of 5",
      (h) => 10 + 5 * (between(h, 14, 16) - between(h, 3, 5)),
    ],
    ["Rising through the day: rises through the day, from 10 to 33", (hour) => 10 + hour],
    ["Falling through the day: falls through the day, from 34 to 11", (hour) => 34 - hour],
    ["Steps up at 12:00: steps up around 12:00, from 5 to 10", (hour) => 5 + 5 * between(hour, 12, 24)],
    ["Cycles every 4 hours: cycles every 4 hours, usually 5–9", (hour) => 5 + 4 * between(hour % 4, 1, 2)],
    ["Occasional bursts: usually 50, with bursts to 150, once", (hour, n) => 50 + 100 * Number(hour === 2 * n)],
    [
      "Cycles every 3 hours: cycles every 3 hours, usually 3.2–6.8",
      (hour, n) => 5 + 2 * Math.sin(2 * Math.PI * (hour / 3 + n / 12)),
    ],
  ])("are %s", async (expected, valueAt) => {
    expect(await describedAs(fleetOf("a", valueAt))).toEqual([expected]);
  });

  it("find no shape in noise, nor in a flat line", async () => {
    expect(await describedAs(fleetOf("a", () => 5000, { noise: 1 }))).toEqual([
      "Steady near 5,000: steady, usually 5,000",
    ]);
    expect(await describedAs(fleetOf("a", () => 7, { noise: 0 }))).toEqual(["Always 7: stays at 7 throughout"]);
  });

  it.each(["auto", "z"])("give the typical day in the metric's unit, under --normalize %s", async (normalize) => {
    const load = (hour) => 12 + 52 * between(hour % 24, 7, 11) * Number(hour % 168 < 120);
    const words = await describedAs(fleetOf("a", load, { hours: 336 }), { k: 1, normalize }, { metric: "cpu_pct" });
    expect(words).toEqual([
      "Busy on weekday mornings: high 07:00–11:00 on weekdays, reaching 64% against a low of 12%; 12% at weekends",
    ]);
  });

  it("call growth a rise, and see a spike that is one step long in a long series", async () => {
    const growth = fleetOf("a", (hour) => 4e9 + 3e9 * (hour / 336), { hours: 336, noise: 1e6 });
    expect(await describedAs(growth, { k: 1 }, { metric: "memory_bytes" })).toEqual([
      expect.stringMatching(/^Rising over time: rises over time, from 4(\.1)? GB to (6\.9|7) GB$/),
    ]);
    const spiky = fleetOf("a", (hour, n) => 1 + 89 * Number(hour === 20 * n + 7), { hours: 672, noise: 0 });
    expect(await describedAs(spiky, { k: 1 }, { metric: "cpu_pct" })).toEqual([
      "Quiet with bursts: usually 1%, with bursts to 90%, once",
    ]);
  });

  it("call a year from July to June one low season, whatever the weather", async () => {
    const weather = (day) => 4 * Math.sin(day / 2.3) + 3 * Math.sin(day / 1.1);
    const station = (n) =>
      range(365).map((day) => 60 + n + 25 * Math.cos((2 * Math.PI * (day - 14)) / 365) + weather(day));
    const space = workspace();
    const content = longCsv({ a: station(0), b: station(5) }, { start: Date.UTC(2024, 6, 1), step: 24 * HOUR });
    const { clusters } = await space.run(space.file("f.csv", content.replace("value", "temp")), { k: 1 });
    expect(clusters[0].name).toBe("Low Oct to Apr");
  });

  it.each(["auto", "z"])(
    "find no rhythm in a ramp, and quote its real end, under --normalize %s",
    async (normalize) => {
      const disk = fleetOf("a", (hour, n) => 80 - (37 * hour) / 168 + n / 10, { hours: 168 });
      expect(await describedAs(disk, { k: 1, normalize }, { metric: "free_gb" })).toEqual([
        "Falling over time: falls over time, from 80 GB to 44 GB",
      ]);
    },
  );

  it("see a strong summer through the weather, and a commuter's day through the seasons", async () => {
    const sky = seededRandom(1, "weather");
    const weather = range(365).map((day) => (1.1 - Math.cos((day - 10) / 58)) * Math.exp(0.35 * gaussian(sky)));
    const path = (size) => weather.map((factor, day) => size * factor * (day % 7 > 4 ? 0.6 : 1));
    const [year] = await describedAs({ a: path(1500), b: path(2500) }, { k: 1 }, { step: 24 * HOUR, metric: "bikes" });
    expect(year).toMatch(/^High (Apr|May) to (Sep|Oct): /);
    const riders = (hour) => (5 + 300 * (bump(hour, 8, 1) + bump(hour, 17, 1.3))) * Math.exp(0.2 * gaussian(sky));
    const counter = weather.flatMap((factor) => range(24).map((hour) => factor * riders(hour)));
    const [day] = await describedAs({ counter }, { chunk: "1d", k: 1 }, { step: HOUR, metric: "bikes" });
    expect(day).toMatch(/^Morning and evening peaks: two peaks, at 08:00 and 17:00/);
  });

  it("call a cluster idle only with its exceptions", async () => {
    const fleet = fleetOf("a", (hour, n) => (n === 3 && hour === 5 ? 105 : 1.5), { noise: 0 });
    expect(await describedAs(fleet, { k: 1 }, { metric: "cpu_pct" })).toEqual([
      "Idle, except 1: idle, usually 1.5%, but 1 of 12 passes 10%, and the highest reaches 105%",
    ]);
  });

  it("give the period of working days by the calendar", async () => {
    const paid = (day) => (day % 7 > 4 ? null : Number(day % 91 === 30));
    const words = await describedAs({ a: range(3 * 364).map(paid) }, { k: 1 }, { step: 24 * HOUR, metric: "dividend" });
    expect(words[0]).toContain("every 3 months");
  });

  it("say when sizes differ", async () => {
    const fleet = fleetOf("a", (hour, n) => (n < 7 ? 10 : 1000) * (1 + 3 * between(hour, 9, 17)));
    expect(await describedAs(fleet)).toEqual([
      "Busy by day: high 09:00–17:00, reaching 40–4,000 against a low of 10–1,000",
    ]);
  });

  it("say in which months and on which days chunks occur", async () => {
    const load = range(364 * 24).map((hour) => {
      const date = new Date(START + hour * HOUR);
      const isSummer = [5, 6, 7].includes(date.getUTCMonth());
      const peak = date.getUTCDay() % 6 === 0 ? 2 : isSummer ? 15 : 8;
      return 10 + 30 * between(hour % 24, peak, peak + 3);
    });
    const words = await describedAs({ load }, { chunk: "1d", k: 3 }, { step: HOUR });
    expect(words[1]).toMatch(/02:00–05:00.*; only at weekends$/);
    expect(words[2]).toMatch(/15:00–18:00.*; only June to August, on weekdays$/);
  });

  it("tell times in the job's zone", async () => {
    const fleet = fleetOf("a", (hour) => between(hour % 24, 9, 17), { hours: 72 });
    const [description] = await describedAs(fleet, { chunk: "1d", k: 1, timezone: "Europe/Paris" });
    expect(description).toMatch(/: high 10:00–18:00/);
  });

  it("count steps where the input has no times", async () => {
    const space = workspace();
    const { clusters } = await space.run(space.file("f.csv", rowsCsv({ a: [1, 1, 1, 5, 5, 1, 1, 1] })), { k: 1 });
    expect(clusters[0].description).toBe("high at steps 3–4, reaching 5 against a low of 1");
  });

  it("call series that end early short-lived", async () => {
    const wave = (hour) => 5 + Math.sin(hour);
    const fleet = { ...fleetOf("long", wave), ...fleetOf("short", wave, { hours: 3 }) };
    const descriptions = await describedAs(fleet, { align: "pad", k: 2, features: "shape" });
    expect(descriptions.filter((text) => text.includes("short-lived (up to 3 hours)"))).toHaveLength(1);
  });

  it("differ from every other, however finely the data is split", async () => {
    const descriptions = await describedAs(
      fleetOf("a", (hour) => hour),
      { chunk: "1d", k: 9 },
    );
    const [names, sentences] = [0, 1].map((part) => descriptions.map((text) => text.split(": ")[part]));
    expect([new Set(names).size, new Set(sentences).size]).toEqual([9, 9]);
    for (const name of names) expect(name.split(" ").length).toBeLessThanOrEqual(5);
  });

  it("name one metric's clusters apart across the groups of --by", async () => {
    const space = workspace();
    const rows = longRows(fleetOf("a", () => 7, { noise: 0 })).map(
      (row) => `${row},${/^a-\d,/.test(row) ? "eu" : "us"}`,
    );
    const { clusters } = await space.run(space.file("f.csv", csv(rows, "id,time,cpu,region")), {
      by: "region",
      id: ["id"],
    });
    expect(clusters.map(({ name }) => name)).toEqual(["Always 7 (eu)", "Always 7 (us)"]);
  });

  it("do not depend on the shards", async () => {
    const fleet = { ...fleetOf("a", (hour, n) => n + 9 * bump(hour % 24, 9, 2), { hours: 168, noise: 1 }) };
    expect(await describedAs(fleet, { chunk: "1d", k: 1, shardPoints: 1000 })).toEqual(await describedAs(fleet));
  });

  it("speak of each combined column", async () => {
    const space = workspace();
    const at = (hour) => new Date(START + hour * HOUR).toISOString();
    const rows = range(3).flatMap((n) => range(24).map((hour) => `h${n},${at(hour)},${hour},${24 - hour}`));
    const file = space.file("f.csv", csv(rows, "host,time,cpu,free"));
    const { clusters } = await space.run(file, {
      value: ["cpu", "free"],
      combine: true,
      transform: "none",
      chunk: "1d",
      k: 1,
    });
    expect(clusters[0].description).toBe(
      "cpu: rises through the day, from 0 to 23; free: falls through the day, from 24 to 1",
    );
  });

  it("give the range of a table's columns", async () => {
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

it("names the clusters of a format 1 model by the first words of their descriptions", () => {
  const descriptions = [
    "peaks 09:00–17:00, quiet at night; mean 40",
    "noisy; mean 3",
    "noisy; mean 60",
    "flat with rare spikes; mean 2",
  ];
  expect(namesFromDescriptions(descriptions, [0, 1, 2, 3])).toEqual([
    "Peaks 09:00–17:00",
    "Noisy, mean 3",
    "Noisy, mean 60",
    "Flat with rare spikes",
  ]);
});

it.each([
  ["cpu_pct", "%"],
  ["CPUUtilization", "%"],
  ["mem_used_kb", "kB"],
  ["net_in_kbs", "kB/s"],
  ["PJME_MW", "MW"],
  ["Verbrauch [MWh]", "MWh"],
  ["request_duration_seconds", "s"],
  ["node_cpu_seconds_total", ""],
  ["items", ""],
])("takes the unit of %s to be '%s'", (metric, unit) => {
  expect(measureOf(metric, {}).unit).toBe(unit);
});
