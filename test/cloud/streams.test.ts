// Jobs that go on: a steady stream of files, a history, a source, and telling someone.

import { afterEach, describe, expect, it, vi } from "vitest";
import { errorReply } from "../../emulator/gateway.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { s3Objects } from "../../shared/stores/s3.ts";
import { csv, HOUR, longCsv, peakedFleet, range, START } from "../support/fleets.ts";
import { announcedFor, deployed, dropped, executionsOf } from "./support.ts";

const SMALL = { k: 2, features: "raw", detect: "none" };
const KEPT = { k: 2, history: "5d" };

const stack = deployed({
  debounceSeconds: 1,
  notify: { emails: ["you@example.com"] },
  jobs: {
    paced: { ...SMALL, prefix: "lake/_raw/cpu", minInterval: "40m" },
    sharing: { task: "levels", prefix: "lake/_raw/cpu/", minInterval: "0s" },
    kept: KEPT,
    refused: KEPT,
    nightly: { ...SMALL, history: "5d", include: ["/*.csv"], onDrop: "none", schedule: "cron(0 3 * * ? *)" },
    ec2: {
      k: 2,
      history: "5d",
      schedule: "cron(0 7 * * ? *)",
      source: { cloudwatch: { namespace: "AWS/EC2", metrics: ["CPUUtilization", "NetworkIn"], step: "1h" } },
    },
  },
});

afterEach(() => vi.useRealTimers());

/** Generated: a daily rhythm in one of two phases, with noise. */
function level(host, hour) {
  const noise = gaussian(seededRandom(host * 1e6 + hour + 1));
  return 50 + 10 * Math.sin((hour / 12 + (host % 2)) * Math.PI) + noise;
}

const HOSTS = range(12);
const SPIKE_HOUR = 130;

function hours(from, to) {
  const row = (host, hour) =>
    `h${host},${new Date(START + hour * HOUR).toISOString()},${(level(host, hour) + (host === 3 && hour === SPIKE_HOUR ? 200 : 0)).toFixed(2)}`;
  return csv(range(to - from).flatMap((i) => HOSTS.map((host) => row(host, from + i))));
}

const finishedOf = (job) =>
  announcedFor(stack.cloud, job).flatMap(({ type, detail }) => (type === "Run Finished" ? detail : []));
const incidentsOf = (job) => announcedFor(stack.cloud, job).filter(({ type }) => type === "Incident Detected");
const messagesOf = (job) => stack.cloud.notified.filter(({ subject }) => subject.endsWith(`job ${job}`));

function setClock(now) {
  vi.useFakeTimers({ toFake: ["Date"], now, shouldAdvanceTime: true });
}

it("a steady stream waits for its job's least interval, and its last file is not left behind", async () => {
  const { cloud } = stack;
  const part = (i) => longCsv(peakedFleet({ groups: 2, each: 2 })).replaceAll(/^g/gm, `part${i}-`);
  const series = (job) => finishedOf(job).map((detail) => detail.series);
  await cloud.drop("lake/_raw/cpu/0.csv", part(0));
  await cloud.settle();
  const started = Date.now();
  for (const i of [1, 2]) {
    await cloud.drop(`lake/_raw/cpu/${i}.csv`, part(i));
    await cloud.settle("stay");
  }
  // 40 minutes are 10, 15 and 15. Both files ask for the same reminder.
  const isPaced = ({ body }) => JSON.parse(body).job === "paced";
  expect(cloud.events.delayed.filter(isPaced).map(({ seconds }) => Math.round(seconds / 300))).toEqual([2]);
  expect(series("paced")).toEqual([4]);

  // The reminder is lost, and so the periodic check has to do.
  cloud.events.delayed.splice(0, Infinity, ...cloud.events.delayed.filter((message) => !isPaced(message)));
  await cloud.settle();
  expect([series("paced"), series("sharing").at(-1)]).toEqual([[4], 12]);
  setClock(started + 41 * 60_000);
  cloud.events.fireSweep();
  await cloud.settle("stay");
  expect(series("paced")).toEqual([4, 12]);
});

describe("a job with a history", () => {
  const files = {
    "0.csv": hours(0, 100),
    "1.csv": hours(100, 124),
    "2.csv": hours(124, 136),
    "3.csv": hours(136, 140),
  };
  const inputCalls = (from) =>
    stack.cloud.calls.slice(from).filter(({ path }) => path.startsWith(`/${stack.cloud.output.inputBucket}`));

  it("begins with the files that were there, and is then handed only new ones, without a listing", async () => {
    const { cloud } = stack;
    await cloud.upload("kept/0.csv", files["0.csv"]);
    await dropped(cloud, "kept/1.csv", files["1.csv"]);
    const before = cloud.calls.length;
    await dropped(cloud, "kept/bad.csv", "name,colour\nx,red\n");
    expect(new Set(inputCalls(before).map(({ path }) => path.split("/").at(-1)))).toEqual(new Set(["bad.csv"]));
    expect(finishedOf("kept")).toMatchObject([
      { filesRead: 2, points: 12 * 120 },
      { warnings: expect.arrayContaining([expect.stringMatching(/set aside.*bad\.csv/)]) },
    ]);
  });

  it("announces a planted incident once, with workers and starters killed and repeated", async () => {
    const { cloud } = stack;
    const { publish } = cloud.events;
    const known = [incidentsOf("kept").length, messagesOf("kept").length];
    const moments = [
      [cloud.worker, ({ input }) => input.Item?.name.S.startsWith("history/")],
      [cloud.worker, ({ input }) => input.Item?.name.S.startsWith("runs/")],
      [cloud.starter, ({ input }) => input.Item?.name.S.endsWith("/events-0")],
    ];
    let refusals = 0;
    cloud.faults.task = (_event, pass) => pass().then(pass);
    cloud.faults.request = async (call, pass) => {
      if (call.service === "sns" && refusals++ === 0) return errorReply(call, "KMSDisabled", "Not now.");
      const reply = await pass();
      if (moments[0]?.[1](call)) moments.shift()[0].kill("busy");
      return reply;
    };
    let racing = Promise.resolve([]);
    // Each ending arrives three times, at two starters at once.
    cloud.events.publish = (event) => {
      if (event.source !== "aws.states") return publish.call(cloud.events, event);
      for (const _ of range(3)) publish.call(cloud.events, event);
      racing = Promise.all(range(2).map(() => cloud.events.deliver(1)));
    };
    await dropped(cloud, "kept/2.csv", files["2.csv"]);
    await racing;
    await cloud.settle();
    cloud.events.publish = publish;
    cloud.faults.task = undefined;
    await dropped(cloud, "kept/3.csv", files["3.csv"]);

    expect(finishedOf("kept")).toHaveLength(4);
    // The next periodic check sends the message that was refused.
    setClock(Date.now() + 15 * 60_000);
    cloud.events.fireSweep();
    await cloud.settle();
    expect([moments, known, refusals]).toEqual([[], [0, 0], 2]);
    expect(incidentsOf("kept")).toMatchObject([{ detail: { seriesIds: ["h3"], start: "2026-01-10T10:00:00Z" } }]);
    const [{ report, runId }] = finishedOf("kept").slice(2);
    expect(messagesOf("kept")).toMatchObject([{ subject: "1 new incident in job kept" }]);
    for (const part of [
      "Series: h3",
      "10:00",
      `Report: ${report}`,
      `--stack SeriesFlock/Flock --job kept --run ${runId}`,
    ])
      expect(messagesOf("kept")[0].message).toContain(part);
  });

  it("goes on while its topic refuses every message, and sends what waited once the topic is back", async () => {
    const { cloud } = stack;
    const logged = (text) => cloud.starter.log.filter((line) => line.includes(text) && line.includes('"refused"'));
    const check = async () => {
      cloud.events.fireSweep();
      await cloud.settle();
    };
    cloud.faults.request = async (call, pass) =>
      call.service === "sns" ? errorReply(call, "NotFound", "Topic does not exist", 404) : pass();
    await dropped(cloud, "refused/0.csv", hours(0, 136));
    await dropped(cloud, "refused/1.csv", files["3.csv"]);
    await check();
    expect([finishedOf("refused").length, incidentsOf("refused").length]).toEqual([2, 1]);
    expect([messagesOf("refused"), cloud.events.deadLetters]).toEqual([[], []]);
    expect(logged("Topic does not exist")).toHaveLength(2);
    expect(cloud.starter.log.join()).toContain('"Undelivered":1');

    cloud.faults = {};
    await check();
    expect(messagesOf("refused")).toMatchObject([{ subject: "1 new incident in job refused" }]);
    expect([finishedOf("refused").length, logged("Run Finished").length, incidentsOf("refused").length]).toEqual([
      2, 2, 1,
    ]);
    expect(await cloud.stores.models.list("refused", "outbox/")).toEqual([]);
  });

  it("saves the files that it includes for its schedule, and those of a run that failed for the next", async () => {
    const { cloud } = stack;
    const night = async (day) => {
      cloud.events.fireSchedule("nightly", `2026-02-0${day}T03:00:00Z`);
      await cloud.settle();
    };
    expect(await dropped(cloud, "nightly/0.csv", hours(0, 24))).toBeUndefined();
    await night(1);
    await cloud.drop("nightly/1.csv", hours(24, 48));
    cloud.faults.task = async () => ({ error: { errorType: "Sandbox.Timedout", errorMessage: "Too slow." } });
    await night(2);
    cloud.faults = {};
    await cloud.drop("nightly/old/9.csv", hours(72, 96));
    await cloud.drop("nightly/2.csv", hours(48, 72));
    await cloud.drop("nightly/gone.csv", hours(72, 96));
    await cloud.settle();
    await s3Objects(cloud.stores.s3, cloud.output.inputBucket).delete("nightly/gone.csv");
    await night(3);
    expect(executionsOf(cloud, "nightly").map(({ status }) => status)).toEqual(["SUCCEEDED", "FAILED", "SUCCEEDED"]);
    expect(finishedOf("nightly").at(-1)).toMatchObject({ filesRead: 2, points: 12 * 72 });
    expect(finishedOf("nightly").at(-1).warnings.join()).toContain("nightly/gone.csv");
  });
});

describe("a job with a source", () => {
  const today = Math.floor(Date.now() / HOUR) * HOUR;

  it("may list and read metrics, and sends its messages to the addresses", () => {
    const { template } = stack.cloud;
    const statements = template.all("IAM::Policy").flatMap(({ PolicyDocument }) => PolicyDocument.Statement);
    expect(statements.filter(({ Resource }) => Resource === "*").map(({ Action }) => Action.toSorted())).toEqual([
      ["cloudwatch:GetMetricData", "cloudwatch:ListMetrics"],
    ]);
    expect(template.all("SNS::Subscription")).toMatchObject([
      { Protocol: "email", Endpoint: "you@example.com", TopicArn: template.all("SNS::Topic")[0].arn },
    ]);
  });

  it("goes from its schedule to a pull, a run and a notification, and then pulls only what is new", async () => {
    const { cloud } = stack;
    const asked = [];
    for (const MetricName of ["CPUUtilization", "NetworkIn"]) {
      for (const host of HOSTS) {
        const metric = { Namespace: "AWS/EC2", MetricName, Dimensions: [{ Name: "InstanceId", Value: `i-${host}` }] };
        const isSpike = (time) => MetricName === "CPUUtilization" && host === 5 && time === today - 8 * HOUR;
        // The noise is the same whenever the test runs.
        cloud.cloudWatch.add(metric, (time) => level(host, (time - today) / HOUR + 240) + (isSpike(time) ? 200 : 0));
      }
    }
    cloud.faults.request = async (call, pass) => {
      if (call.operation === "GetMetricData") asked.push((call.input.EndTime - call.input.StartTime) / 3600);
      return pass();
    };
    const morning = async (now) => {
      setClock(now);
      asked.length = 0;
      cloud.events.fireSchedule("ec2", new Date(now).toISOString());
      await cloud.settle();
    };

    // The first invocation is made to say that its time ran out.
    const pulls = [];
    cloud.faults.task = async (_event, pass) => {
      const outcome = await pass();
      const { pulled } = outcome.result;
      if (pulled && pulls.push(pulled.points) === 1) pulled.more = true;
      return outcome;
    };
    await morning(today + HOUR + 60_000);
    expect(pulls).toEqual([24 * 120, 0]);
    expect(finishedOf("ec2")).toMatchObject([{ cause: "schedule", series: 24, points: 24 * 120 }]);
    expect(messagesOf("ec2")).toMatchObject([{ message: expect.stringMatching(/Series: .*i-5/) }]);

    await morning(today + 7 * HOUR + 60_000);
    // Six new hours, and the three in which points may arrive late.
    expect(Math.max(...asked)).toBeLessThanOrEqual(10);
    expect(finishedOf("ec2")[1]).toMatchObject({ series: 24, points: 24 * 120 });
    expect([incidentsOf("ec2").length, messagesOf("ec2").length]).toEqual([1, 1]);
  });
});
