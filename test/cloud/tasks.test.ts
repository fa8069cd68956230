import { describe, expect, it } from "vitest";
import { runOnStack } from "../../cli/cloud/runner.ts";
import { runLocally } from "../../cli/local/runner.ts";
import { AT, CALLS, OUTAGE } from "../causes/support.ts";
import { longCsv, peakedFleet, range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { COLUMNS, eventsCsv, stream } from "../windows/support.ts";
import {
  announcedFor,
  assignmentsSql,
  athena,
  deployed,
  dropped,
  FLEET,
  localAssignments,
  SPREAD,
  stateOf,
} from "./support.ts";

const { shardPoints, splitBytes } = SPREAD;
const MEDOIDS = { k: 3, method: "medoids", distance: "dtw", shardPoints };
const COUNTERS = { k: 2, shardPoints: 60 };
const WINDOWS = { ...COLUMNS, every: "5m", lateness: "10m" };

const stack = deployed({
  jobs: {
    medoids: MEDOIDS,
    counters: COUNTERS,
    predicts: { ...SPREAD, onDrop: "predict" },
    correlate: { task: "correlate", shardPoints, splitBytes },
    levels: { task: "levels", shardPoints, splitBytes },
    forecast: { task: "forecast", shardPoints, splitBytes },
    calls: { task: "windows", ...WINDOWS },
    batch: { task: "windows", ...WINDOWS, include: ["/*.csv"] },
    large: { task: "windows", ...WINDOWS, shardPoints: 300, splitBytes: 10_000 },
  },
});

describe("on the emulated stack", () => {
  it("medoids under DTW give the local assignments", async () => {
    expect(stateOf(await dropped(stack.cloud, "medoids/fleet.csv", FLEET)).shards).toBeGreaterThan(1);
    expect(await athena(stack.cloud, assignmentsSql("medoids"))).toEqual(
      await localAssignments({ "fleet.csv": FLEET }, MEDOIDS),
    );
  });

  it("shards that guessed otherwise are assembled again, and give the local assignments", async () => {
    const counter = (i) => range(24).map((hour) => (i % 2 ? hour ** 2 : 48 * hour - hour ** 2));
    // Its own shard holds too few counters to take this one for one.
    const fleet = longCsv({ odd: range(24).map((hour) => 50 + (hour % 3)), ...range(11).map(counter) });
    expect(stateOf(await dropped(stack.cloud, "counters/fleet.csv", fleet)).shards).toBeGreaterThan(3);
    expect(await athena(stack.cloud, assignmentsSql("counters"))).toEqual(
      await localAssignments({ "fleet.csv": fleet }, COUNTERS),
    );
  });

  it("the first drop trains, and the next is predicted alone, even if its key comes encoded", async () => {
    const [{ cloud }, space] = [stack, workspace()];
    const fresh = longCsv(peakedFleet({ each: 15, seed: 2 }));
    await dropped(cloud, "predicts/fleet.csv", FLEET);
    const { publish } = cloud.events;
    cloud.events.publish = (event) =>
      publish.call(cloud.events, JSON.parse(JSON.stringify(event).replace("new é+", "new+%C3%A9%2B")));
    expect(stateOf(await dropped(cloud, "predicts/new é+.csv", fresh)).shards).toBeGreaterThan(1);
    cloud.events.publish = publish;
    expect(announcedFor(cloud, "predicts").map(({ detail }) => [detail.task, detail.series])).toEqual([
      ["run", 60],
      ["predict", 45],
    ]);

    await space.run(space.file("fleet.csv", FLEET), SPREAD);
    await space.predict(space.file("new.csv", fresh));
    expect(await athena(cloud, assignmentsSql("predicts"))).toEqual(await space.query(assignmentsSql("default")));
  });

  it.each([
    ["correlate", "latest_correlations"],
    ["levels", "latest_levels"],
    ["forecast", "latest_forecasts"],
  ])("%s gives the local table", async (task, table) => {
    const space = workspace();
    expect(stateOf(await dropped(stack.cloud, `${task}/fleet.csv`, FLEET)).shards).toBeGreaterThan(1);
    await runLocally(task, space.file("fleet.csv", FLEET), { store: space.store, workers: 1 });
    const sql = `SELECT * EXCLUDE (job, run_id) FROM ${table} ORDER BY ALL`;
    const local = await space.query(sql);
    expect(local.length).toBeGreaterThan(59);
    expect(await athena(stack.cloud, sql)).toEqual(local);
  });
});

describe("explain on the emulated stack", () => {
  it("gives the local tables with a graph, and explains a run's incident by its number", async () => {
    const space = workspace();
    const [fleet, graph] = [space.file("fleet.csv", OUTAGE), space.file("calls.csv", CALLS)];
    const onStack = (task, inputs, settings) =>
      runOnStack(task, inputs, settings, { stack: "SeriesFlock", job: "why" }, () => undefined);
    await onStack("explain", [fleet], { at: AT, graph, shardPoints: 3000 });
    await runLocally("explain", fleet, { store: space.store, workers: 1, at: AT, graph });
    for (const table of ["latest_causes", "latest_differences"]) {
      const sql = `SELECT * EXCLUDE (job, run_id) FROM ${table} ORDER BY ALL`;
      expect(await athena(stack.cloud, sql)).toEqual(await space.query(sql));
    }
    const [{ id }] = (await onStack("run", [fleet], { k: 2 })).topIncidents;
    expect((await onStack("explain", [], { incident: id })).causes[0].suspect).toBe("pg-0");
  });
});

describe("windows on the emulated stack", () => {
  /** 200 events in the five minutes from `minute`, for each of two hosts. */
  const burst = (minute, level = 100) =>
    range(400).map((i) => [`h${i % 2}`, minute + i / 81, level + ((i * 37 + minute) % 19)]);

  async function expectSameTables(job, local) {
    for (const table of ["windows", "latest_windows", "trends", "rollups"]) {
      const sql = (name) => `SELECT * EXCLUDE (job, run_id) FROM ${table} WHERE job = '${name}' ORDER BY ALL`;
      expect(await athena(stack.cloud, sql(job)), table).toEqual(await local.query(sql("default")));
    }
  }

  it("gives the local tables for drops that are repeated, concurrent and late, and announces a trend once", async () => {
    const [{ cloud }, local] = [stack, stream(WINDOWS)];
    const steady = range(6).map((i) => burst(5 * i));
    const event = await cloud.drop("calls/0.csv", eventsCsv(steady.slice(0, 4).flat()));
    await cloud.settle();
    await local.drop(steady.slice(0, 4).flat());

    await Promise.all([4, 5].map((i) => cloud.drop(`calls/${i}.csv`, eventsCsv(steady[i]))));
    cloud.events.publish(event);
    await Promise.all(range(3).map(() => cloud.events.deliver(1)));
    await dropped(cloud, "calls/4.csv", eventsCsv(steady[4]));
    await local.drop([...steady[4], ...steady[5]]);

    const mixed = [["h0", 1, 5], ["h0", 24, 105], ...burst(30, 160).filter(([host]) => host === "h1")];
    await dropped(cloud, "calls/6.csv", eventsCsv(mixed));
    await dropped(cloud, "calls/6.csv", eventsCsv(mixed));
    expect(await local.drop(mixed)).toMatchObject({ late: 1, events: 201 });

    await expectSameTables("calls", local);
    expect(await athena(cloud, "SELECT sum(samples) AS n FROM windows WHERE job = 'calls'")).toEqual([{ n: 2601 }]);
    expect(await athena(cloud, "SELECT series_id FROM rejects WHERE job = 'calls'")).toEqual([{ series_id: "h0" }]);
    expect(announcedFor(cloud, "calls").filter(({ type }) => type !== "Run Finished")).toMatchObject([
      { type: "Trend Detected", detail: { seriesId: "h1", windowStart: "2024-03-04T00:30:00.000Z", direction: "up" } },
    ]);
  });

  it.each([
    ["in one invocation", "calls", 40],
    ["spread over ranges", "large", 0],
  ])("survives kills before, amid and after its commit, %s", async (_how, job, minute) => {
    const { cloud } = stack;
    const events = [...burst(minute), ...burst(minute + 5)];
    const total = async () =>
      (await athena(cloud, `SELECT coalesce(sum(samples), 0) AS n FROM windows WHERE job = '${job}'`))[0].n;
    const before = await total();
    const moments = [
      ({ path }) => path.includes("/tables/runs/"),
      ({ input }) => input.Item?.name.S.startsWith("heads/"),
      ({ input }) => input.Item?.name.S.startsWith("runs/"),
    ];
    cloud.faults.request = async (call, pass) => {
      const reply = await pass();
      if (call.operation.startsWith("Put") && moments[0]?.(call) && moments.shift()) cloud.worker.kill("busy");
      return reply;
    };
    const execution = await dropped(cloud, `${job}/killed.csv`, eventsCsv(events));
    expect([execution.status, moments], execution.cause).toEqual(["SUCCEEDED", []]);
    expect(await total()).toBe(before + 800);
    expect(execution.states.includes("Sketch the events (windows)")).toBe(job === "large");
    if (job !== "large") return;
    const local = stream(WINDOWS);
    await local.drop(events);
    await expectSameTables(job, local);
  });

  it("loses no good file to a bad one in the same burst", async () => {
    const { cloud } = stack;
    await cloud.drop("batch/a.csv", eventsCsv(burst(0)));
    await cloud.drop("batch/b.csv", "name,colour\nx,red\n");
    await dropped(cloud, "batch/c.csv", eventsCsv(burst(5)));
    expect(await athena(cloud, "SELECT sum(samples) AS n FROM windows WHERE job = 'batch'")).toEqual([{ n: 800 }]);
    const alone = announcedFor(cloud, "batch").filter(
      ({ type, detail }) => type === "Run Failed" && detail.inputs.length === 1,
    );
    expect(alone).toMatchObject([{ detail: { inputs: [expect.stringMatching(/b\.csv$/)], badInput: true } }]);
  });
});
