// A job with a history of 7 days on the emulated stack, fed hourly files: whether a run's cost depends on the job's age.

import { join } from "node:path";
import { Cloud } from "../emulator/cloud.ts";
import { synthesize } from "../emulator/synthesize.ts";
import { DEFAULT_WORKER_CONFIG } from "../shared/cloud/deployment.ts";
import type { Envelope } from "../shared/cloud/envelope.ts";
import { costOf, totalUsage, type Usage } from "../shared/cloud/usage.ts";
import { DAY } from "../shared/core/duration.ts";
import { grouped } from "../shared/core/wording.ts";
import { historyPrefix } from "../shared/engine/history/state.ts";
import { indices, sum } from "../shared/math/statistics.ts";
import { type Benchmark, printTable, ratio } from "./measure.ts";
import { type Stream, streamHour, streamKey } from "./metric-stream.ts";

const DAYS = Number(process.env.SERIESFLOCK_BENCH_DAYS ?? 30);
const HOSTS = Number(process.env.SERIESFLOCK_BENCH_HOSTS ?? 100);
/** On the measured days this many files each get a run. All other files of a day arrive together. */
const HOURS = Number(process.env.SERIESFLOCK_BENCH_HOURS ?? 24);

const JOB = "fleet";
/** The first day on which the history is full. */
const FULL_DAY = 8;
const RUNS_A_MONTH = 730;

/** What a run took on average, on one day. */
interface Day {
  readonly requests: number;
  readonly seconds: number;
  readonly usage: Usage;
  /** The bytes of the history at the day's end, and those that a run added for good. */
  readonly historyBytes: number;
  readonly resultBytes: number;
}

export const benchmark: Benchmark = async (folder) => {
  const environment = { ...process.env };
  const jobs = { [JOB]: { history: "7d", chunk: "1d", minInterval: "0s" } };
  const cloud = await Cloud.start(synthesize(join(folder, "stack"), { jobs }));
  try {
    const feeder = new Feeder(cloud, { hosts: HOSTS, start: (Math.floor(Date.now() / DAY) - DAYS) * DAY });
    const days = new Map<number, Day>();
    for (let day = 1; day <= DAYS; day++) {
      const hours = indices(24).map((hour) => 24 * (day - 1) + hour);
      if ([1, FULL_DAY, DAYS].includes(day)) days.set(day, await measureDay(cloud, feeder, hours.splice(0, HOURS)));
      await feeder.drop(hours);
    }
    report(cloud, feeder, days);
  } finally {
    await cloud.stop();
    process.env = environment;
  }
};

/** Drops files, and counts the bytes that the stack's functions fetch of them. */
class Feeder {
  dropped = 0;
  fetched = 0;
  readonly #cloud: Cloud;
  readonly #stream: Stream;

  constructor(cloud: Cloud, stream: Stream) {
    this.#cloud = cloud;
    this.#stream = stream;
    cloud.faults.request = async (call, pass) => {
      const reply = await pass();
      if (call.raw.method === "GET" && call.path.includes(`${cloud.output.inputBucket}/${JOB}/`))
        this.fetched += reply.body.length;
      return reply;
    };
  }

  async drop(hours: readonly number[]): Promise<void> {
    for (const hour of hours) {
      const text = streamHour(this.#stream, hour);
      this.dropped += text.length;
      await this.#cloud.drop(`${JOB}/${streamKey(this.#stream, hour)}`, text);
    }
    await this.#cloud.settle();
  }
}

async function measureDay(cloud: Cloud, feeder: Feeder, hours: readonly number[]): Promise<Day> {
  const secondsOf = (lambda: Cloud["worker"]): number =>
    sum(lambda.outcomes.map(({ cpuMilliseconds = 0 }) => cpuMilliseconds)) / 1000;
  const bytesUnder = async (prefix: string): Promise<number> =>
    sum((await cloud.stores.objects.list(prefix)).map(({ size }) => size));
  const totals = async (): Promise<number[]> => [
    cloud.calls.length,
    secondsOf(cloud.worker),
    secondsOf(cloud.starter),
    sum(await Promise.all(["tables/", "reports/", "learnt/"].map(bytesUnder))),
  ];
  const [before, earlierRuns] = [await totals(), cloud.machine.executions.length];
  for (const hour of hours) await feeder.drop([hour]);
  const [requests, worker, starter, resultBytes] = (await totals()).map(
    (total, i) => (total - before[i]) / hours.length,
  );
  const used = totalUsage(
    cloud.machine.executions
      .slice(earlierRuns)
      .map(({ output = "{}" }) => (JSON.parse(output) as Envelope).usage ?? {}),
  );
  const usage = Object.fromEntries(Object.entries(used).map(([name, total]) => [name, total / hours.length])) as Usage;
  // Here the emulators and the workers share the cores, so the wall clock says little about Lambda.
  usage.gbSeconds = (worker * DEFAULT_WORKER_CONFIG.memoryMiB) / 1024;
  return {
    requests,
    seconds: worker + starter,
    usage,
    resultBytes,
    historyBytes: await bytesUnder(historyPrefix(JOB)),
  };
}

function report(
  { machine: { executions } }: Cloud,
  { dropped, fetched }: Feeder,
  days: ReadonlyMap<number, Day>,
): void {
  printTable(`A run on one new hourly file of ${grouped(HOSTS)} hosts, as the mean of ${HOURS}`, [
    [
      "Day",
      "Requests",
      "Processor s",
      "Transitions",
      "S3 writes",
      "S3 reads",
      "Write units",
      "Read units",
      "Results, MB",
      "History, MB",
      "Dollars a month",
    ],
    ...[...days].map(([day, { requests, seconds, usage, resultBytes, historyBytes }]) => [
      ...[day, requests].map(grouped),
      seconds.toFixed(2),
      ...[usage.transitions, usage.s3Writes, usage.s3Reads, usage.writeUnits, usage.readUnits].map(grouped),
      ...[resultBytes / 1e6, historyBytes / 1e6, RUNS_A_MONTH * costOf(usage, DEFAULT_WORKER_CONFIG).dollars].map(
        (value) => value.toFixed(2),
      ),
    ]),
  ]);
  const failed = executions.filter(({ status }) => status !== "SUCCEEDED");
  const [full, last] = [days.get(FULL_DAY), days.get(DAYS)];
  const growth = (["requests", "seconds"] as const).flatMap((measure) =>
    full && last && full !== last
      ? [[`Day ${DAYS} against day ${FULL_DAY}, in ${measure}`, ratio(last[measure] / full[measure])]]
      : [],
  );
  printTable(`All ${DAYS} days`, [
    ["", "Figure"],
    ["Files", grouped(24 * DAYS)],
    ["Runs", grouped(executions.length)],
    ["Failed runs", grouped(failed.length)],
    [`Bytes fetched, of the ${grouped(dropped / 1e6)} MB dropped`, ratio(fetched / dropped)],
    ...growth,
  ]);
  if (failed.length > 0) throw new Error(`A run failed: ${failed[0].cause}`);
}
