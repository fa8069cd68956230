import { readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CloudWatchClient, GetMetricDataCommand, ListMetricsCommand } from "@aws-sdk/client-cloudwatch";
import { mockClient } from "aws-sdk-client-mock";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { DAY, HOUR, MINUTE } from "../../shared/core/duration.ts";
import { InputError } from "../../shared/core/errors.ts";
import { cloudWatchSource, estimateCost } from "../../shared/pull/cloudwatch.ts";
import { planPull } from "../../shared/pull/plan.ts";
import { pull } from "../../shared/pull/pull.ts";
import { checkCloudWatchSettings } from "../../shared/pull/settings.ts";
import { folderObjects } from "../../shared/stores/folder.ts";
import { readInputs, valuesOf } from "../read/support.ts";
import { range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { pointsStored } from "./support.ts";

const NOW = Date.parse("2026-03-10T12:02:00Z");
const iso = (time) => new Date(time).toISOString().replace(".000", "");
const idOf = (host, metric = "CPUUtilization") => `InstanceId=i-${host},namespace=AWS/EC2,region=us-east-1|${metric}`;
const reading = (host, time) => host + ((time / MINUTE) % 1000) / 8;
const failure = (name, message = "no") => Object.assign(new Error(message), { name });

beforeEach(() => void vi.useFakeTimers({ now: NOW, toFake: ["Date"] }));
afterEach(() => void vi.useRealTimers());

/** An account whose CloudWatch keeps to the documented limits. `value` gives undefined where there is no point. */
function account({ hosts = 2, value = reading, pagePoints = 100_800 } = {}) {
  const client = new CloudWatchClient({});
  const mock = mockClient(client);
  mock.on(ListMetricsCommand).callsFake(({ Namespace, MetricName, Dimensions = [], NextToken = "0" }) => {
    const all = range(MetricName === "Typo" ? 0 : hosts)
      .map((host) => ({ Namespace, MetricName, Dimensions: [{ Name: "InstanceId", Value: `i-${host}` }] }))
      .filter(({ Dimensions: [own] }) =>
        Dimensions.every(({ Name, Value = own.Value }) => Name === own.Name && Value === own.Value),
      );
    const end = Number(NextToken) + 500;
    return { Metrics: all.slice(end - 500, end), NextToken: end < all.length ? String(end) : undefined };
  });
  const answer = ({ MetricDataQueries, StartTime, EndTime, NextToken = "0" }) => {
    if (MetricDataQueries.length > 500) throw failure("ValidationError");
    let [seen, first] = [0, Number(NextToken)];
    const MetricDataResults = MetricDataQueries.map(({ Id, MetricStat: { Metric, Period } }) => {
      const host = Number(Metric.Dimensions[0].Value.slice(2));
      const age = Date.now() - StartTime;
      const isKept = Period % (age > 63 * DAY ? 3600 : age > 15 * DAY ? 300 : age > 3 * HOUR ? 60 : 1) === 0;
      const times = range(isKept ? (EndTime - StartTime) / (1000 * Period) : 0)
        .map((i) => EndTime - (i + 1) * 1000 * Period)
        .filter((time) => value(host, time) !== undefined);
      const page = times.slice(Math.max(0, first - seen), Math.max(0, first + pagePoints - seen));
      seen += times.length;
      return {
        Id,
        Timestamps: page.map((time) => new Date(time)),
        Values: page.map((time) => value(host, time)),
        StatusCode: seen > first + pagePoints ? "PartialData" : "Complete",
      };
    });
    return { MetricDataResults, NextToken: seen > first + pagePoints ? String(first + pagePoints) : undefined };
  };
  const serve = (fake) => mock.on(GetMetricDataCommand).callsFake(fake);
  serve(answer);
  const out = join(workspace().folder, "out");
  const pauses = [];
  const request = (given) => {
    const settings = checkCloudWatchSettings({ namespace: "AWS/EC2", metrics: ["CPUUtilization"], ...given });
    const source = cloudWatchSource(client, settings, async (length) => pauses.push(length));
    return { source, range: settings, destination: { store: folderObjects(out) }, now: Date.now() };
  };
  return {
    mock,
    answer,
    serve,
    out,
    pauses,
    plan: (given) => planPull(request(given), () => undefined),
    pull: (given, options) => pull({ ...request(given), ...options }),
    calls: () => mock.commandCalls(GetMetricDataCommand).map(({ args }) => args[0].input),
    read: () => readInputs([out]),
  };
}

/** What the account holds of each host from one time up to another. */
function expected(hosts, from, to, step = 5 * MINUTE, metric = undefined) {
  const times = range((Date.parse(to) - Date.parse(from)) / step).map((i) => Date.parse(from) + i * step);
  return Object.fromEntries(
    range(hosts).map((host) => [idOf(host, metric), times.map((time) => [iso(time), reading(host, time)])]),
  );
}

const TWO_DAYS = ["2026-03-08T12:00Z", "2026-03-10T12:00Z"];

describe("a pull from CloudWatch", () => {
  it("writes files that are read with no flags, with the dimensions as attributes", async () => {
    const aws = account();
    const result = await aws.pull({ last: "2d" });
    expect(result).toMatchObject({ more: false, points: 2 * 576, step: 5 * MINUTE, warnings: [] });
    expect(result.files).toEqual(["08", "09", "10"].map((day) => `cpuutilization/2026-03-${day}T000000Z.csv`));
    const { series, attributes, warnings, rejects } = await aws.read();
    expect(series).toEqual(expected(2, ...TWO_DAYS));
    expect(attributes[idOf(1)]).toEqual({ InstanceId: "i-1", namespace: "AWS/EC2", region: "us-east-1" });
    expect([...warnings, ...rejects]).toEqual([]);
  });

  it("pages the list, asks for 500 series a call, and predicts the bill", async () => {
    const aws = account({ hosts: 1100 });
    expect(estimateCost(await aws.plan({ last: "1h" }))).toEqual({
      calls: 3,
      metricsBilled: 1100,
      dollars: expect.closeTo(0.011, 9),
    });
    expect(aws.calls()).toEqual([]);
    await aws.pull({ last: "1h" });
    expect(aws.calls().map(({ MetricDataQueries }) => MetricDataQueries.length)).toEqual([500, 500, 100]);
    expect((await aws.read()).series).toEqual(expected(1100, "2026-03-10T11:00Z", "2026-03-10T12:00Z"));
  });

  it("keeps a call under 100,800 points, and a piece under a size that does not grow with the range", async () => {
    const aws = account({ hosts: 30, value: (host) => (host === 0 ? 1 : undefined) });
    await aws.pull({ last: "14d" });
    // 14 days have 4,032 steps, and 25 such series make 100,800 points.
    expect(aws.calls().map(({ MetricDataQueries }) => MetricDataQueries.length)).toEqual([25, 5]);
    const { pieces } = await account({ hosts: 2000 }).plan({ last: "60d" });
    expect(Math.max(...pieces.map(({ start, end }) => (2000 * (end - start)) / (5 * MINUTE)))).toBeLessThan(4e6);
  });

  it("follows the pages of a reply", async () => {
    const aws = account({ pagePoints: 250 });
    await aws.pull({ last: "2d" });
    expect(aws.calls()).toHaveLength(5);
    expect((await aws.read()).series).toEqual(expected(2, ...TWO_DAYS));
  });

  it.each(["PartialData", "InternalError"])("asks again for a series that ends as %s", async (StatusCode) => {
    const aws = account();
    aws.serve((input) => {
      const reply = aws.answer(input);
      if (aws.calls().length > 1) return reply;
      Object.assign(reply.MetricDataResults[1], { StatusCode, Timestamps: [], Values: [] });
      return { ...reply, Messages: [{ Code: "Busy", Value: "Try less" }] };
    });
    expect((await aws.pull({ last: "2d" })).warnings).toEqual(["CloudWatch says: Try less"]);
    expect(aws.calls()[1].MetricDataQueries).toHaveLength(1);
    expect((await aws.read()).series).toEqual(expected(2, ...TWO_DAYS));
  });

  it("waits ever longer while it is throttled", async () => {
    const aws = account();
    aws.serve((input) => (aws.calls().length <= 3 ? Promise.reject(failure("Throttling")) : aws.answer(input)));
    await aws.pull({ last: "2d" });
    expect(aws.pauses).toHaveLength(3);
    expect(aws.pauses).toEqual(aws.pauses.toSorted((a, b) => a - b));
    expect((await aws.read()).series).toEqual(expected(2, ...TWO_DAYS));
  });

  it("filters by dimension, names another statistic's metric, and lets sums finish", async () => {
    const aws = account();
    await aws.pull({ last: "1h", dimensions: ["InstanceId=i-0"], stat: "sum" });
    expect(aws.calls()[0].MetricDataQueries[0].MetricStat.Stat).toBe("Sum");
    expect((await aws.read()).series).toEqual(
      expected(1, "2026-03-10T11:00Z", "2026-03-10T11:50Z", 5 * MINUTE, "CPUUtilization Sum"),
    );
  });

  it.each([
    ["Sum", [0, 0, 7, 0, 0, 0, 0, 0, 0, 0], range(10).map(() => 0)],
    ["SampleCount", [0, 0, 7, 0, 0, 0, 0, 0, 0, 0], range(10).map(() => 0)],
    ["Maximum", [7], undefined],
  ])("takes the %s of nothing as %j", async (stat, ...hosts) => {
    const aws = account({ value: (host, time) => (host === 0 && iso(time).includes("11:10") ? 7 : undefined) });
    await aws.pull({ last: "1h", stat });
    const values = valuesOf(await readInputs([aws.out], { transform: "none" }));
    expect(range(2).map((host) => values[idOf(host, `CPUUtilization ${stat}`)])).toEqual(hosts);
  });

  it.each([
    ["2h", "10s", 10, false],
    ["2h", "15s", 20, true],
    ["4h", "10s", 60, true],
    ["15d", "1m", 60, false],
    ["16d", "1m", 300, true],
    ["16d", "7m", 600, true],
    ["64d", "5m", 3600, true],
    ["64d", undefined, 3600, false],
  ])("over %s turns the step %s into %i seconds", async (last, step, seconds, isTold) => {
    const aws = account({ hosts: 1 });
    const { points, warnings, span } = await aws.pull({ last, step });
    expect(aws.calls()[0].MetricDataQueries[0].MetricStat.Period).toBe(seconds);
    expect(warnings.some((warning) => warning.includes("so the step is"))).toBe(isTold);
    expect(points).toBeGreaterThanOrEqual((span.end - span.start) / (1000 * seconds) - 1);
  });

  it("says where the history ends", async () => {
    const { warnings, points } = await account({ hosts: 1 }).pull({ last: "500d" });
    expect(warnings).toEqual(["CloudWatch keeps points 1h apart for only 65w, so nothing older is pulled."]);
    expect(points).toBe(455 * 24 - 1);
  });
});

describe("pulling again", () => {
  it("asks only for what is new or may be late, and takes late and corrected points once", async () => {
    const [late, corrected] = [Date.parse("2026-03-10T10:00Z"), Date.parse("2026-03-10T11:55Z")];
    const early = (host, time) => (time === late ? undefined : time === corrected ? -1 : reading(host, time));
    const aws = account({ value: (host, time) => (Date.now() === NOW ? early : reading)(host, time) });
    await aws.pull({ last: "2d" });
    vi.setSystemTime(NOW + 13 * HOUR);
    const { files, points } = await aws.pull({ last: "2d" });
    expect(aws.calls().slice(1)).toMatchObject([{ StartTime: new Date("2026-03-10T09:00Z") }]);
    expect(files).toEqual(["10", "11"].map((day) => `cpuutilization/2026-03-${day}T000000Z.csv`));
    expect(points).toBe(2 * (13 * 12 + 2));
    expect((await aws.read()).series).toEqual(expected(2, TWO_DAYS[0], "2026-03-11T01:00Z"));
  });

  it("gives a history the late and the corrected point once, and only the files that changed", async () => {
    const [late, corrected] = [Date.parse("2026-03-10T10:00Z"), Date.parse("2026-03-10T11:55Z")];
    const steady = (_, time) => 1 + ((time / MINUTE) % 2);
    const early = (host, time) => (time === late ? undefined : time === corrected ? 1000 : steady(host, time));
    const aws = account({ value: (host, time) => (Date.now() === NOW ? early : steady)(host, time) });
    const space = workspace();
    const run = () => space.run(aws.out, { history: "7d", aggregate: "sum" });
    await aws.pull({ last: "2d" });
    expect(await run()).toMatchObject({ filesRead: 3, points: 2 * 575 });
    vi.setSystemTime(NOW + HOUR);
    await aws.pull({ last: "2d" });
    expect(await run()).toMatchObject({ filesRead: 1, points: 2 * 588 });
    expect(await space.query("SELECT DISTINCT metric, round(mean, 9) AS mean, max FROM latest_assignments")).toEqual([
      { metric: "CPUUtilization", mean: 1.5, max: 2 },
    ]);
  });

  it("touches no file when nothing has changed, even without its progress", async () => {
    const aws = account();
    await aws.pull({ last: "2d" });
    const folder = join(aws.out, "cpuutilization");
    const identities = () => readdirSync(folder).map((name) => statSync(join(folder, name)).ino);
    const before = identities();
    writeFileSync(join(aws.out, "_progress"), "torn");
    await expect(aws.pull({ last: "2d" })).rejects.toThrow(/_progress is damaged. Delete it/);
    rmSync(join(aws.out, "_progress"));
    expect(await aws.pull({ last: "2d" })).toMatchObject({ files: [], points: 0 });
    expect(identities()).toEqual(before);
  });

  it("backfills a longer range, and a metric that is added", async () => {
    const aws = account();
    await aws.pull({ last: "1d" });
    vi.setSystemTime(NOW + MINUTE);
    await aws.pull({ last: "2d", metrics: ["CPUUtilization", "NetworkIn"] });
    expect((await aws.read()).series).toEqual({
      ...expected(2, ...TWO_DAYS),
      ...expected(2, ...TWO_DAYS, 5 * MINUTE, "NetworkIn"),
    });
  });

  it("keeps the folder's step, and tells of a gap", async () => {
    const aws = account();
    await aws.pull({ last: "1h", step: "1m" });
    await expect(aws.pull({ last: "1h", step: "5m" })).rejects.toThrow(/pulled with the step 1m, not 5m/);
    vi.setSystemTime(NOW + DAY);
    expect(await aws.pull({ last: "1h" })).toMatchObject({
      step: MINUTE,
      warnings: [expect.stringContaining("leaves a gap")],
    });
    expect(aws.calls().map(({ StartTime }) => iso(StartTime))).toEqual([
      "2026-03-10T11:02:00Z",
      "2026-03-10T11:02:00Z",
      "2026-03-11T11:02:00Z",
    ]);
  });

  it("comes to an end in calls that each have time for one fetch", async () => {
    const aws = account({ hosts: 1 });
    const settings = { last: "6d", step: "1m", metrics: ["A", "B", "C"] };
    const more = [];
    while (more.at(-1) !== false && more.length < 9) more.push((await aws.pull(settings, { deadline: 0 })).more);
    expect(more).toEqual([true, true, false]);
    expect(Object.values((await aws.read()).series).map(({ length }) => length)).toEqual([8640, 8640, 8640]);
  });

  it("does not ask twice for pieces that are not settled", async () => {
    // 700 series of 10,200 steps make two pieces, both within the last three hours.
    const aws = account({ hosts: 700 });
    const settings = { last: "170m", step: "1s", stat: "Maximum" };
    aws.serve(({ MetricDataQueries, StartTime }) => ({
      MetricDataResults: MetricDataQueries.map(({ Id }) => ({ Id, Timestamps: [StartTime], Values: [1] })),
    }));
    const more = [];
    while (more.at(-1) !== false && more.length < 9) more.push((await aws.pull(settings, { deadline: 0 })).more);
    expect(more).toEqual([true, false]);
    expect(aws.calls().flatMap(({ MetricDataQueries }) => MetricDataQueries)).toHaveLength(2 * 700);
  });

  it("goes on from the series that it had reached", async () => {
    const aws = account({ hosts: 10_300 });
    const results = [];
    for (const _ of range(2)) results.push(await aws.pull({ last: "10m" }, { deadline: 0 }));
    expect(results).toMatchObject([
      { more: true, points: 2 * 10_000 },
      { more: false, points: 2 * 300 },
    ]);
    expect(aws.calls().flatMap(({ MetricDataQueries }) => MetricDataQueries)).toHaveLength(10_300);
  });

  it.each(["Average", "Sum"])("waits for the %s of a daily metric, which comes up to two days late", async (stat) => {
    const delayOf = (host) => (host === 0 ? 20 : 47) * HOUR;
    const isThere = (host, time) => time % DAY === 0 && time + delayOf(host) <= Date.now();
    const aws = account({ value: (host, time) => (isThere(host, time) ? 9 : undefined) });
    for (const day of range(5)) {
      vi.setSystemTime(NOW + day * DAY);
      await aws.pull({ last: "4d", step: "1h", stat });
    }
    const { series } = await readInputs([aws.out], { transform: "none" });
    const days = Object.values(series).map((points) =>
      points.flatMap(([time, value]) => (value ? Number(time.slice(8, 10)) : [])),
    );
    expect(days).toEqual([
      [7, 8, 9, 10, 11, 12, 13],
      [7, 8, 9, 10, 11, 12],
    ]);
  });

  it("gives every point once, whichever write a pull died at", async () => {
    for (const fatal of range(5)) {
      const aws = account();
      const folder = folderObjects(aws.out);
      let writes = 0;
      const store = {
        get: (key) => folder.get(key),
        address: (key) => folder.address(key),
        put: (key, body) => (writes++ === fatal ? Promise.reject(new Error("killed")) : folder.put(key, body)),
      };
      await expect(aws.pull({ last: "2d" }, { destination: { store } })).rejects.toThrow("killed");
      await aws.pull({ last: "2d" });
      expect((await aws.read()).series).toEqual(expected(2, ...TWO_DAYS));
      expect(await pointsStored(aws.out)).toBe(2 * 576);
    }
  });
});

describe("a pull that fails", () => {
  const ended = (StatusCode) => () => ({ MetricDataResults: [{ Id: "m0", StatusCode }] });
  const rejected = (error) => () => Promise.reject(error);

  it.each([
    [rejected(failure("AccessDenied")), /these credentials \(AccessDenied: no\).*cloudwatch:GetMetricData/, true],
    [rejected(failure("ExpiredToken")), /these credentials/, true],
    [rejected(failure("CredentialsProviderError")), /these credentials/, true],
    [ended("Forbidden"), /forbids reading "CPUUtilization InstanceId=i-0"/, true],
    [rejected(failure("ValidationError", "bad Stat")), /refuses the request \(bad Stat\)/, true],
    [rejected(failure("Throttling")), /keeps throttling/, false],
    [ended("InternalError"), /only a part of "CPUUtilization InstanceId=i-0"/, false],
    [rejected(Object.assign(new Error("refused"), { code: "ECONNREFUSED" })), /cannot be reached/, false],
  ])("says why: %#", async (fake, message, isForUser) => {
    const aws = account({ hosts: 1 });
    aws.serve(fake);
    const error = await aws.pull({ last: "1h" }).catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(error instanceof InputError).toBe(isForUser);
  });

  it("names a metric that has no series, and goes on if others do", async () => {
    const aws = account();
    const message = /CloudWatch has no points for "Typo" in AWS\/EC2, us-east-1 from 2026-03-10T11:00:00Z.*letter case/;
    await expect(aws.pull({ last: "1h", metrics: ["Typo"] })).rejects.toThrow(message);
    const { warnings } = await aws.pull({ last: "1h", metrics: ["Typo", "CPUUtilization"] });
    expect(warnings).toEqual([expect.stringMatching(message)]);
  });

  it("asks for the whole range again after finding no points", async () => {
    const aws = account({ value: (host, time) => (Date.now() === NOW ? undefined : reading(host, time)) });
    await expect(aws.pull({ last: "2d", step: "1m" })).rejects.toThrow(/has no points/);
    vi.setSystemTime(NOW + MINUTE);
    await aws.pull({ last: "2d" });
    expect((await aws.read()).series).toEqual(expected(2, ...TWO_DAYS));
  });

  it.each([
    [{}, "--last is missing: give how far back to pull, such as 14d."],
    [{ last: "1d", step: "1500ms" }, '--step cannot be "1500ms"'],
    [{ last: "1d", stat: "Mean" }, '--stat cannot be "Mean": give Average, Sum'],
    [{ last: "1d", metrics: [] }, "--metric cannot be []"],
  ])("refuses the settings %j", (given, message) => {
    expect(() => checkCloudWatchSettings({ namespace: "N", metrics: ["M"], ...given })).toThrow(message);
  });
});
