import { existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { clusterTask } from "../../shared/tasks/cluster/task.ts";
import { anomaliesOf, during, fleetCsv } from "../support/incidents.ts";
import { workspace } from "../support/workspace.ts";

const DAILY = { k: 1, features: "shape", chunk: "1d" };

function job(edit) {
  const space = workspace();
  const days = (from, to, hosts = 10) =>
    space.file(`${from}-${to}.csv`, fleetCsv({ hosts, from: 24 * from, to: 24 * to, edit }));
  return { space, days };
}

const idsOf = ({ topIncidents }) =>
  topIncidents.map(({ id, seriesIds, isNew }) => `${id} ${seriesIds.toSorted()}${isNew ? " new" : ""}`).sort();

describe("a job that runs again", () => {
  it("keeps its incidents' ids on a sliding window, also of one that goes on", async () => {
    const { space, days } = job((host, hour, value) => {
      if (host === 1 && during(hour, 200, 2)) return 150;
      if (host === 2 && hour >= 320) return value / 10;
      if (host === 1 && during(hour, 400, 2)) return 0.5 * value + 140;
    });
    const first = await space.run(days(0, 14), DAILY);
    const [spike, shift] = ["host-01", "host-02"].map(
      (host) => first.topIncidents.find(({ seriesIds }) => seriesIds[0] === host).id,
    );
    const known = [`${spike} host-01`, `${shift} host-02`].sort();
    expect(first.newIncidents).toBe(2);
    expect(idsOf(await space.run(days(2, 16), DAILY))).toEqual(known);
    await space.run(days(2, 16), { ...DAILY, detect: "none" });
    expect(idsOf(await space.run(days(4, 18), DAILY))).toEqual([...known, "3 host-01 new"]);
  });

  it("reports a lasting shift once, as its start slides out of the window", async () => {
    const { space, days } = job((host, hour, value) => (host === 2 && hour >= 250 ? 3 * value : undefined));
    const news = [];
    for (const from of [0, 3, 6, 8, 9, 10, 11]) news.push((await space.run(days(from, from + 14), DAILY)).newIncidents);
    expect(news).toEqual([1, 0, 0, 0, 0, 0, 0]);
  });

  it("sends an event and a message only for what is new", async () => {
    const { space, days } = job((host, hour) => (host === 1 && hour === 200 ? 150 : undefined));
    const first = await space.run(days(0, 14), DAILY);
    expect(clusterTask.events(first)).toMatchObject([
      { type: "Incident Detected", detail: { incident: 1, start: "2026-01-13T08:00:00Z", seriesIds: ["host-01"] } },
    ]);
    expect(clusterTask.notification(first).text).toMatch(
      /^New: host-01 cpu spiked to 150, .*\nWhen: 2026-01-13 08:00 UTC\nSeries: host-01\n/,
    );
    const second = await space.run(days(0, 14), DAILY);
    expect([second.incidents, clusterTask.events(second), clusterTask.notification(second)]).toEqual([
      1,
      [],
      undefined,
    ]);

    writeFileSync(join(space.store, "learnt/default", second.runId, "reported"), "damaged");
    const third = await space.run(days(0, 14), DAILY);
    expect([third.newIncidents, third.warnings.join()]).toEqual([1, expect.stringMatching(/count as new.*is damaged/)]);
  });
});

describe("predict", () => {
  // Day 21 is a Monday, on which host-03 stays as quiet as on a Sunday.
  const quietMonday = (host, hour, value) => (host === 3 && during(hour, 21 * 24, 24) ? 20 + value / 100 : undefined);

  it("judges a new day by what the model kept, whatever the shards", async () => {
    const { space, days } = job(quietMonday);
    await space.run(days(0, 19), { ...DAILY, shardPoints: 1000 });
    expect((await space.predict(days(19, 20))).anomalies).toBe(0);
    expect(idsOf(await space.predict(days(21, 22)))).toEqual(["1 host-03 new"]);
    const worst = (await anomaliesOf(space))[0];
    expect(worst.expected - worst.observed).toBeGreaterThan(25);
  });

  it("shares ids with run, and knows a fault that goes on", async () => {
    const { space, days } = job((host, hour, value) => (host === 2 && hour >= 15 * 24 + 9 ? value / 10 : undefined));
    await space.run(days(0, 15), DAILY);
    expect(idsOf(await space.predict(days(15, 16)))).toEqual(["1 host-02 new"]);
    expect(idsOf(await space.predict(days(16, 17)))).toEqual(["1 host-02"]);
    expect(idsOf(await space.run(days(3, 18), DAILY))).toEqual(["1 host-02"]);
  });

  it("calls a host silent that the input lacks, unless the input is only part of the fleet", async () => {
    const { space, days } = job();
    await space.run(days(0, 14), DAILY);
    expect((await space.predict(days(14, 15, 4))).anomalies).toBe(0);
    await space.predict(days(14, 15, 9));
    expect(await anomaliesOf(space)).toMatchObject([{ id: "host-09", kind: "silent", start: 14 * 24 }]);
  });

  it("judges by the input alone where the model kept nothing", async () => {
    const { space, days } = job((host, hour) => (host === 1 && hour === 400 ? 150 : undefined));
    await space.run(days(0, 7), DAILY);
    rmSync(join(space.store, "learnt"), { recursive: true });
    expect(idsOf(await space.predict(days(7, 21)))).toEqual(["1 host-01 new"]);
  });

  it("loses what a run kept when that is pruned", async () => {
    const { space, days } = job();
    const runs = [await space.run(days(0, 4), DAILY), await space.run(days(0, 4), DAILY)];
    const keeps = ({ runId }) =>
      existsSync(join(space.store, "learnt/default", runId, "baselines")) &&
      readdirSync(join(space.store, "learnt/default", runId, "baselines")).length > 0;
    expect(runs.map(keeps)).toEqual([true, true]);
    expect(space.cli(["prune", "--keep", "1"]).status).toBe(0);
    expect(runs.map(keeps)).toEqual([false, true]);
  });
});
