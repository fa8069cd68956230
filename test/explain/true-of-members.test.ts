import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { HOUR, longCsv, range, START } from "../support/fleets.ts";
import { DATA, workspace } from "../support/workspace.ts";
import { CLAIMS, CLAIMS_OF_ALL, highest } from "./claims.ts";

/** `points` are [series id, time, value]. Returns the statements that fewer than nine members in ten bear out. */
async function untrueOf(input, points, settings = {}, space = workspace()) {
  const series = new Map();
  for (const [id, time, value] of points)
    if (Number.isFinite(value)) (series.get(id) ?? series.set(id, new Map()).get(id)).set(time, value);
  const { clusters } = await space.run(input, { detect: "none", ...settings });
  const rows = await space.query("SELECT series_id, cluster FROM assignments");
  const memberOf = (id) => {
    const times = [...series.get(id).keys()].sort((a, b) => a - b);
    return { times, values: times.map((time) => series.get(id).get(time)) };
  };
  return clusters.flatMap(({ cluster, name, description }) => {
    const quoted = /\(figures of (.*)\)$/.exec(description)?.[1];
    const own = rows.filter(
      (row) => row.cluster === cluster && (!quoted || row.series_id.startsWith(quoted.slice(0, 30))),
    );
    const members = own.map((row) => memberOf(row.series_id));
    const tops = members.map(({ values }) => highest(values));
    const shares = [name, description]
      .flatMap((text) => [
        ...CLAIMS.map(([pattern, holds]) => [
          pattern.exec(text),
          (found) => members.filter((one) => holds.call(found[0], one, ...found.slice(1))).length / members.length,
        ]),
        ...CLAIMS_OF_ALL.map(([pattern, holds]) => [
          pattern.exec(text),
          (found) => Number(holds(tops, ...found.slice(1))),
        ]),
      ])
      .flatMap(([found, shareOf]) => (found ? [[found[0], shareOf(found)]] : []));
    if (shares.length === 0) return `nothing to check in "${description}"`;
    if (/idle/i.test(name) && !/never above|the highest reaches/.test(description))
      return `"${name}" hides its exceptions`;
    return shares.flatMap(([claim, share]) =>
      share < 0.9 ? `${share} of ${members.length}: "${claim}" in "${name}: ${description}"` : [],
    );
  });
}

const HOURS = 14 * 24;

/** Hourly series of random kinds and sizes. */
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
      (t) => 1 + 4 * Math.exp(-((((t - peak + 36) % 24) - 12) ** 2) / width ** 2) * (t % 168 >= 120 ? weekends : 1),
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

it.each(range(8))("says only what is true of random fleet %i, though it has too few clusters", async (seed) => {
  const [space, fleet] = [workspace(), randomFleet(seed)];
  const points = Object.entries(fleet).flatMap(([id, values]) =>
    values.map((value, i) => [id, START + i * HOUR, value]),
  );
  const settings = { k: 2 + (seed % 3), normalize: seed % 4 === 3 ? "z" : "auto" };
  expect(await untrueOf(space.file("f.csv", longCsv(fleet)), points, settings, space)).toEqual([]);
});

describe.skipIf(!DATA)("names and descriptions are true of their members", () => {
  function recordsOf(file) {
    const bytes = readFileSync(join(DATA, file));
    const [header, ...lines] = String(file.endsWith(".gz") ? gunzipSync(bytes) : bytes)
      .trim()
      .split(/\r?\n/);
    return { columns: header.split(","), rows: lines.map((line) => line.split(",")) };
  }

  /** Each of the columns is a metric. */
  function* pointsOf(file, metrics, idOf, timeOf) {
    const { columns, rows } = recordsOf(file);
    for (const at of metrics)
      for (const row of rows) yield [idOf(row, columns[at]), timeOf(row), Number.parseFloat(row[at])];
  }
  const after = (first, count) => range(count).map((i) => first + i);
  const date = (text) => Date.parse(`${text} UTC`);

  it.each([
    [
      "bitbrains/week.csv.gz",
      (file) =>
        pointsOf(
          file,
          [2, 4, 5],
          ([vm], metric) => `${vm}|${metric}`,
          (row) => 1000 * row[1],
        ),
      { value: ["cpu_pct", "mem_used_kb", "net_in_kbs"] },
    ],
    [
      "planetlab/20110303.csv",
      (file) => recordsOf(file).rows.flatMap(([vm, ...values]) => values.map((value, i) => [vm, i, Number(value)])),
    ],
    [
      "historian/it-data-4metrics.csv.gz",
      (file) =>
        pointsOf(
          file,
          [2],
          ([id]) => id,
          (row) => 1000 * row[1],
        ),
    ],
    [
      "trades/weather",
      (folder) =>
        readdirSync(join(DATA, folder)).flatMap((name) => [
          ...pointsOf(
            join(folder, name),
            after(1, 12),
            (_, metric) => `${name.slice(0, 4)}|${metric}`,
            ([day]) => date(day),
          ),
        ]),
    ],
    [
      "trades/ridership.csv",
      (file) =>
        pointsOf(
          file,
          after(1, 14),
          (_, metric) => metric,
          ([day]) => date(day),
        ),
    ],
    [
      "trades/stocks.csv",
      (file) =>
        pointsOf(
          file,
          after(2, 12),
          (row, metric) => `${row[14]}|${metric}`,
          (row) => date(row[1]),
        ),
    ],
    [
      "trades/onions.csv",
      (file) =>
        pointsOf(
          file,
          after(3, 4),
          ([market], metric) => `${market}|${metric}`,
          (row) => date(`1 ${row[1]} ${row[2]}`),
        ),
    ],
  ])("in %s", { timeout: 120_000 }, async (file, pointsIn, settings = {}) => {
    expect(await untrueOf(join(DATA, file), pointsIn(file), settings)).toEqual([]);
  });
});
