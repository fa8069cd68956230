import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { localStores } from "../../cli/local/stores.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { execute } from "../support/engine.ts";
import { csv, foundGroups, HOUR, longCsv, longRows, peakedFleet, range, START, trueGroups } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const ASSIGNMENTS = "SELECT * EXCLUDE (run_id) FROM latest_assignments ORDER BY series_id, chunk_start";

describe("clustering", () => {
  it.each(["raw", "shape", "sax"])("finds generated groups and their number by %s", async (features) => {
    const [space, fleet] = [workspace(), peakedFleet({ groups: 3 })];
    await space.run(space.file("f.csv", longCsv(fleet)), { features });
    expect(await foundGroups(space)).toEqual(trueGroups(fleet));
    expect(await space.query("SELECT k FROM k_scores WHERE chosen")).toEqual([{ k: 3 }]);
  });

  it("fills the tables with values worked by hand", async () => {
    const space = workspace();
    const series = { a: [0, 0], b: [0, 2], c: [0, 7], d: [100, 100] };
    const result = await space.run(space.file("f.csv", longCsv(series)), { features: "raw", normalize: "none", k: 2 });
    const values = async (sql) => (await space.query(sql)).map(Object.values);
    const near = (rows) => rows.map((row) => row.map((value) => expect.closeTo(value, 3)));
    expect(result).toMatchObject({ sizes: [3, 1], inertia: expect.closeTo(9 + 1 + 16, 3), converged: true });
    expect(await values("SELECT cluster, distance FROM assignments ORDER BY series_id")).toEqual(
      near([
        [0, 3],
        [0, 1],
        [0, 4],
        [1, 0],
      ]),
    );
    expect(await values("SELECT value FROM centroids ORDER BY cluster, position")).toEqual(
      near([[0], [3], [100], [100]]),
    );
    expect(await values("SELECT mean, p10, p50, p90 FROM profiles WHERE cluster = 0 AND position = 1")).toEqual(
      near([[3, 0.4, 2, 6]]),
    );
    expect(await values("SELECT cluster, size, share, example_series_id FROM clusters ORDER BY 1")).toEqual([
      [0, 3, 0.75, "b"],
      [1, 1, 0.25, "d"],
    ]);
  });

  it("separates processes by lifetime with padding and the real spectrum", async () => {
    const random = seededRandom(5);
    const kinds = {
      long: [100, () => 20],
      jump: [12, (i) => (i < 6 ? 5 : 90)],
      heavy: [35, () => 80],
      moderate: [35, () => 40],
    };
    const rows = Object.entries(kinds).flatMap(([kind, [lifetime, load]]) =>
      range(15).flatMap((n) => {
        const values = range(Math.round(lifetime * (0.92 + 0.16 * random()))).map(
          (i) => load(i) + 2 * gaussian(random),
        );
        return longRows({ [`${kind}-${n}`]: values }, { start: START + Math.floor(500 * random()) * HOUR });
      }),
    );
    const space = workspace();
    await space.run(space.file("f.csv", csv(rows)), { align: "pad", normalize: "none", features: "dft-real", k: 4 });
    expect(await foundGroups(space)).toEqual(trueGroups(Object.fromEntries(rows.map((row) => row.split(",")))));
  });

  it("keeps held-out series out of the centroids, and reports their cost", async () => {
    const space = workspace();
    const result = await space.run(space.file("f.csv", longCsv(peakedFleet({ each: 60 }))), {
      features: "raw",
      normalize: "none",
      k: 1,
      holdout: 0.3,
    });
    const [fit, held] = await space.query(
      "SELECT count(*) AS n, sum(distance ^ 2) AS cost, avg(mean) AS mean FROM assignments GROUP BY held_out ORDER BY held_out",
    );
    expect(held.n / 180).toBeCloseTo(0.3, 0.7);
    expect([result.inertia, result.holdoutInertia]).toEqual([expect.closeTo(fit.cost), expect.closeTo(held.cost)]);
    expect(await space.query("SELECT avg(value) AS mean FROM centroids")).toEqual([
      { mean: expect.closeTo(fit.mean, 5) },
    ]);
  });

  it("finds a small, distant group that a uniform sample would miss", async () => {
    const random = seededRandom(2);
    const fleet = Object.fromEntries(
      range(6000).map((i) => [
        `${i < 3 ? "far" : "near"}-${i}`,
        range(3).map(() => (i < 3 ? 500 : 0) + gaussian(random)),
      ]),
    );
    const space = workspace();
    const { sizes } = await space.run(space.file("f.csv", longCsv(fleet)), {
      features: "raw",
      normalize: "none",
      k: 2,
      sampleSize: 60,
      maxRounds: 1,
    });
    expect(sizes).toEqual([5997, 3]);
  });
});

describe("the result does not depend on", () => {
  const SETTINGS = { chunk: "1d", k: 4, sampleSize: 40, holdout: 0.1 };
  const rows = longRows(peakedFleet({ each: 25, length: 72, noise: 0.8 }));
  const withDuplicates = [...rows, ...rows.slice(0, 50).flatMap((row) => [`${row}1`, `${row}7`])];

  it("row order, the split into files, shards or workers", async () => {
    const space = workspace();
    const { rounds } = await space.run(space.file("whole.csv", csv(withDuplicates)), SETTINGS);
    const expected = await space.query(ASSIGNMENTS);
    expect(rounds).toBeGreaterThan(1);
    const arrangement = fc.record({
      seed: fc.nat(),
      files: fc.integer({ min: 1, max: 5 }),
      workers: fc.constantFrom(1, 2),
      shardPoints: fc.integer({ min: 600, max: 9000 }),
    });
    let attempt = 0;
    await fc.assert(
      fc.asyncProperty(arrangement, async ({ seed, files, ...sizes }) => {
        const random = seededRandom(seed);
        const shuffled = withDuplicates.map((row) => [random(), row]).sort((a, b) => a[0] - b[0]);
        attempt++;
        for (const file of range(files))
          space.file(
            `${attempt}/${file}.csv`,
            csv(shuffled.filter((_, i) => i % files === file).map(([, row]) => row)),
          );
        await space.run(join(space.folder, String(attempt)), { ...SETTINGS, ...sizes, splitBytes: 30_000 });
        expect(await space.query(ASSIGNMENTS)).toEqual(expected);
      }),
      { numRuns: 6 },
    );
  });

  it("the number of workers, in any table", async () => {
    const space = workspace();
    const tables = [];
    for (const workers of [1, 2]) {
      await space.run(space.file("f.csv", csv(rows)), { ...SETTINGS, workers, shardPoints: 1000 });
      const names = ["assignments", "clusters", "centroids", "profiles", "k_scores"];
      tables.push(
        await Promise.all(
          names.map((name) => space.query(`SELECT * EXCLUDE (run_id) FROM latest_${name} ORDER BY ALL`)),
        ),
      );
    }
    expect(tables[1]).toEqual(tables[0]);
  });

  it.each(["z", "none"])("the data's unit, with --normalize %s", async (normalize) => {
    const groups = [];
    for (const scale of [1, 1e-4, 1e9]) {
      const space = workspace();
      await space.run(space.file("f.csv", longCsv(peakedFleet({ noise: 0.6, scale }))), { normalize, k: 5 });
      groups.push(await foundGroups(space));
    }
    expect(groups).toEqual([groups[0], groups[0], groups[0]]);
  });
});

describe("a run that does not finish", () => {
  const request = (space) => ({
    job: "default",
    runId: "r",
    task: "run",
    startedAt: 0,
    inputs: [space.file("f.csv", longCsv(peakedFleet()))],
    settings: { shardPoints: 500 },
  });

  it("shows in no table", async () => {
    const space = workspace();
    const stores = localStores(space.store);
    const create = stores.models.create.bind(stores.models);
    stores.models.create = (job, name, ...rest) =>
      name.startsWith("runs/") ? Promise.reject(new Error("died")) : create(job, name, ...rest);
    await expect(execute(request(space), stores)).rejects.toThrow("died");
    expect(await stores.objects.list("tables/assignments/")).not.toEqual([]);
    expect(await space.query("SELECT job FROM runs UNION ALL SELECT job FROM assignments")).toEqual([]);
  });

  it("fails when a shard's sums are missing", async () => {
    const space = workspace();
    const stores = localStores(space.store);
    const spread = async (step, state) => {
      for (const index of range(state[step.over]))
        if (step.name !== "assign" || index !== 1) await step.run(state, index, stores);
    };
    await expect(execute(request(space), stores, { spread })).rejects.toThrow(/partial-000001-000001 is missing/);
  });
});

it("shows each job's newest run in the latest_ tables", async () => {
  const space = workspace();
  const file = space.file("f.csv", longCsv(peakedFleet()));
  for (const [job, k] of [
    ["a", 2],
    ["a", 3],
    ["b", 4],
  ])
    await space.run(file, { job, k });
  const count = async (table) =>
    (await space.query(`SELECT job, count(*) FROM ${table} GROUP BY 1 ORDER BY 1`)).map(Object.values);
  expect(await count("latest_clusters")).toEqual([
    ["a", 3],
    ["b", 4],
  ]);
  expect(await count("clusters")).toEqual([
    ["a", 5],
    ["b", 4],
  ]);
});

it("averages values of one instant, and counts them and bad rows once however many shards there are", async () => {
  const space = workspace();
  const twice = ["twin,2026-01-05T00:00:00Z,2", "twin,2026-01-05T00:00:00Z,6", "twin,2026-01-05T23:00:00Z,10"];
  const file = space.file("f.csv", csv([...longRows(peakedFleet()), ...twice, "twin,never,1"]));
  const result = await space.run(file, { k: 3, minCoverage: 0, shardPoints: 300 });
  expect(result).toMatchObject({ points: 60 * 24 + 2, duplicates: 1, rejected: 1 });
  expect(await space.query("SELECT min, max FROM assignments WHERE series_id = 'twin'")).toEqual([{ min: 4, max: 10 }]);
});

it("stops at --max-rounds, and says that it had not converged", async () => {
  const space = workspace();
  const file = space.file("f.csv", longCsv(peakedFleet({ each: 100, noise: 3 })));
  const result = await space.run(file, { k: 5, features: "raw", sampleSize: 30, maxRounds: 2 });
  expect(result).toMatchObject({ rounds: 2, converged: false });
  expect(result.warnings.join()).toContain("--max-rounds");
});
