import { describe, expect, it } from "vitest";
import { NOISES, ordinaryFleet } from "../../bench/ordinary-fleets.ts";
import { scoreOf } from "../../shared/analysis/detection/anomaly.ts";
import { Detector } from "../../shared/analysis/detection/detector.ts";
import { Scratch } from "../../shared/analysis/scratch.ts";
import { Zone } from "../../shared/core/zone.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { csv, HOUR, longCsv, peakedFleet, range, rowsCsv, START } from "../support/fleets.ts";
import { anomaliesOf, during, fleetCsv, hostName, officeLoad } from "../support/incidents.ts";
import { workspace } from "../support/workspace.ts";

async function detect(content, options = {}) {
  const space = workspace();
  const result = await space.run(space.file("f.csv", content), { k: 1, features: "shape", ...options });
  const found = result.anomalies > 0 ? await anomaliesOf(space) : [];
  return { result, found, brief: found.map(({ id, kind, start }) => `${id} ${kind} ${start}`).sort() };
}

const nightlyJob = (hour) => (during(hour % 24, 2, 2) ? 78 : 8);

describe("what is normal", () => {
  it.each([6, 8, 14, 28])("takes in weekends and nightly jobs, over %i days", async (days) => {
    const load = (hour, host) => officeLoad(hour) + (host % 2 && hour % 24 === 2 ? 45 : 0);
    expect((await detect(fleetCsv({ to: days * 24, load }))).brief).toEqual([]);
  });

  it("takes in a weekly job that has been seen only twice", async () => {
    const load = (hour) => officeLoad(hour) + (during(hour % 168, 51, 3) ? 50 : 0);
    expect((await detect(fleetCsv({ to: 14 * 24, load }))).brief).toEqual([]);
  });

  it("takes in a job on the whole fleet whose start varies", async () => {
    const late = [0, 25, 10, 35, 5, 20, 40, 15, 30, 0];
    const load = (hour) => 20 + (during(Math.round(60 * (hour % 24)), 120 + late[Math.floor(hour / 24)], 10) ? 50 : 0);
    expect((await detect(fleetCsv({ hosts: 8, to: 240, perHour: 12, load }))).brief).toEqual([]);
  });

  it("takes in a single weekend, though a fault covers part of it", async () => {
    const edit = (host, hour) => (host === 2 && during(hour, 160, 8) ? 500 : undefined);
    expect((await detect(fleetCsv({ hosts: 6, to: 7 * 24, edit }))).brief).toEqual(["host-02 shift_up 160"]);
  });

  it.each([30, 52, 60, 70, 96, 120])("takes in a daily wave of %i hours, whenever in the week they begin", (hours) => {
    const random = seededRandom(hours);
    const listed = range(168).flatMap((first) => {
      const times = Float64Array.from(range(12 * hours), (i) => START + (first + i / 12) * HOUR).map(Math.round);
      const phase = random();
      const values = times.map(
        (time) => 40 + 20 * Math.sin(2 * Math.PI * (time / 24 / HOUR + phase)) + gaussian(random),
      );
      const detector = new Detector(Zone.named("UTC"), new Scratch());
      return detector
        .detect({ times, values }, { until: times.at(-1), series: 1 })
        .anomalies.filter((one) => scoreOf(one) >= 5);
    });
    // 168 such series are 30 to 120 series-weeks.
    expect(listed.length).toBeLessThanOrEqual(1);
  });

  it.each([1, 2, 8])(
    "takes in one noisy day of hours, half of which fits the peers by chance, with seed %i",
    async (seed) => {
      expect((await detect(longCsv(peakedFleet({ noise: 0.3, seed })), { k: 3, features: "auto" })).brief).toEqual([]);
    },
  );

  it("takes in steady growth", async () => {
    expect((await detect(fleetCsv({ load: (hour) => officeLoad(hour) + hour / 5 }))).brief).toEqual([]);
  });

  it.each(Object.keys(NOISES))(
    "takes in noise that is %s: under 1 false anomaly in 100 series-weeks",
    async (noise) => {
      const { result } = await detect(ordinaryFleet(noise, { hosts: 100, days: 14, step: HOUR }, 7));
      expect(result.anomalies).toBeLessThan(2);
    },
  );

  it("takes in a change of clocks, even without the job's time zone", async () => {
    // Berlin's clocks go forward at 01:00 UTC on 2026-03-29, so its job at 05:00 moves from 04:00 to 03:00 UTC.
    const start = Date.UTC(2026, 2, 9);
    const load = (hour) => (hour % 24 === (hour > 20 * 24 ? 3 : 4) ? 78 : 8);
    const content = fleetCsv({ hosts: 6, to: 22 * 24, load, start });
    expect((await detect(content, { timezone: "Europe/Berlin" })).brief).toEqual([]);
    expect((await detect(content)).result.incidents).toBeLessThan(2);
  });
});

describe("anomalies", () => {
  const faults = (host, hour, value) => {
    if (host === 2 && hour >= 345) return value / 10;
    if (host === 7 && hour >= 245) return value * 3;
    if (host === 11 && hour >= 395) return null;
    if (host === 15 && during(hour, 295, 30)) return 22.5;
  };
  const FAULTS = ["host-02 shift_down 345", "host-07 shift_up 245", "host-11 silent 395", "host-15 stuck 295"];

  it("are told apart by kind, and start when the fault does", async () => {
    expect((await detect(fleetCsv({ edit: faults }))).brief).toEqual(FAULTS);
  });

  it("are the same however the work is cut up, and with --chunk", async () => {
    const content = fleetCsv({ edit: faults });
    const whole = await detect(content, { minScore: 0 });
    expect(whole.found.length).toBeGreaterThan(20);
    expect((await detect(content, { minScore: 0, shardPoints: 1000 })).found).toEqual(whole.found);
    expect((await detect(content, { chunk: "1d" })).brief).toEqual(FAULTS);
  });

  it("give a shift's new level, and not the spike that it began with", async () => {
    const edit = (host, hour) => (host !== 2 || hour < 300 ? undefined : hour === 300 ? 600 : 100 + (hour % 2));
    const { found } = await detect(fleetCsv({ load: () => 50, edit }));
    expect(found.find(({ kind }) => kind === "shift_up").observed).toBeCloseTo(100.5, -0.5);
  });

  it("include an outage of any length around the time that the level takes to follow", async () => {
    const edit = (host, hour) => (host < 16 && during(hour, 155 + 17 * host, 29 + host) ? 0 : undefined);
    const { found } = await detect(fleetCsv({ hosts: 60, edit }));
    expect(found.map(({ id, kind, start, end }) => [id, kind, start, end]).sort()).toEqual(
      range(16).map((host) => [hostName(host), "shift_down", 155 + 17 * host, 183 + 18 * host]),
    );
  });

  it("are one for a host that falls just after its peers do", async () => {
    const random = seededRandom(5);
    const shared = range(504).map(() => 25 * gaussian(random));
    const load = (hour, host) => shared[hour] + (hour < 300 + Number(host === 3) ? 900 : 200);
    const { brief } = await detect(fleetCsv({ load }));
    expect(brief.filter((one) => one.startsWith("host-03"))).toEqual(["host-03 shift_down 301"]);
  });

  it.each([1, 2, 3])("include outages that keep coming, at no fixed time, with seed %i", async (seed) => {
    const random = seededRandom(seed);
    const starts = range(25).map((i) => 200 + 150 * i + Math.floor(140 * random()));
    const values = range(14 * 288).map(
      (i) =>
        (1000 + 300 * Math.sin((i * Math.PI) / 144) + 20 * gaussian(random)) *
        (starts.some((start) => during(i, start, 3)) ? 0.1 : 1),
    );
    const { found } = await detect(longCsv({ api: values }, { step: HOUR / 12 }));
    // Two that happen to lie a week apart pass for a weekly job.
    expect(found.length).toBeGreaterThanOrEqual(23);
    expect(starts).toEqual(expect.arrayContaining(found.map(({ start }) => Math.round(12 * start))));
  });

  it("have a score, however weak, in series that take only a few values", async () => {
    const random = seededRandom(4);
    const wander = () => {
      let level = 0;
      return range(2000).map(() => {
        level = 0.99 * level + 0.1 * gaussian(random);
        return 50 + Math.round(level);
      });
    };
    const space = workspace();
    const content = longCsv(Object.fromEntries(range(20).map((host) => [hostName(host), wander()])));
    await space.run(space.file("f.csv", content), { k: 1, minScore: 0 });
    const rows = await space.query(
      "SELECT score, observed - expected AS change FROM anomalies WHERE kind LIKE 'shift%'",
    );
    expect(rows.length).toBeGreaterThan(0);
    expect(rows.filter(({ score, change }) => !(score > 0) || change === 0)).toEqual([]);
  });

  it("include a job that did not run, with what was expected", async () => {
    const edit = (host, hour) => (host === 4 && during(hour, 362, 2) ? 8 : undefined);
    const { found } = await detect(fleetCsv({ hosts: 10, load: nightlyJob, edit }));
    expect(found).toMatchObject([{ id: "host-04", kind: "dip", start: 362, end: 363, observed: 8 }]);
    expect(Math.abs(found[0].expected - 78)).toBeLessThan(4);
  });

  it("include an outage that ended, once and from end to end", async () => {
    const edit = (host, hour) =>
      host === 1 && during(hour, 200, 80) ? 0 : host === 2 && during(hour, 100, 9) ? null : undefined;
    const { found } = await detect(fleetCsv({ edit }));
    expect(found.map(({ id, kind, start, end }) => [id, kind, start, end]).sort()).toEqual([
      ["host-01", "shift_down", 200, 279],
      ["host-02", "silent", 100, 108],
    ]);
  });

  const amongIdle = fleetCsv({
    hosts: 20,
    to: 14 * 24,
    perHour: 2,
    edit: (host, hour) => {
      if (host >= 8) return hour === 13 * host ? 0.9 : 0.5;
      if (host === 3 && during(hour, 220, 4)) return 100;
    },
  });

  it("end once the series is back, though its season later takes it as low again", async () => {
    // The fault comes at the top of a slow wave, so nearly all later days lie below the level that it fell from.
    const load = (hour) => 100 + 30 * Math.cos((2 * Math.PI * (hour - 480)) / (60 * 24));
    const edit = (_, hour, value) => (during(hour, 480, 72) ? value - 45 : value);
    const { found } = await detect(fleetCsv({ hosts: 1, to: 200 * 24, load, edit }));
    expect(found[0]).toMatchObject({ kind: "shift_down", start: 480, end: 551 });
  });

  it("leave out blips on idle hosts", async () => {
    expect((await detect(amongIdle)).found).toMatchObject([
      { id: "host-03", kind: "spike", start: 220, end: 223.5, observed: 100 },
    ]);
  });

  it("are those of at least --min-change, where that is given", async () => {
    expect((await detect(amongIdle, { minChange: 90 })).found).toEqual([]);
    expect((await detect(amongIdle, { minChange: 0.1 })).found.length).toBe(13);
  });

  it("are found in one series, at a step of seconds", async () => {
    const random = seededRandom(1);
    const values = range(3000).map((i) => 100 + gaussian(random) + (during(i, 2000, 30) ? 15 : 0));
    const { result } = await detect(longCsv({ api: values }, { step: 2000 }));
    expect(result.topIncidents).toMatchObject([{ start: "2026-01-05T01:06:40Z", end: "2026-01-05T01:07:38Z" }]);
  });

  // The long series shares its shard with the short ones, or makes one shard far larger than planned.
  it.each([1e6, 1e5])(
    "are found once each in a series that is searched in pieces, also where two pieces meet, in shards of %i points",
    async (shardPoints) => {
      const random = seededRandom(3);
      const offsetAt = (i) => (during(i, 299_900, 200) ? 30 : 0) - (during(i, 500_000, 200) ? 30 : 0);
      const rowOf = (host, i, offset) => `${host},${START / 1000 + i},${(50 + gaussian(random) + offset).toFixed(1)}`;
      const rows = [
        ...range(600_000).map((i) => rowOf("a", i, offsetAt(i))),
        ...["b", "c", "d"].flatMap((host) =>
          range(2000).map((i) => rowOf(host, 598_000 + i, host === "c" && during(i, 1000, 10) ? 30 : 0)),
        ),
      ];
      const { found, result } = await detect(csv(rows, "host,time,cpu"), { shardPoints, align: "resample" });
      expect(result).toMatchObject({ series: 4, points: 606_000 });
      const seconds = found.map(({ id, kind, start, end }) => [
        id,
        kind,
        Math.round(3600 * start),
        Math.round(3600 * end),
      ]);
      expect(seconds.sort()).toEqual([
        ["a", "dip", 500_000, 500_199],
        ["a", "spike", 299_900, 300_099],
        ["c", "spike", 599_000, 599_009],
      ]);
    },
  );

  it("are found against the month of the year", async () => {
    const random = seededRandom(2);
    const rows = range(96).map((month) => {
      const sales = (month % 12 === 11 && month !== 71 ? 300 : 100) + 3 * gaussian(random);
      return `shop,${new Date(Date.UTC(2015, month)).toISOString()},${sales}`;
    });
    const { result, found } = await detect(csv(rows));
    expect(result.topIncidents).toMatchObject([{ when: "2020-12" }]);
    expect(Math.abs(found[0].expected - 300)).toBeLessThan(15);
  });

  it("are found in one day of data, where a host leaves its peers", async () => {
    const load = (hour) => officeLoad(hour) + (during(hour, 2, 1) ? 45 : 0);
    const edit = (host, hour, value) => (host === 5 && during(hour, 2, 1) ? value - 45 : undefined);
    expect((await detect(fleetCsv({ hosts: 30, to: 24, perHour: 12, load, edit }))).brief).toEqual(["host-05 dip 2"]);
  });

  it("are found in counts of events, where no row means 0", async () => {
    const random = seededRandom(3);
    const rows = range(14 * 24).flatMap((hour) =>
      range(during(hour, 200, 6) ? 0 : Math.round(30 + 2 * gaussian(random))).map(
        (i) => `shop,${new Date(START + hour * HOUR + i * 10_000).toISOString()},1`,
      ),
    );
    expect((await detect(csv(rows), { aggregate: "count", step: "1h" })).brief).toEqual(["shop dip 200"]);
  });

  it("are not looked for with --detect none, or without times", async () => {
    expect((await detect(fleetCsv({ edit: faults }), { detect: "none" })).result).toMatchObject({
      anomalies: 0,
      incidents: 0,
    });
    const fleet = peakedFleet({ length: 100 });
    fleet["g0-0"][70] = 1000;
    expect((await detect(rowsCsv(fleet), { minScore: 0 })).result.anomalies).toBe(0);
  });
});

describe("incidents", () => {
  const rackOf = (host) => `r${Math.floor(host / 8)}`;
  const rackFails = (host, hour) => {
    if (rackOf(host) === "r1" && during(hour, 227, 3)) return 1;
    if (host === 25 && hour === 100) return 99;
  };

  it("join what starts together, and name what it has in common", async () => {
    const { result, found } = await detect(fleetCsv({ hosts: 32, to: 14 * 24, rackOf, edit: rackFails }));
    expect(result.topIncidents).toMatchObject([
      { id: 1, series: 8, share: 0.25, when: "2026-01-14 11:00 to 13:00 UTC", isNew: true },
      { id: 2, series: 1, seriesIds: ["host-25"], start: "2026-01-09T04:00:00Z" },
    ]);
    expect(result.topIncidents[0].description).toMatch(/^8 series dipped together, all with rack r1: /);
    const members = found.filter(({ incident }) => incident === 1).map(({ id }) => id);
    expect(members.sort()).toEqual(range(8).map((i) => hostName(8 + i)));
  });

  it("give an example that did what most did, by its name and in its unit", async () => {
    const edit = (host, hour) => (during(hour, 227, 3) && host < 9 ? (host === 0 ? 9000 : 2) : undefined);
    const content = fleetCsv({ edit })
      .replace("host,time,cpu", "vm,time,memory_mb,disk_mb")
      .replaceAll(/^host-0?(.*)$/gm, "$1,5");
    const { result } = await detect(content, { id: ["vm"] });
    expect(result.topIncidents[0].description).toMatch(
      /^8 series dipped together, and 1 more spiked.*: vm [1-8] memory_mb dipped to 2 MB, expected [\d.]+ MB$/,
    );
  });

  it("have not ended while a series that went wrong stays silent", async () => {
    const edit = (host, hour, value) => (host !== 3 || hour < 400 ? value : hour < 410 ? value + 200 : null);
    const { result, found } = await detect(fleetCsv({ edit }));
    expect(found.map(({ start, end }) => [start, end]).sort()).toEqual([
      [400, 409],
      [410, 503],
    ]);
    expect(result.topIncidents).toMatchObject([{ when: "since 2026-01-21 16:00 UTC", hasEnded: false }]);
  });

  it("give each count and time with the verb that it is true of", async () => {
    const edit = (host, hour) =>
      host < 10 && during(hour, 227, 2) ? 400 : host >= 10 && host < 16 && during(hour, 227, 33) ? 0 : undefined;
    const { result } = await detect(fleetCsv({ hosts: 40, edit }));
    expect(result.topIncidents).toMatchObject([{ series: 16, when: "2026-01-14 11:00 to 2026-01-15 19:00 UTC" }]);
    expect(result.topIncidents[0].description).toMatch(
      /^10 series spiked together, for about 2 hours, and 6 more shifted down: host-0\d cpu spiked to 400/,
    );
  });

  it("name the series that keeps them open", async () => {
    const edit = (host, hour, value) =>
      host < 8 && during(hour, 227, 2) ? 400 : host === 9 && hour >= 227 ? value + 40 : undefined;
    const { result } = await detect(fleetCsv({ edit }));
    expect(result.topIncidents).toMatchObject([{ hasEnded: false }]);
    expect(result.topIncidents[0].description).toMatch(/; still going on, host-09 cpu shifted up to /);
  });

  it("say who moved first and who was hit hardest", async () => {
    const edit = (host, hour, value) =>
      host < 6 && hour >= (host === 4 ? 227 : 228) && hour < 236 ? value + (host === 1 ? 300 : 60) : undefined;
    const { result } = await detect(fleetCsv({ edit }));
    expect(result.topIncidents[0].description).toMatch(
      /^6 series spiked together: host-04 cpu moved first; hit hardest, host-01 cpu spiked/,
    );
  });

  it("name a trait once, though two columns spell it", async () => {
    const content = fleetCsv({ hosts: 32, to: 14 * 24, rackOf, edit: rackFails })
      .replace(",rack", ",rack,labels")
      .replaceAll(/,(r\d)$/gm, ",$1,rack=$1");
    expect((await detect(content)).result.topIncidents[0].description).toMatch(
      /^8 series dipped together, all with rack r1: /,
    );
  });

  it("name nothing that chance explains", async () => {
    const edit = (host, hour) => (host < 8 && during(hour, 227, 3) ? 1 : undefined);
    const { result } = await detect(
      fleetCsv({ hosts: 32, to: 14 * 24, rackOf: (host) => (host % 4 ? "big" : "small"), edit }),
    );
    expect(result.topIncidents[0].description).toMatch(/^8 series dipped together: /);
  });

  it("do not chain anomalies that merely overlap", async () => {
    // Each lasts 6 hours, and the next begins after 4.
    const edit = (host, hour, value) => (host < 60 && during(hour, 50 + 4 * host, 6) ? value + 70 : undefined);
    const { result } = await detect(fleetCsv({ hosts: 100, to: 14 * 24, edit }));
    expect(result).toMatchObject({ anomalies: 60, incidents: 60 });
  });

  it("are made of changes too small to list alone, if many series share them", async () => {
    const fleetWith = (changed) =>
      fleetCsv({
        hosts: 60,
        to: 14 * 24,
        load: () => 50,
        edit: (host, hour, value) => (host < changed && hour === 200 ? value + 8 : undefined),
      });
    expect((await detect(fleetWith(1))).result.incidents).toBe(0);
    const { result } = await detect(fleetWith(40));
    expect(result.incidents).toBe(1);
    expect(result.topIncidents[0].series).toBeGreaterThan(30);
  });

  it("lead the terminal's output", () => {
    const space = workspace();
    const file = space.file("f.csv", fleetCsv({ hosts: 32, to: 14 * 24, rackOf, edit: rackFails }));
    const lines = space.cli(["run", file, "--k", "1", "--workers", "1"]).stdout.split("\n");
    expect(lines[0]).toBe("2 incidents");
    expect(lines[2]).toMatch(/^2026-01-14 11:00 to 13:00 UTC {2}8 series dipped together, all with rack r1/);
  });
});
