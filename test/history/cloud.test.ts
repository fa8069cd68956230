import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { streamHour, streamKey } from "../../bench/metric-stream.ts";
import { announcedFor, athena, deployed, executionsOf, stageOf } from "../cloud/support.ts";
import { HOUR, range, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { assignmentsSql } from "./support.ts";

const SETTINGS = { chunk: "1d", k: 3, features: "shape" };
const KEEPING = { ...SETTINGS, history: "3d", minInterval: "0s" };

const stack = deployed({
  jobs: {
    // The first takes every stage in an invocation of its own, and the second a whole run in one.
    spread: { ...KEEPING, shardPoints: 8000, splitBytes: 2e6 },
    small: KEEPING,
    hourly: { ...KEEPING, onDrop: "predict" },
  },
  notify: { emails: ["oncall@example.com"] },
});

/** Four of the 12 hosts run hot in hour 90. */
const INCIDENT = START + 90 * HOUR;
const STREAM = {
  hosts: 12,
  start: START,
  disturbance: (host, time) => (host < 4 && time >= INCIDENT && time < INCIDENT + HOUR ? 35 : 0),
};

const hours = (from, to) =>
  range(to - from)
    .map((i) => streamHour(STREAM, from + i))
    .join("");

async function feed(job, ...spans) {
  for (const [from, to] of spans) await stack.cloud.drop(`${job}/${streamKey(STREAM, from)}`, hours(from, to));
  await stack.cloud.settle();
}

/** Invokes every stage twice. The first attempt at each of `doomed` dies at its write with that number. */
function harass(cloud, doomed) {
  const killed = [];
  let [turn, stage, writes] = [Promise.resolve(), "", 0];
  cloud.faults.task = (event, pass) => {
    turn = turn.then(async () => {
      [stage, writes] = [stageOf(event), 0];
      const first = await pass();
      return first.error ? first : pass();
    });
    return turn;
  };
  cloud.faults.request = async (call, pass) => {
    const reply = await pass();
    if (call.caller !== cloud.worker.role || !/^(Put|Create|Update|Delete|BatchWrite)/.test(call.operation))
      return reply;
    if (++writes === doomed[stage] && !killed.includes(stage)) {
      killed.push(stage);
      cloud.worker.kill("busy");
    }
    return reply;
  };
  return killed;
}

const anomaliesSql = (job) =>
  `SELECT series_id, start_time, end_time, kind, observed, expected, score FROM latest_anomalies WHERE job = '${job}' ORDER BY 1, 2`;

describe("a job with a history on the emulated stack", () => {
  it.each([
    // The third write of keep is the head. A small run has committed its files by its sixth write.
    ["spread", { ingest: 1, keep: 3, assemble: 1, publish: 3 }],
    ["small", { plan: 6 }],
  ])(
    "gives the tables of one local run, and tells of an incident once, with stages killed and repeated: %s",
    async (job, doomed) => {
      const { cloud } = stack;
      const notices = cloud.notified.length;
      await feed(job, [36, 88]);
      const killed = harass(cloud, doomed);
      await feed(job, [88, 93], [0, 36]);
      expect(killed).toEqual(Object.keys(doomed));
      cloud.faults = {};
      await feed(job, [93, 96], [88, 93]);
      expect(executionsOf(cloud, job).map(({ status, cause }) => cause ?? status)).toEqual(
        range(3).map(() => "SUCCEEDED"),
      );

      const space = workspace();
      space.file("in/all.json", hours(24, 96));
      await space.run(join(space.folder, "in"), SETTINGS);
      for (const sql of [assignmentsSql, anomaliesSql])
        expect(await athena(cloud, sql(job))).toEqual(await space.query(sql("default")));

      const incidents = announcedFor(cloud, job).filter(({ type }) => type === "Incident Detected");
      expect(incidents.map(({ detail }) => detail)).toMatchObject([{ start: "2026-01-08T18:00:00Z", series: 4 }]);
      expect(cloud.notified.slice(notices)).toHaveLength(1);
    },
  );

  it("waits for half a day of hourly files, fits a model, and then predicts", async () => {
    const { cloud } = stack;
    for (const span of [
      [0, 1],
      [1, 8],
      [8, 24],
      [24, 25],
    ])
      await feed("hourly", span);
    expect(executionsOf(cloud, "hourly").map(({ status }) => status)).toEqual(range(4).map(() => "SUCCEEDED"));
    expect(await athena(cloud, "SELECT task, series FROM runs WHERE job = 'hourly' ORDER BY started_at")).toEqual([
      { task: "run", series: 0 },
      { task: "run", series: 0 },
      { task: "run", series: 12 },
      { task: "predict", series: 12 },
    ]);
  });
});
