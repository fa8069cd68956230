import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { predict } from "../../cli/library.ts";
import { runLocally } from "../../cli/local/runner.ts";
import { FORMAT_VERSION } from "../../shared/stores/pack.ts";
import { partitionOf, range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

// scripts/fixture.ts generates the input: 12 hosts of three kinds over 72 hours, and 30 records of three kinds.

const INPUTS = { table: "records.csv", faulty: "faulty.csv", totals: "totals.csv" };

const VERSIONS = range(FORMAT_VERSION).map((i) => i + 1);
const fixtureOf = (version) => resolve(`test/fixtures/store-v${version}.tar.gz`);
const hasFixture = (version) => existsSync(fixtureOf(version));

it("has a store of every format version, which `npm run fixture` writes", () => {
  expect(VERSIONS.filter(hasFixture)).toEqual(VERSIONS);
});

describe.each(VERSIONS.filter(hasFixture))("a store in format version %i", (version) => {
  function open() {
    const space = workspace();
    execFileSync("tar", ["-xzf", fixtureOf(version)], { cwd: space.folder });
    return { ...space, input: (name) => join(space.folder, name) };
  }
  const number = (id) => Number(id.split("-")[1]);

  it("can be queried, in every table that it has files of", async () => {
    const space = open();
    for (const table of readdirSync(join(space.store, "tables"))) {
      expect(await space.query(`FROM ${table} LIMIT 1`), table).toHaveLength(1);
    }
    const rows = await space.query("SELECT series_id, cluster FROM latest_assignments WHERE job = 'features-raw'");
    const ids = range(12).map((host) => `host-${host}`);
    expect(
      partitionOf(
        rows,
        (row) => row.cluster,
        (row) => row.series_id,
      ),
    ).toEqual(partitionOf(ids, (id) => number(id) % 3));
    expect(await space.query("SELECT count(*) AS n FROM latest_levels")).toEqual([{ n: 12 * 3 }]);
    const pairs = await space.query("SELECT series_a, series_b FROM latest_correlations");
    expect(new Set(pairs.map(({ series_a, series_b }) => (number(series_a) - number(series_b)) % 3 === 0))).toEqual(
      new Set([true]),
    );
    expect(existsSync(space.cli(["report", "--job", "days"]).stdout.trim())).toBe(true);
  });

  it("predicts from every model what its run assigned", async () => {
    const space = open();
    const sql = `SELECT job, series_id, chunk_start, cluster, round(distance, 3) AS distance, is_outlier
      FROM latest_assignments ORDER BY ALL`;
    const stored = await space.query(sql);
    const jobs = new Set(stored.map(({ job }) => job));
    expect(jobs.size).toBeGreaterThanOrEqual(21);
    const runIds = [];
    for (const job of jobs) {
      runIds.push(
        (await predict(space.input(INPUTS[job.split("-")[0]] ?? "fleet.csv"), { store: space.store, job })).runId,
      );
    }
    const latest = await space.query("SELECT DISTINCT run_id FROM latest_assignments");
    expect(latest.map(({ run_id }) => run_id).sort()).toEqual(runIds.sort());
    const predicted = await space.query(sql);
    const withoutDistance = ({ distance: _, ...row }) => row;
    expect(predicted.map(withoutDistance)).toEqual(stored.map(withoutDistance));
    // From format 3 on, features take their rhythms from the model of what is normal, which may be refined.
    const moved = predicted.map(({ distance }, i) => Math.abs(distance - stored[i].distance));
    expect(Math.max(...moved)).toBeLessThanOrEqual(version < 3 ? 0 : 0.02);
    const names = await space.query("SELECT job, metric, name FROM latest_clusters");
    for (const { name } of names) expect(name).toMatch(/^\S+( \S+){0,4}$/);
    expect(new Set(names.map(({ job, metric, name }) => `${job} ${metric} ${name}`)).size).toBe(names.length);
  });

  it("hands its cluster ids on to a new run", async () => {
    const space = open();
    const sql = "SELECT series_id, cluster FROM latest_assignments WHERE job = 'features-raw' ORDER BY ALL";
    const stored = await space.query(sql);
    const settings = { job: "features-raw", id: ["host"], value: ["cpu"], features: "raw", k: 3, seed: 7 };
    const { runId } = await space.run(space.input("later.csv"), settings);
    expect(stored).toHaveLength(12);
    expect(
      await space.query(`SELECT series_id, cluster FROM assignments WHERE run_id = '${runId}' ORDER BY ALL`),
    ).toEqual(stored);
  });

  it.runIf(version >= 2)("goes on with its history, whose files have gone", async () => {
    const space = open();
    rmSync(space.input("fleet.csv"));
    const settings = { job: "history", id: ["host"], value: ["cpu"], k: 3, history: "5d" };
    // Of the three days that it kept, and three more, the last five stay.
    expect(await space.run(space.input("later.csv"), settings)).toMatchObject({ filesRead: 1, points: 12 * 5 * 24 });
  });

  it.runIf(version >= 2)("knows the incident that it reported, and judges a new day by its baselines", async () => {
    const space = open();
    const options = { store: space.store, job: "faulty" };
    const again = await predict(space.input("faulty.csv"), options);
    expect(again.topIncidents).toMatchObject([{ id: 1, isNew: false, seriesIds: ["host-4"] }]);

    const lines = readFileSync(space.input("later.csv"), "utf8").split("\n");
    const day = lines.filter((line) => /^host,|2026-01-08T/.test(line));
    const spiked = day.join("\n").replace(/(host-7,2026-01-08T03:00:00Z),[^,]*/, "$1,900");
    const { topIncidents } = await predict(space.file("day.csv", spiked), options);
    expect(topIncidents).toMatchObject([{ id: 2, isNew: true, seriesIds: ["host-7"] }]);
  });

  it.runIf(version >= 3)("heeds its mute, and has its forecasts and kinds of host", async () => {
    const space = open();
    const { topIncidents } = await space.run(space.input("faulty.csv"), { job: "muted", id: ["host"], value: ["cpu"] });
    expect(topIncidents).toMatchObject([{ status: "muted", seriesIds: ["host-4"] }]);
    expect(await space.query("SELECT count(*) AS n FROM latest_forecasts")).toEqual([{ n: 12 * 24 }]);
    const { kinds } = await predict(space.input("later.csv"), { store: space.store, job: "metrics" });
    expect(kinds.map(({ size }) => size)).toEqual([4, 4, 4]);
  });

  it("knows the events in its windows, and takes more", async () => {
    const space = open();
    const drop = (name) =>
      runLocally("windows", space.input(name), {
        ...{ store: space.store, job: "windows" },
        ...{ id: ["host"], value: ["cpu"], every: "6h" },
      });
    expect(await drop("fleet.csv")).toMatchObject({ events: 0, repeats: 1 });
    expect(await drop("later.csv")).toMatchObject({ events: 12 * 72, late: 0 });
    expect(await space.query("SELECT count(*) AS windows, sum(samples) AS events FROM windows")).toEqual([
      { windows: 12 * 24, events: 12 * 144 },
    ]);
  });
});
