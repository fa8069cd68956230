import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { explain, InputError } from "../../cli/library.ts";
import { range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { AT, CALLS, fleetCsv, OUTAGE, stepped, timeOf } from "./support.ts";

function explained(csv, { graph, ...options } = {}, space = workspace()) {
  const calls = graph === undefined ? {} : { graph: space.file("calls.csv", graph) };
  return explain(space.file("fleet.csv", csv), { store: space.store, workers: 1, at: AT, ...calls, ...options });
}
const suspectsOf = ({ causes }) => causes.map(({ suspect }) => suspect);

describe("explain", () => {
  it("follows an outage from where it began, in words, tables and charts", async () => {
    const space = workspace();
    const result = await explained(OUTAGE, {}, space);
    expect(result.summary).toEqual([
      "2026-01-07 14:00 to 14:55 UTC: 5 of 10 series changed, 5 materially",
      expect.stringMatching(
        /^pg-0 moved first, at 14:00: locks (9|8\.9|9\.0)\d* to 1[56]\d, .*\. Then payments, checkout and frontend\.$/,
      ),
    ]);
    expect(
      await space.query("SELECT rank, suspect, strftime(start_time, '%H:%M') AS start FROM latest_causes"),
    ).toEqual(
      ["pg-0", "payments", "checkout", "frontend"].map((suspect, i) => ({
        rank: i + 1,
        suspect,
        start: `14:${String(5 * i).padStart(2, "0")}`,
      })),
    );
    const rows = await space.query(
      "SELECT round(expected, -1) AS e, round(change, -2) AS c, verdict FROM latest_differences WHERE metric = 'latency_ms' ORDER BY series_id",
    );
    expect(rows.map(({ e, c, verdict }) => [e, Math.abs(c), verdict])).toEqual([
      [100, 800, "material"],
      [100, 500, "material"],
      [100, 1100, "material"],
      [100, 0, "unchanged"],
    ]);
    expect(readFileSync(result.report, "utf8").match(/aria-label="[^"]*, observed and expected"/g)).toHaveLength(5);
  });

  it("takes a monitoring system's labels for the entity, across its metrics", async () => {
    const [, ...rows] = OUTAGE.trim().split("\n");
    const names = OUTAGE.slice(0, OUTAGE.indexOf("\n")).split(",");
    const lines = rows.map((row) => {
      const { service, metric, time, value } = Object.fromEntries(row.split(",").map((cell, i) => [names[i], cell]));
      return `shop,instance=${service} ${metric}=${value} ${Date.parse(time)}000000\n`;
    });
    const space = workspace();
    const result = await explain(space.file("fleet.line", lines.join("")), { store: space.store, workers: 1, at: AT });
    expect(suspectsOf(result)).toEqual(["pg-0", "payments", "checkout", "frontend"]);
  });

  it("finds the first mover from the time of the last symptom", async () => {
    const { causes } = await explained(OUTAGE, { at: timeOf(3), target: "service=frontend,metric=latency_ms" });
    expect(causes[0]).toMatchObject({ suspect: "pg-0", when: "14:00" });
  });

  it("gives the same tables from many shards", async () => {
    const tables = async (options) => {
      const space = workspace();
      await explained(OUTAGE, options, space);
      const all = (table) => space.query(`SELECT * EXCLUDE (run_id) FROM ${table} ORDER BY ALL`);
      return [await all("causes"), await all("differences")];
    };
    expect(await tables({ shardPoints: 1000 })).toEqual(await tables({}));
  });

  it("ranks nobody if nothing changed", async () => {
    const result = await explained(OUTAGE, { at: timeOf(-30), until: timeOf(-20) });
    expect(result).toMatchObject({ changed: 0, material: 0, causes: [] });
    expect(result.summary[1]).toMatch(/^Nothing changed/);
  });

  it("names what the suspects share and the others lack", async () => {
    const hosts = range(24).map((i) => [`h${i},r${i % 4}`, stepped(40, i % 4 === 1 || i === 0 ? 90 : 40, 0)]);
    const result = await explained(fleetCsv("host,rack", hosts));
    expect(result.summary.slice(1)).toEqual([
      expect.stringMatching(/^7 moved together at 14:00, and none stands out\. One is h\d+: /),
      "Of 7 suspects, 6 have rack r1, and nothing else has.",
    ]);
    expect(suspectsOf(result)).toHaveLength(7);
    expect(suspectsOf(result).at(-1)).toBe("h0");
    expect(suspectsOf(await explained(fleetCsv("host,rack", hosts), { by: "Rack" }))[0]).toMatch(/^r[01]$/);
  });

  it("takes the entity from the id, whatever else differs between its metrics", async () => {
    const series = ["web-1", "web-2"].flatMap((host, i) => [
      [`${host},cpu,percent`, stepped(20, 20 + 60 * i, 0)],
      [`${host},latency,ms`, stepped(50, 50 + 90 * i, 0)],
    ]);
    expect(suspectsOf(await explained(fleetCsv("host,metric,unit", series), { id: ["host", "metric"] }))).toEqual([
      "web-2",
    ]);
  });

  it("gives the share of the requests that failed", async () => {
    const csv = fleetCsv("service,metric,code", [
      ["payments,requests,200", stepped(40, 30, 0)],
      ["payments,requests,500", stepped(0.04, 10, 0)],
      ["payments,cpu,", () => 1],
    ]);
    const { causes } = await explained(csv, { id: ["service", "metric", "code"] });
    expect(causes[0].description).toMatch(/^requests \(code 500\) [\d.]+ to [\d.]+ \(about 25% of all\)/);
  });
});

describe("with a graph", () => {
  // All move at once, and the callers more than their callee.
  const chain = fleetCsv("service,metric", [
    ["front,latency", stepped(10, 220, 0)],
    ["api,latency", stepped(20, 220, 0)],
    ["db,latency", stepped(60, 260, 0)],
    ["batch,latency", stepped(10, 500, 0)],
  ]);
  const target = "service=front";

  it("takes a caller for a victim, through a proxy without metrics, and sets aside what is not called", async () => {
    const graph = "\uFEFFCallee;Caller\r\napi;Front\r\n proxy;API\r\ndb;proxy\r\nqueue;batch\r\n\r\n";
    const { causes, warnings } = await explained(chain, { graph, target });
    expect(warnings).toEqual([expect.stringMatching(/names with no series.*: "proxy", "queue"/)]);
    expect(causes[0].suspect).toBe("db");
    expect(causes.find(({ suspect }) => suspect === "api").description).toMatch(/probably a victim of db$/);
    expect(suspectsOf(await explained(chain))[0]).toBe("batch");
  });

  it("blames one member of a cycle", async () => {
    const { causes } = await explained(OUTAGE, { graph: `${CALLS}pg-0,frontend\npg-0,pg-0\n` });
    expect(causes[0]).toMatchObject({ suspect: "pg-0", description: expect.not.stringContaining("victim") });
  });
});

describe("the gate", () => {
  /** Three pods are replaced at the moment, a step apart. Each starts with a burst of CPU and little memory. */
  const deploy = (slowdown, successors = 3) =>
    fleetCsv(
      "service,pod,metric",
      range(3).flatMap((i) => {
        const metrics = {
          cpu: (age) => 1 + 12 * Math.exp(-2.5 * age),
          memory: (age) => 400 * (1 - 0.35 * Math.exp(-age / 5)),
          p95: (age) => 168 * (age < 100 ? slowdown : 1),
        };
        return Object.entries(metrics).flatMap(([metric, atAge]) => [
          [`shop,shop-7d9f8b6c5-xkzp${i},${metric}`, (t) => (t < i ? atAge(100) : Number.NaN)],
          [`shop,shop-5c8b7f9d4-qwrt${i},${metric}`, (t) => (t >= i && i < successors ? atAge(t - i) : Number.NaN)],
          [`db,db-${i},${metric}`, () => 10],
        ]);
      }),
      6,
    );

  it.each([
    ["a regression", deploy(238 / 168), 3, /p95 16\d to 2[34]\d/],
    ["a harmless restart", deploy(1), 0, / 0 materially.*no: (brief|small or fading)/s],
    ["pods that none follow", deploy(1, 0), 3, /went silent/],
  ])("judges %s within half an hour", (_, csv, status, words) => {
    const space = workspace();
    const ran = space.cli(["explain", space.file("pods.csv", csv), "--at", AT, "--fail-on", "change"]);
    expect(ran.stdout).toMatch(words);
    expect(ran.status).toBe(status);
  });
});

describe("--incident", () => {
  it.each([{}, { history: "7d" }])(
    "takes the time, the input and how it was read from the run with %o",
    async (kept) => {
      const space = workspace();
      const file = space.file("fleet.csv", OUTAGE);
      const { topIncidents } = await space.run(file, { where: "service <> 'checkout'", ...kept });
      const incident = topIncidents.find(({ seriesIds }) => seriesIds.includes("pg-0|locks")).id;
      const { stdout } = space.cli(["explain", "--incident", String(incident)]);
      expect(stdout).toMatch(/pg-0 moved first, at 14:00: .* Then payments and frontend\./);
      await expect(explain([], { store: space.store, incident: 99 })).rejects.toThrow(
        /no incident 99\. Choose from \d/,
      );
    },
  );
});

it.each([
  [{ at: undefined }, /either a time/],
  [{ at: undefined, incident: 1 }, /no run with incidents/],
  [{ at: "2026-02-01" }, /not inside the data, which runs from 2026-01-05 to 2026-01-07 14:55 UTC/],
  [{ at: "2026-01-05T00:10" }, /No series has 5 points before/],
  [{ target: "frontend" }, /give pairs such as/],
  [{ target: "servce=frontend" }, /--target names "servce".*Did you mean "service"/],
  [{ target: "service=frontend,metric=latency" }, /none of those has metric "latency".*"latency_ms"/],
  [{ by: "team" }, /--by names "team".*Choose from "metric", "series", "service"/],
  [{ graph: "caller,callee\nfront-end,check-out\n" }, /No name in .*calls\.csv.*Did you mean "frontend"/],
  [{ graph: "from,to\na,b\n" }, /no column "caller" for --graph/],
  [{ graph: "caller,callee\n" }, /has no calls/],
])("refuses %o", async (options, message) => {
  const error = await explained(OUTAGE, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
