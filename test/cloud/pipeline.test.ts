import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { TrinoSQL } from "dt-sql-parser";
import { describe, expect, it } from "vitest";
import { GLUE_TABLES } from "../../shared/cloud/glue-tables.ts";
import { catalogOf, register } from "../../shared/cloud/partitions.ts";
import { costOf } from "../../shared/cloud/usage.ts";
import { sqlText } from "../../shared/sql/text.ts";
import { listRecords } from "../../shared/tables/records.ts";
import { SAVED_QUERIES } from "../../shared/tasks/saved-queries.ts";
import { withConnection } from "../support/database.ts";
import { csv, HOUR, longCsv, longRows, peakedFleet, range, START } from "../support/fleets.ts";
import { CLI, DATA, data, workspace } from "../support/workspace.ts";
import {
  announcedFor,
  assignmentsSql,
  athena,
  deployed,
  dropped,
  executionsOf,
  FLEET,
  localAssignments,
  SPREAD,
  stateOf,
} from "./support.ts";

const ACK = { chunk: "1d", having: "mean <> 0", minCoverage: 0, k: 4, sampleSize: 10, shardPoints: 15_000 };
const SMALL = { k: 3, features: "raw" };

const stack = deployed({
  jobs: {
    spread: SPREAD,
    ack: ACK,
    nightly: { ...SPREAD, onDrop: "none", schedule: "cron(0 3 * * ? *)", lookback: "2d" },
    quoted: { ...SMALL, id: ["id"], splitBytes: 20_000 },
    ...Object.fromEntries(["small", "burst", "busy", "lost", "cli", "types"].map((job) => [job, SMALL])),
  },
});

describe("a run on the emulated stack", () => {
  it("takes a dropped file through several shards and rounds to the local runner's assignments", async () => {
    const { cloud } = stack;
    const execution = await dropped(cloud, "spread/fleet.csv", FLEET);
    const { splits, shards, round, runId } = stateOf(execution);
    expect(Math.min(splits, shards, round)).toBeGreaterThan(1);
    const assignments = await athena(cloud, assignmentsSql("spread"));
    expect(assignments).toHaveLength(60);
    expect(assignments).toEqual(await localAssignments({ "fleet.csv": FLEET }, SPREAD));

    const [{ type, detail }, ...others] = announcedFor(cloud, "spread");
    expect([type, others]).toEqual(["Run Finished", []]);
    expect(detail).toMatchObject({ runId, cause: "drop", series: 60, points: 1440 });
    expect(String(await cloud.stores.objects.get(`reports/spread/${runId}/report.html`))).toContain("60 series");
    expect(await cloud.stores.objects.list("scratch/")).toEqual([]);
    expect(await cloud.stores.models.list("spread", "rounds/")).toEqual([]);
  });

  it("meters what the emulators saw", () => {
    const { cloud } = stack;
    const [{ output, states }] = executionsOf(cloud, "spread");
    const s3 = cloud.calls.filter(({ caller, service }) => caller === cloud.worker.role && service === "s3");
    const count = (...operations) => s3.filter(({ operation }) => operations.includes(operation)).length;
    expect(JSON.parse(output).usage).toMatchObject({
      transitions: states.length,
      invocations: cloud.worker.outcomes.length,
      s3Reads: count("GetObject"),
      s3Writes: count("PutObject", "ListBucket"),
    });
  });

  it.skipIf(!DATA)("does the same for Historian's compressed export, with DuckDB from the layer", async () => {
    const file = readFileSync(data("historian/ack.csv.gz"));
    const { shards, round } = stateOf(await dropped(stack.cloud, "ack/ack.csv.gz", file));
    expect(Math.min(shards, round)).toBeGreaterThan(1);
    const assignments = await athena(stack.cloud, assignmentsSql("ack"));
    expect(assignments).toHaveLength(83);
    expect(assignments).toEqual(await localAssignments({ "ack.csv.gz": file }, ACK));
  });

  it("runs on a schedule, once however often it fires, over the lookback alone", async () => {
    const { cloud } = stack;
    const old = longRows(peakedFleet({ seed: 9 }), { start: START - 96 * HOUR });
    await dropped(cloud, "nightly/old.csv", csv(old));
    expect(await dropped(cloud, "nightly/new.csv", FLEET)).toBeUndefined();
    for (const _ of range(2)) {
      cloud.events.fireSchedule("nightly", new Date(START + 27 * HOUR).toISOString());
      await cloud.settle();
    }
    expect(executionsOf(cloud, "nightly")).toHaveLength(1);
    expect(await athena(cloud, assignmentsSql("nightly"))).toEqual(
      await localAssignments({ "new.csv": FLEET }, SPREAD),
    );
  });

  it("cuts one file by byte range without breaking a quoted line", async () => {
    const rows = longRows(peakedFleet()).map((row) =>
      row.replace(/^[^,]+/, '"$&\ng0-0,2026-01-05T00:00:00.000Z,""1""\n"'),
    );
    expect(stateOf(await dropped(stack.cloud, "quoted/fleet.csv", csv(rows))).splits).toBeGreaterThan(4);
    expect(announcedFor(stack.cloud, "quoted")[0].detail).toMatchObject({ series: 60, points: 1440, rejected: 0 });
  });

  it("does a small job in one invocation, with no scratch in S3 but its listing", async () => {
    const { cloud } = stack;
    const { states } = await dropped(cloud, "small/fleet.csv", FLEET);
    expect(states).toEqual(["Plan the run", "Choose the task", "Finished"]);
    expect(
      cloud.calls.filter(({ operation, path }) => operation === "PutObject" && path.includes("/scratch/small/")),
    ).toHaveLength(1);
    expect(await athena(cloud, assignmentsSql("small"))).toEqual(await localAssignments({ "fleet.csv": FLEET }, SMALL));
  });

  it("adds each run to a table, and shows the newest in its twin", async () => {
    await dropped(stack.cloud, "small/more.csv", longCsv({ extra: range(24) }));
    const sizes = (table) =>
      athena(stack.cloud, `SELECT count(*) AS n FROM ${table} WHERE job = 'small' GROUP BY run_id ORDER BY run_id`);
    expect(await sizes("assignments")).toEqual([{ n: 60 }, { n: 61 }]);
    expect(await sizes("latest_assignments")).toEqual([{ n: 61 }]);
  });
});

describe("Glue", () => {
  it("keeps the newest run in a twin when an older one is redriven", async () => {
    const { stores, output, glue } = stack.cloud;
    const [newer, older] = await listRecords(stores.models, "small");
    await register(catalogOf(output.database), older, stores);
    expect(glue.tables.get("latest_assignments").partitions.get("small").StorageDescriptor.Location).toContain(
      newer.runId,
    );
  });
});

describe("triggers", () => {
  const thirds = range(3).map((i) => csv(longRows(peakedFleet()).filter((row) => row.startsWith(`g${i}`))));

  it("make one run of a burst, whatever the keys, the order and the repeats", async () => {
    const { cloud } = stack;
    const events = await Promise.all(
      ["a b+c.csv", "é/100%.csv", "x%20y.csv"].map((name, i) => cloud.drop(`burst/${name}`, thirds[i])),
    );
    for (const event of events.toReversed()) cloud.events.publish(event);
    await Promise.all([cloud.events.deliver(1), cloud.events.deliver(1)]);
    await cloud.settle();
    cloud.events.publish(events[0]);
    cloud.events.publish({ ...events[1], time: new Date().toISOString() });
    await cloud.settle();
    expect(announcedFor(cloud, "burst").map(({ detail }) => detail.series)).toEqual([60]);
  });

  it("leave a file that lands during a run to the next", async () => {
    const { cloud } = stack;
    cloud.faults.task = async (_event, pass) => {
      cloud.faults = {};
      const outcome = await pass();
      await cloud.drop("busy/2.csv", thirds[1]);
      await cloud.events.deliver();
      expect(executionsOf(cloud, "busy")).toHaveLength(1);
      return outcome;
    };
    await dropped(cloud, "busy/1.csv", thirds[0]);
    expect(announcedFor(cloud, "busy").map(({ detail }) => detail.series)).toEqual([20, 40]);
  });

  it("go on at the next sweep when the end of a run is never reported", async () => {
    const { cloud } = stack;
    const { publish } = cloud.events;
    cloud.events.publish = (event) => event.source === "aws.s3" && publish.call(cloud.events, event);
    await dropped(cloud, "lost/1.csv", FLEET);
    cloud.events.publish = publish;
    expect(announcedFor(cloud, "lost")).toEqual([]);
    cloud.events.fireSweep();
    await cloud.settle();
    expect(announcedFor(cloud, "lost")).toMatchObject([{ type: "Run Finished" }]);
  });

  it("pass over markers, and report a file in no job's folder", async () => {
    const { cloud } = stack;
    const before = cloud.machine.executions.length;
    for (const key of ["small/_SUCCESS", "small/.hidden/x.csv", "smal/x.csv", "constructor/x.csv"])
      await cloud.drop(key, "");
    const event = await cloud.drop("x.csv", "");
    cloud.events.publish({ ...event, detail: { ...event.detail, object: { key: "small/folder/" } } });
    await cloud.settle();
    expect(cloud.machine.executions).toHaveLength(before);
    await expect.poll(() => cloud.starter.log.filter((line) => line.includes('"IgnoredFiles":1'))).toHaveLength(3);
    const warnings = cloud.starter.log
      .filter((line) => line.includes("starts no run"))
      .map((line) => JSON.parse(line).key);
    expect(warnings.sort()).toEqual(["constructor/x.csv", "smal/x.csv", "x.csv"]);
  });

  it("keep what cannot be handled in the dead-letter queue, and handle the rest of its batch", async () => {
    const { cloud } = stack;
    cloud.events.enqueue("not JSON");
    expect((await dropped(cloud, "lost/2.csv", FLEET)).status).toBe("SUCCEEDED");
    expect(executionsOf(cloud, "lost")).toHaveLength(2);
    expect(cloud.events.deadLetters).toEqual(["not JSON"]);
  });
});

describe("Athena", () => {
  const PHYSICAL = {
    string: ["BYTE_ARRAY", "UTF8"],
    bigint: ["INT64", null],
    double: ["DOUBLE", null],
    boolean: ["BOOLEAN", null],
    timestamp: ["INT64", "TIMESTAMP_MILLIS"],
    "map<string,string>": [null, "MAP"],
  };

  it("finds each Glue column in the Parquet files, with the physical type that it expects", async () => {
    const { cloud } = stack;
    await dropped(cloud, "types/fleet.csv", `${FLEET}g0-0,never,1\n`);
    const [{ tables }] = await listRecords(cloud.stores.models, "types");
    const filled = Object.entries(tables).filter(([, keys]) => keys.length > 0);
    expect(filled.map(([name]) => name)).toEqual(expect.arrayContaining(["runs", "assignments", "rejects"]));
    for (const [name, [key]] of filled) {
      const schema = await cloud.stores.objects.withFiles([key], ([path]) =>
        withConnection(async (db) =>
          (await db.runAndReadAll(`SELECT name, type, converted_type FROM parquet_schema(${sqlText(path)})`)).getRows(),
        ),
      );
      for (const { Name, Type } of cloud.glue.tables.get(`latest_${name}`).StorageDescriptor.Columns) {
        expect(schema, name).toContainEqual([Name, ...PHYSICAL[Type]]);
      }
    }
    expect([...cloud.glue.tables.keys()].sort()).toEqual(GLUE_TABLES.map(({ name }) => name).sort());
  });

  it("has saved queries that parse as Trino and run locally", async () => {
    const [space, trino] = [workspace(), new TrinoSQL()];
    await space.run(space.file("fleet.csv", FLEET), SMALL);
    expect(trino.validate("SELECT FROM WHERE")).not.toEqual([]);
    for (const sql of Object.values(SAVED_QUERIES)) {
      expect(trino.validate(sql), sql).toEqual([]);
      await space.query(sql);
    }
    expect(await space.query(SAVED_QUERIES["Clusters by size"])).toMatchObject([
      { size: 20 },
      { size: 20 },
      { size: 20 },
    ]);
  });

  it("is read page by page, with types", async () => {
    const rows = await athena(
      stack.cloud,
      "SELECT i, i / 2 AS half, i = 1 AS one, NULL AS no, '007' AS id, TIMESTAMP '2026-01-05 03:00:00.5' AS t FROM range(2500) r(i)",
    );
    expect(rows.map(({ i }) => i)).toEqual(range(2500));
    expect(rows[1]).toEqual({ i: 1, half: 0.5, one: true, no: null, id: "007", t: "2026-01-05T03:00:00.500Z" });
  });
});

describe("--stack", () => {
  /** Not spawnSync, which would stop the emulators in this process. */
  const cli = (command, ...args) =>
    new Promise((resolve) =>
      execFile(
        process.execPath,
        [CLI, command, "--stack", "SeriesFlock", ...args],
        { env: { ...process.env, TMPDIR: workspace().folder } },
        (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr }),
      ),
    );

  it("uploads, runs with the job's settings under the flags, lists and queries", async () => {
    const path = workspace().file("a fleet.csv", FLEET);
    const ran = await cli("run", path, "--job", "cli", "--k", "2", "--json");
    expect(ran.status, ran.stderr).toBe(0);
    const result = JSON.parse(ran.stdout);
    expect(result).toMatchObject({ job: "cli", series: 60, k: 2, cost: { usage: { invocations: 1 } } });
    expect(JSON.parse((await cli("runs", "--job", "cli", "--json")).stdout).runs).toMatchObject([
      { runId: result.runId },
    ]);
    expect(result.report).toBe(`s3://${stack.cloud.output.resultsBucket}/reports/cli/${result.runId}/report.html`);
    const fetched = (await cli("report", "--job", "cli")).stdout.trim();
    expect(readFileSync(fetched, "utf8")).toMatch(/^<!doctype html>/i);
    expect(readFileSync(result.localReport, "utf8")).toBe(readFileSync(fetched, "utf8"));
    const queried = await cli("query", assignmentsSql("cli"), "--format", "json");
    expect(JSON.parse(queried.stdout)).toEqual(await localAssignments({ "a fleet.csv": FLEET }, { ...SMALL, k: 2 }));
  });

  it("prunes old runs from the store and from Athena", async () => {
    const { stores, glue } = stack.cloud;
    const [newer, older] = await listRecords(stores.models, "small");
    const { stdout } = await cli("prune", "--job", "small", "--keep", "1", "--json");
    expect(JSON.parse(stdout)).toEqual({ pruned: [{ job: "small", runId: older.runId }] });
    expect([...glue.tables.get("assignments").partitions.keys()].filter((key) => key.startsWith("small,"))).toEqual([
      `small,${newer.runId}`,
    ]);
    expect(await stores.objects.list("tables/assignments/small/")).toMatchObject([
      { key: expect.stringContaining(newer.runId) },
    ]);
    expect(await athena(stack.cloud, assignmentsSql("small"))).toHaveLength(61);
  });

  it("fails with the message and the status of a local run", async () => {
    const space = workspace();
    const path = space.file("fleet.csv", FLEET);
    const [remote, local] = [await cli("run", path, "--value", "cpu"), space.cli(["run", path, "--value", "cpu"])];
    expect(remote.status).toBe(2);
    expect(remote.stderr.match(/^error: .*/m)[0].replace(/s3:\S+fleet\.csv/, path)).toBe(local.stderr.trim());
  });

  it.each([
    [["runs", "--stack", "Other"], 'There is no stack "Other" in us-east-1'],
    [["inspect", "fleet.csv"], "Leave out --stack"],
    [["query", "DROP TABLE runs"], "A query only reads"],
    [["query", "SELECT nothing FROM runs"], "The query cannot be run"],
  ])("refuses %j", async (args, message) => {
    expect(await cli(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});

describe("run --dry-run", () => {
  it("counts what the emulated run used, and stores nothing", () => {
    const [space, [execution]] = [workspace(), executionsOf(stack.cloud, "spread")];
    const [{ splits, shards, round }, { usage }] = [stateOf(execution), JSON.parse(execution.output)];
    const config = space.file("config.json", JSON.stringify({ ...SPREAD, maxRounds: round }));
    const forecast = JSON.parse(
      space.cli(["run", space.file("fleet.csv", FLEET), "--config", config, "--dry-run", "--json"]).stdout,
    );
    const { transitions, invocations } = usage;
    expect(forecast).toMatchObject({
      files: 1,
      splits,
      shards,
      rounds: round,
      cost: { usage: { transitions, invocations } },
    });
    for (const measure of ["s3Reads", "s3Writes"])
      expect(Math.abs(forecast.cost.usage[measure] / usage[measure] - 1)).toBeLessThan(0.3);
    expect(existsSync(space.store)).toBe(false);
  });

  it("prices usage as a calculator does", () => {
    const usage = {
      transitions: 1000,
      invocations: 1e6,
      gbSeconds: 60_000,
      s3Writes: 1000,
      s3Reads: 10_000,
      writeUnits: 1e6,
      readUnits: 1e6,
    };
    // 0.025 + 0.2 + 1 + 0.005 + 0.004 + 0.625 + 0.125, and a fifth off the GB-seconds on arm64.
    expect(costOf(usage, { architecture: "x86_64" }).dollars).toBeCloseTo(1.984, 4);
    expect(costOf(usage, { architecture: "arm64" }).dollars).toBeCloseTo(1.784, 4);
  });
});
