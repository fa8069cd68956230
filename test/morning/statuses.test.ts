import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { describeQuietRun, incidentLines } from "../../shared/tasks/anomalies/messages.ts";
import { during, fleetCsv } from "../support/incidents.ts";
import { workspace } from "../support/workspace.ts";

const LIGHT = { k: 1, features: "raw" };
const STEADY = { load: () => 50 };

/** `run(to)` searches the two weeks before that day. Day 0 is Monday, 5 January 2026. */
function job(edit, fleet = {}) {
  const space = workspace();
  const file = (to, change = edit) =>
    space.file(
      "fleet.csv",
      fleetCsv({ hosts: 10, from: 24 * Math.max(0, to - 14), to: 24 * to, edit: change, ...fleet }),
    );
  const run = (to, options = {}, change = edit) => space.run(file(to, change), { ...LIGHT, ...options });
  return { space, file, run };
}

const listOf = ({ topIncidents }) => topIncidents.map(({ id, status, series }) => `${id} ${status} ${series}`).sort();

describe("an incident's status", () => {
  it("goes from new to ongoing, worse and resolved, under one id", async () => {
    const { space, run } = job((host, hour, value) => {
      if (host === 2 && during(hour, 14 * 24 + 6, 90)) return value + (hour < 16 * 24 + 6 ? 40 : 200);
    }, STEADY);
    const mornings = [];
    for (const day of [14, 15, 16, 17, 19, 20]) mornings.push(await run(day));
    expect(mornings.map(listOf)).toEqual(
      [[], ["new"], ["ongoing"], ["worse"], ["resolved"], ["resolved"]].map((one) =>
        one.map((status) => `1 ${status} 1`),
      ),
    );
    expect(mornings.map(({ justEnded }) => justEnded)).toEqual([0, 0, 0, 0, 1, 0]);
    expect(await space.query("SELECT status, is_new FROM incidents ORDER BY run_id LIMIT 3")).toEqual([
      { status: "new", is_new: true },
      { status: "ongoing", is_new: false },
      { status: "worse", is_new: false },
    ]);
    expect(incidentLines(mornings[3]).slice(0, 3)).toEqual([
      "1 worse incident",
      "",
      expect.stringMatching(/^Worse +since 2026-01-19 06:00 UTC +host-02 cpu .*\(#1, score/),
    ]);
    expect(mornings.map((morning) => describeQuietRun(morning)?.split("\n").length)).toEqual([
      ...[undefined, undefined, 3],
      ...[undefined, undefined, 3],
    ]);
  });

  it("is worse when it spreads", async () => {
    const failure = 14 * 24 + 22;
    const edit = (host, hour, value) => (host < 9 && hour >= failure + (host < 3 ? 0 : 2) ? value + 100 : undefined);
    const { run } = job(edit, { hosts: 30 });
    await run(14);
    expect(listOf(await run(15))).toEqual(["1 new 3"]);
    expect(listOf(await run(15.5))).toEqual(["1 worse 9"]);
    expect(listOf(await run(16))).toEqual(["1 ongoing 9"]);
  });

  it("is resolved if it is first found long after it ended, unless this is another fleet", async () => {
    const { space, run } = job((host, hour) => (host === 1 && during(hour, 200, 2) ? 150 : undefined));
    await run(14, { minScore: 1000 });
    expect(await run(15)).toMatchObject({ newIncidents: 0, topIncidents: [{ status: "resolved", isNew: false }] });
    const other = fleetCsv({
      hosts: 10,
      to: 14 * 24,
      edit: (host, hour) => (host === 4 && hour === 99 ? 150 : undefined),
    });
    expect(listOf(await space.run(space.file("other.csv", other.replaceAll("host-", "db-")), LIGHT))).toEqual([
      "2 new 1",
    ]);
  });

  it("stays listed when the detector takes it for routine, until it leaves the span or the data", async () => {
    const nightly = (host, hour) => (host === 1 && hour >= 12 * 24 && hour % 24 === 2 ? 150 : undefined);
    const { space, run } = job(nightly);
    const starts = async () =>
      (await space.query("SELECT incident, day(start_time) FROM latest_anomalies WHERE incident = 1")).map(
        Object.values,
      );
    await run(13);
    await run(25);
    expect(await starts()).toContainEqual([1, 17]);
    await run(25, {}, () => {});
    expect(await starts()).toEqual([]);
    await run(25);
    expect(await starts()).toContainEqual([1, 17]);
    await run(28);
    expect(await starts()).toEqual([]);
  });

  it("stays ongoing while a leak grows, though its start has left the span", async () => {
    const leak = (host, hour, value) => (host === 3 && hour > 9 * 24 ? value + (hour - 9 * 24) / 6 : undefined);
    const { run } = job(leak, STEADY);
    const mornings = [];
    for (const day of [14, 17, 20, 23, 26]) mornings.push(listOf(await run(day)).join());
    expect(mornings).toEqual(["1 new 1", ...Array(4).fill("1 ongoing 1")]);
  });

  it("is no news in the backlog of a new history", async () => {
    const { run } = job((host, hour) => (hour === [100, 320][host] ? 150 : undefined));
    const first = await run(14, { history: "14d" });
    expect(first.topIncidents.map(({ seriesIds, status }) => `${seriesIds} ${status}`).sort()).toEqual([
      "host-00 resolved",
      "host-01 new",
    ]);
    expect(incidentLines(first)[0]).toBe("2 incidents");
  });

  it("is not new after an upgrade from format 2, whatever its detector saw", async () => {
    // Its job "faulty" had three days, and reported host-4. These faults stand for those that it saw otherwise, or missed.
    const space = workspace();
    execFileSync("tar", ["-xzf", resolve("test/fixtures/store-v2.tar.gz")], { cwd: space.folder });
    const [old, later] = ["faulty.csv", "later.csv"].map((name) => readFileSync(join(space.folder, name), "utf8"));
    const faults = [
      /(host-4,2026-01-07T0[34]\S{7}),[^,]*/g,
      /(host-2,2026-01-07T22\S{7}),[^,]*/,
      /(host-7,2026-01-09T03\S{7}),[^,]*/,
    ];
    const files = [old, later].map((text, i) =>
      space.file(
        `${i}.csv`,
        faults.reduce((edited, fault) => edited.replace(fault, "$1,900"), text),
      ),
    );
    const { topIncidents } = await space.run(files, { job: "faulty", id: ["host"], value: ["cpu"] });
    expect(topIncidents.map(({ id, seriesIds, status }) => `${seriesIds} ${status} ${id === 1}`).sort()).toEqual([
      "host-2 resolved false",
      "host-4 resolved true",
      "host-7 new false",
    ]);
  });

  it("gives exit code 3 with --fail-on new, and stores the run", async () => {
    const { space, file } = job((host, hour) => (host === 1 && hour === 200 ? 150 : undefined));
    const cli = (what) => space.cli(["run", file(14), "--k", "1", "--fail-on", what]);
    expect([cli("new").status, cli("new").status]).toEqual([3, 0]);
    expect(await space.query("SELECT count(*) AS runs FROM runs")).toEqual([{ runs: 2 }]);
    expect(cli("change")).toMatchObject({ status: 2, stderr: expect.stringContaining("Give --fail-on new") });
  });
});

describe("mute", () => {
  const SPAN = ["--from", "2026-01-18T02:00", "--to", "2026-01-18T09:00"];
  const maintenance = 13 * 24 + 2;

  it("mutes the series that match, before the first run, until it is removed", async () => {
    const edit = (host, hour) => (host < 3 && during(hour, maintenance, 7) ? 300 : undefined);
    const { space, file } = job(edit);
    const matches = ["host=host-00", "host=host-01", "metric=cp*"].flatMap((match) => ["--match", match]);
    expect(space.cli(["mute", ...SPAN, ...matches, "--reason", "new disks"]).stdout).toContain("new disks");
    const path = file(14);
    const statuses = async () =>
      (await space.run(path, { ...LIGHT, history: "14d" })).topIncidents
        .map((one) => `${one.status} ${one.series}`)
        .sort();
    expect(await statuses()).toEqual(["muted 2", "new 1"]);
    expect(await statuses()).toEqual(["muted 2", "resolved 1"]);
    expect(space.cli(["mute", "--remove", "1"]).status).toBe(0);
    expect((await statuses()).join()).toMatch(/new|worse/);
    expect(JSON.parse(space.cli(["mute", "--list", "--json"]).stdout)).toEqual({ mutes: [] });
  });

  it("tells of a host that does not come back, and can then mute that incident", async () => {
    const { space, run } = job((host, hour) => (host === 1 && hour >= maintenance ? null : undefined));
    space.cli(["mute", ...SPAN]);
    expect(listOf(await run(13 + 9 / 24))).toEqual(["1 muted 1"]);
    expect(listOf(await run(14))).toEqual(["1 new 1"]);
    expect(space.cli(["mute", "--incident", "1"]).status).toBe(0);
    expect(await run(15)).toMatchObject({ justEnded: 0, topIncidents: [{ id: 1, status: "muted" }] });
  });

  it("keeps a span from being learnt", async () => {
    const { space, run } = job(
      (host, hour) => (host === 1 && hour % 24 === 2 && hour > 11 * 24 ? 150 : undefined),
      STEADY,
    );
    space.cli(["mute", "--from", "2026-01-16", "--to", "2026-01-25", "--job", "migration"]);
    expect((await run(21)).topIncidents.map(({ start }) => start)).not.toContain("2026-01-25T02:00:00Z");
    const { topIncidents } = await run(21, { job: "migration" });
    expect(topIncidents.filter(({ isNew }) => isNew)).toMatchObject([{ start: "2026-01-25T02:00:00Z" }]);
  });

  it.each([
    [["--from", "2026-01-18"], "--to is missing"],
    [["--from", "2026-01-18", "--to", "2026-01-17"], "leaves no time"],
    [[...SPAN, "--match", "db"], "give KEY=VALUE"],
    [["--incident", "4"], "has reported no incident"],
    [["--remove", "4"], "has no mute"],
    [["--list", ...SPAN], "Give one of"],
  ])("refuses %s", (flags, message) => {
    expect(workspace().cli(["mute", ...flags])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});

describe("--holidays", () => {
  // Day 14 is Martin Luther King Day.
  const edit = (host, hour, value) => {
    if (host === 5 && during(hour, 14 * 24 + 12, 2)) return 200;
    if (during(hour, 14 * 24, 24)) return 0.4 * value;
  };

  it("expects a quiet holiday, but not a fault on it, and the job remembers the region", async () => {
    const { run } = job(edit);
    expect((await run(14, { holidays: "us" })).holidays).toBe("US");
    expect(await run(16)).toMatchObject({ incidents: 1, topIncidents: [{ seriesIds: ["host-05"], status: "new" }] });
    expect((await run(16, { holidays: "none" })).anomalies).toBeGreaterThan(9);
    expect((await run(16)).holidays).toBeUndefined();
  });

  it("names the regions that there are", async () => {
    const { run } = job(edit);
    await expect(run(2, { holidays: "UK" })).rejects.toThrow("such as US or GB");
    await expect(run(2, { holidays: "DE-XX" })).rejects.toThrow("DE-NW");
  });
});
