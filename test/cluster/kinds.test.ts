import { describe, expect, it } from "vitest";
import { explainedByPeers, foresight } from "../../bench/foresight.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { csv, HOUR, partitionOf, range, rowsCsv } from "../support/fleets.ts";
import { DATA, workspace } from "../support/workspace.ts";

// Generated fleets whose groups are plain to the eye. Series are named `<kind>-<number>`.

const DAY = 24 * HOUR;
const isWeekend = (time) => [0, 6].includes(new Date(time).getUTCDay());
const bump = (time, hour, width = 3) =>
  Math.exp(-((((((time / HOUR - hour) % 24) + 36) % 24) - 12) ** 2) / width ** 2 / 2);

/** A kind is a function from a series' number and a random source to its value at a time; null leaves a point out. */
const peaked = (hour) => (_, random) => {
  const height = 33 + 12 * random();
  return (time) => 20 + height * bump(time, hour) + 2 * gaussian(random);
};
const steady = (level, noise) => (_, random) => () => level + noise * gaussian(random);
const bursty = (_, random) => () => (random() < 0.03 ? 70 + 10 * random() : 20 + 2 * gaussian(random));
const office = (_, random) => (time) => 10 + (isWeekend(time) ? 0 : 50 * bump(time, 13)) + 2 * gaussian(random);
const sized = (shape) => (_, random) => {
  const size = 100 * 100 ** random();
  return (time) => Math.round(size * (0.04 + shape(time)) * (1 + 0.08 * gaussian(random)));
};

function rowsOf(kinds, { start, days, step = HOUR, seed }) {
  const random = seededRandom(seed);
  return Object.entries(kinds).flatMap(([name, [count, kind]]) =>
    range(count).flatMap((n) => {
      const valueAt = kind(n, random);
      return range(Math.round((days * DAY) / step)).flatMap((i) => {
        const [time, value] = [start + i * step, valueAt(start + i * step)];
        return value === null ? [] : `${name}-${n},${new Date(time).toISOString()},${value}`;
      });
    }),
  );
}

async function cluster(content, settings = {}, space = workspace()) {
  const result = await space.run(space.file("f.csv", content), { detect: "none", ...settings });
  return { ...result, space, ...(await assigned(space)) };
}

async function assigned(space) {
  const rows = await space.query("SELECT series_id, cluster, is_outlier FROM latest_assignments");
  const kinds = partitionOf(
    rows,
    (row) => row.cluster,
    (row) => row.series_id.split("-")[0],
  );
  return {
    rows,
    kinds: kinds.map((names) => [...new Set(names.split(" "))].join("+")),
    odd: rows.filter((row) => row.is_outlier).map((row) => row.series_id),
  };
}

describe.each([
  { each: 5, days: 7, start: Date.UTC(2026, 0, 5), seed: 1 },
  { each: 12, days: 15, start: Date.UTC(2024, 1, 21), seed: 2 },
  { each: 40, days: 9, start: Date.UTC(2025, 6, 12), seed: 3 },
])("with no flags, $each series of a kind over $days days", (span) => {
  const { each, start, days } = span;
  const fleet = (kinds, options) => csv(rowsOf(kinds, { ...span, ...options }));
  const ofEach = (kinds) => Object.fromEntries(Object.entries(kinds).map(([name, kind]) => [name, [each, kind]]));
  const late = (kind) => (n, random) => {
    const [valueAt, first] = [kind(n, random), start + (n % 2) * (0.3 + 0.4 * random()) * days * DAY];
    return (time) => (time < first ? null : valueAt(time));
  };
  const ripple = (_, random) => {
    const hour = 24 * random();
    return (time) => 0.3 + 0.02 * bump(time, hour) + 0.005 * gaussian(random);
  };
  const commuters = sized((time) => (isWeekend(time) ? 0.1 * bump(time, 14) : bump(time, 8, 1) + bump(time, 17, 1)));
  const visitors = sized((time) => (isWeekend(time) ? 1 : 0.4) * bump(time, 14));
  const growing = (_, random) => {
    const size = 2e9 * (1 + 7 * random());
    return (time) => size * (1 + (0.7 * (time - start)) / (days * DAY) + 0.005 * gaussian(random));
  };

  it.each([
    ["one rhythm", { day: peaked(14) }],
    ["one level", { flat: steady(20, 2) }],
    ["day, night and bursts at random moments", { bursts: bursty, day: peaked(14), night: peaked(2) }],
    ["busy, idle and pinned hosts", { busy: peaked(14), idle: ripple, pinned: steady(97, 0.5) }],
    ["steady and bursty hosts at one level", { bursts: bursty, flat: steady(22, 2) }],
    ["rhythms, though sizes differ a hundredfold", { commuters, visitors }],
    ["late joiners with their kind", { day: late(peaked(14)), night: late(peaked(2)), office: late(office) }],
    ["growth, whatever the size", { flat: steady(4e9, 1e7), growing }],
  ])("finds %s", async (_name, kinds) => {
    const found = await cluster(fleet(ofEach(kinds)));
    expect([found.kinds.join(), found.odd.join(), found.rejected].join(" ")).toBe(`${Object.keys(kinds)}  0`);
  });

  it("flags the one series in antiphase, and not a blip on an idle one", async () => {
    const blip = (n, random) => (time) =>
      0.05 + 0.001 * gaussian(random) + 0.01 * Number(n === 0 && time === start + 30 * HOUR);
    const found = await cluster(fleet({ day: [each + 4, peaked(14)], idle: [each + 4, blip], night: [1, peaked(2)] }));
    expect(found).toMatchObject({ kinds: ["day", "idle", "night"], odd: ["night-0"] });
  });

  it("takes partial first and last days for ordinary ones", async () => {
    const content = fleet(ofEach({ day: peaked(14), night: peaked(2) }), {
      start: start + 9.5 * HOUR,
      days: 7.15,
      step: HOUR / 2,
    });
    expect(await cluster(content, { chunk: "1d" })).toMatchObject({
      kinds: ["day", "night"],
      odd: [],
      changed: 0,
      chunks: 16 * each,
    });
  });

  it("sets a weekend path apart from commuter paths that share its weather", async () => {
    const sky = seededRandom(span.seed, "weather");
    const weather = range(300).map((day) => (1.1 - Math.cos(day / 48)) * Math.exp(0.25 * gaussian(sky)));
    const path = (onWeekends) => (_, random) => {
      const size = 1000 * (1 + 2 * random());
      return (time) =>
        size * weather[(time - start) / DAY] * (isWeekend(time) ? onWeekends : 1) * (1 + 0.05 * gaussian(random));
    };
    const { kinds } = await cluster(
      fleet({ commuter: [each, path(0.5)], leisure: [1, path(1.7)] }, { days: 300, step: DAY }),
    );
    expect(kinds).toEqual(["commuter", "leisure"]);
  });

  it.each([1, 3, 5])("predicts a single weekend, and a trend, from a start %i days later in the week", async (days) => {
    const weekend = (_, random) => (time) => 20 + (isWeekend(time) ? 40 * bump(time, 13) : 0) + 2 * gaussian(random);
    const kindsFrom = (first) => ({
      office: [each, office],
      weekend: [each, weekend],
      rising: [each, (_, random) => (time) => 10 + (6 * (time - first)) / DAY + gaussian(random)],
    });
    const monday = Date.UTC(2026, 0, 5);
    const before = await cluster(fleet(kindsFrom(monday), { days: 7, start: monday }));
    const first = monday + (7 + days) * DAY;
    const later = before.space.file("g.csv", fleet(kindsFrom(first), { days: 7, start: first, seed: 9 }));
    await before.space.predict(later, { detect: "none" });
    const byId = ({ rows }) => Object.fromEntries(rows.map((row) => [row.series_id, row.cluster]));
    const after = await assigned(before.space);
    expect(byId(after)).toEqual(byId(before));
    expect(after.odd.length).toBeLessThanOrEqual(each / 5);
  });

  it.each([{}, { features: "shape", k: 2 }])(
    "predicts by weekday and clock from another start, with %j",
    async (settings) => {
      const kinds = { office: [each, office], night: [each, peaked(2)] };
      const before = await cluster(fleet(kinds, { days: 7 }), settings);
      const later = before.space.file("g.csv", fleet(kinds, { days: 7, start: start + 17 * DAY + 9 * HOUR, seed: 9 }));
      const { clusters } = await before.space.predict(later, { detect: "none" });
      const byId = ({ rows }) => Object.fromEntries(rows.map((row) => [row.series_id, row.cluster]));
      const after = await assigned(before.space);
      expect(byId(after)).toEqual(byId(before));
      expect(after.odd.length).toBeLessThanOrEqual(each / 10);
      const peaks = clusters.map(({ sketch: { heights } }) => heights.indexOf(1));
      expect(peaks.sort((a, b) => a - b)).toEqual([2, 13]);
    },
  );
});

const WEEK = { start: Date.UTC(2026, 0, 5), days: 7, seed: 1 };

it("gives a large continuum of levels and rhythms between 6 and 16 clusters", async () => {
  const anyLevel = (n, random) => steady(100 ** random(), 0.2)(n, random);
  const anyHour = (n, random) => peaked(24 * random())(n, random);
  const { k } = await cluster(csv(rowsOf({ level: [200, anyLevel], hour: [200, anyHour] }, { ...WEEK, days: 3 })));
  expect(k).toBeGreaterThanOrEqual(6);
  expect(k).toBeLessThanOrEqual(16);
});

it("tells waveforms apart at any phase, and idle series from all of them", async () => {
  const random = seededRandom(1);
  const waves = { sine: (x) => Math.sin(2 * Math.PI * x), square: (x) => (x < 0.5 ? 1 : -1), zero: () => 0 };
  const series = Object.entries(waves).flatMap(([name, wave]) =>
    range(name === "zero" ? 20 : 50).map((n) => {
      const phase = random();
      return [
        `${name}-${n}`,
        range(200).map((i) => wave((i / 50 + phase) % 1) + (name === "zero" ? 0.001 : 0.1) * gaussian(random)),
      ];
    }),
  );
  expect(await cluster(rowsCsv(Object.fromEntries(series)))).toMatchObject({
    kinds: Object.keys(waves),
    chosen: { features: "pattern" },
  });
});

describe("metrics", () => {
  const random = seededRandom(1);
  /** Hosts 0 to 5 are busy by day. The memory of even hosts grows. Racks hold three hosts each. */
  const rows = range(12).flatMap((host) => {
    const cpu = peaked(host < 6 ? 14 : 2)(host, random);
    return range(72).map((hour) => {
      const time = WEEK.start + hour * HOUR;
      const memory = 4e9 + (host % 2 ? 0 : 4e7 * hour) + 1e7 * gaussian(random);
      return `h${host},r${host % 2},${new Date(time).toISOString()},${cpu(time)},${memory}`;
    });
  });
  const content = csv(rows, "host,rack,time,cpu,memory");
  const hosts = (keep) =>
    range(12)
      .filter(keep)
      .map((host) => `h${host}`)
      .sort()
      .join(" ");
  const SQL = `SELECT c.metric, c.group_name, c.share, string_agg(split_part(series_id, '|', 1), ' ' ORDER BY split_part(series_id, '|', 1)) AS hosts
    FROM latest_assignments a JOIN latest_clusters c USING (cluster) WHERE a.metric = c.metric GROUP BY c.cluster, c.metric, c.group_name, c.share ORDER BY ALL`;
  const APART = [
    ["cpu", "cpu", 0.5, hosts((host) => host < 6)],
    ["cpu", "cpu", 0.5, hosts((host) => host >= 6)],
    ["memory", "memory", 0.5, hosts((host) => host % 2 === 0)],
    ["memory", "memory", 0.5, hosts((host) => host % 2 === 1)],
  ];

  it("are clustered apart, with the same tables however the work is divided", async () => {
    const [whole, divided] = [await cluster(content), await cluster(content, { shardPoints: 300, splitBytes: 9000 })];
    expect(whole).toMatchObject({ k: 4, chosen: { by: "metric" } });
    expect((await whole.space.query(SQL)).map(Object.values)).toEqual(APART);
    expect(await whole.space.query("SELECT metric, k FROM k_scores WHERE chosen ORDER BY 1")).toEqual([
      { metric: "cpu", k: 2 },
      { metric: "memory", k: 2 },
    ]);
    const all = "SELECT * EXCLUDE (run_id) FROM assignments ORDER BY series_id";
    expect(await divided.space.query(all)).toEqual(await whole.space.query(all));
  });

  it("keep their ids in the next run, and in a prediction that has a new metric and lacks an old one", async () => {
    const { space, rows: before } = await cluster(content);
    const again = await cluster(content, { seed: 5 }, space);
    expect(again).toMatchObject({ newClusters: [], retiredClusters: [], rows: expect.arrayContaining(before) });

    const long = (names) =>
      csv(
        rows.flatMap((row) => {
          const [host, , time, ...values] = row.split(",");
          return names.map((name, i) => `${host},${name},${time},${values[i]}`);
        }),
        "host,metric,time,value",
      );
    const first = await cluster(long(["cpu", "memory"]));
    const { setAside } = await first.space.predict(first.space.file("g.csv", long(["cpu", "disk"])));
    expect(setAside).toEqual([{ reason: "the model has no clusters for its group", entries: 12, points: 12 * 72 }]);
    expect(first.rows).toEqual(expect.arrayContaining((await assigned(first.space)).rows));
  });

  it("give each host one kind across them, which a prediction keeps", async () => {
    const { space } = await cluster(content);
    const sql = `SELECT name, size, string_agg(entity, ' ' ORDER BY entity) AS hosts
      FROM latest_entities JOIN latest_kinds USING (kind) GROUP BY kind, name, size ORDER BY hosts`;
    const found = await space.query(sql);
    expect(found.map(Object.values)).toEqual([
      [expect.stringMatching(/^cpu busy .*(day|noon), memory rising/), 3, "h0 h2 h4"],
      [expect.stringMatching(/^cpu busy .*(day|noon), memory (low|steady)/), 3, "h1 h3 h5"],
      [expect.stringMatching(/^cpu busy at night, memory rising/), 3, "h10 h6 h8"],
      [expect.stringMatching(/^cpu busy at night, memory (low|steady)/), 3, "h11 h7 h9"],
    ]);
    const numbers = "SELECT entity, kind FROM latest_entities ORDER BY 1";
    const before = await space.query(numbers);
    await space.predict(
      space.file(
        "g.csv",
        csv(
          rows.filter((row) => !/^h[024],/.test(row)),
          "host,rack,time,cpu,memory",
        ),
      ),
    );
    expect(await space.query(numbers)).toEqual(before.filter(({ entity }) => !/^h[024]$/.test(entity)));
  });

  it("share --k N, unless --by is given", async () => {
    expect((await cluster(content, { k: 3 })).k).toBe(3);
    expect((await cluster(content, { k: 3, by: "metric" })).k).toBe(6);
    expect((await cluster(content, { by: "none" })).clusters.map(({ group }) => group)).not.toContain("cpu");
  });

  it("give way to the column that --by names", async () => {
    const { clusters } = await cluster(content, { value: ["cpu"], by: "Rack" });
    expect(clusters.map(({ group, metric, size }) => `${group} ${metric} ${size}`).sort()).toEqual([
      "r0 cpu 3",
      "r0 cpu 3",
      "r1 cpu 3",
      "r1 cpu 3",
    ]);
    await expect(cluster(content, { by: "zone" })).rejects.toThrow(
      '--by "zone": no series has one value of such a column',
    );
  });

  it.each(["auto", "fleet"])("count by level in each combined column under --normalize %s", async (normalize) => {
    const lines = range(12).flatMap((host) =>
      range(48).map(
        (hour) =>
          `${["low", "high"][host % 2]}${host < 6 ? "small" : "large"}-${host},${hour * 3600 + 1.7e9},${[10, 80][host % 2] + gaussian(random) / 5},${(host < 6 ? 1e9 : 8e9) + 1e7 * gaussian(random)}`,
      ),
    );
    const { kinds } = await cluster(csv(lines, "host,time,cpu,memory"), {
      value: ["cpu", "memory"],
      combine: true,
      normalize,
      k: 4,
    });
    expect(kinds).toEqual(["highlarge", "highsmall", "lowlarge", "lowsmall"]);
  });
});

describe("foresight", () => {
  it("predicts each row by the others of its cluster", () => {
    const rows = [
      ["a", 0],
      ["a", 2],
      ["b", 10],
    ].map(([cluster, value]) => ({ cluster, values: Float64Array.of(value) }));
    // The mean is 4. The errors are 2, 2 and 6, against 4, 2 and 6.
    expect(explainedByPeers(rows)).toBeCloseTo(1 - 44 / 56, 9);
  });

  it.skipIf(!DATA).each([
    [0.7, 0.36, false],
    [0.65, 0.3, true],
  ])("on the Bitbrains CPU is %d for load and %d for rhythm", async (leastLoad, leastRhythm, isSwapped) => {
    const { k, load, rhythm } = await foresight(DATA, [1, 2, 3, 4, 5], isSwapped);
    expect(k).toBeLessThanOrEqual(16);
    expect(load).toBeGreaterThanOrEqual(leastLoad);
    expect(rhythm).toBeGreaterThanOrEqual(leastRhythm);
  });
});

it("does not split hosts for an outage that some of them shared", async () => {
  const isDown = (time) => time >= WEEK.start + 130 * HOUR && time < WEEK.start + 136 * HOUR;
  const failing = (n, random) => {
    const valueAt = peaked(13)(n, random);
    return (time) => (isDown(time) ? 0 : valueAt(time));
  };
  const { k } = await cluster(csv(rowsOf({ rack: [8, failing], rest: [24, peaked(13)] }, { ...WEEK, days: 14 })));
  expect(k).toBe(1);
});

it("groups unlike counters of one machine by shape, whatever their magnitude", async () => {
  const random = seededRandom(1);
  const shapes = { day: (hour) => 1 + bump(hour * HOUR, 14), flat: () => 1, rising: (hour) => 1 + hour / 168 };
  const columns = Object.keys(shapes).flatMap((name) =>
    [1e-2, 1, 1e3, 1e7].map((size, i) => [`${name}-${i}`, name, size]),
  );
  const rows = range(168).map((hour) =>
    [
      new Date(WEEK.start + hour * HOUR).toISOString(),
      ...columns.map(([, name, size]) => size * (shapes[name](hour) + 0.02 * gaussian(random))),
    ].join(),
  );
  const { kinds } = await cluster(csv(rows, `time,${columns.map(([id]) => id)}`), { transform: "none" });
  expect(kinds).toEqual(Object.keys(shapes));
});

it("does not give each of a few unlike series a cluster of its own", async () => {
  const kinds = Object.fromEntries(range(12).map((i) => [`hour${i}`, [1, peaked(2 * i)]]));
  const steadyOnes = { idle: [3, steady(0.3, 0.01)] };
  const { k } = await cluster(
    csv(rowsOf({ ...kinds, ...steadyOnes }, { start: Date.UTC(2026, 0, 5), days: 7, seed: 1 })),
  );
  // The root of twice the 15 series, rounded up.
  expect(k).toBeLessThanOrEqual(6);
});

it("tells small rhythms apart beside a crowd of steady hosts that k-means would sooner halve", async () => {
  const crowd = (_, random) => steady(20 * 2 ** random(), 0.1)(_, random);
  const rhythms = Object.fromEntries(range(8).map((i) => [`hour${i}`, [3, peaked(3 * i)]]));
  const rows = rowsOf({ crowd: [600, crowd], ...rhythms }, { start: Date.UTC(2026, 0, 5), days: 4, seed: 1 });
  const { kinds } = await cluster(csv(rows));
  expect(kinds.filter((kind) => kind !== "crowd").sort()).toEqual(Object.keys(rhythms));
});

it("gives no cluster of their own to the noisiest hosts, where every daily curve has its opposite", async () => {
  const shifted = (peak) => (_, random) => {
    const [own, height] = [peak + 0.02 * gaussian(random), 10 + 4 * random()];
    return (time) => 50 + height * (Math.cos(2 * Math.PI * (time / DAY - own)) + 0.17 * gaussian(random));
  };
  const kinds = Object.fromEntries(range(8).map((i) => [`k${i}`, [300, shifted(i / 8)]]));
  const { k } = await cluster(csv(rowsOf(kinds, { start: Date.UTC(2026, 0, 5), days: 1, step: HOUR / 2, seed: 1 })));
  expect(k).toBe(8);
});

it("finds no rhythm by chance among a thousand series of noise", async () => {
  const rows = rowsOf({ flat: [1000, steady(20, 2)] }, { start: Date.UTC(2026, 0, 5), days: 7, seed: 1 });
  expect(await cluster(csv(rows))).toMatchObject({ kinds: ["flat"], odd: [] });
});
