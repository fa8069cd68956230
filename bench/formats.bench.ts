import { appendFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MINUTE } from "../shared/core/duration.ts";
import { isoTime } from "../shared/core/zone.ts";
import { seededRandom } from "../shared/math/random.ts";
import { indices } from "../shared/math/statistics.ts";
import { fleetHost, POINTS_A_DAY } from "./generate.ts";
import { type Benchmark, LIKE_THE_PEER, printTable, race, ratio, SERIESFLOCK } from "./measure.ts";

interface Saving {
  readonly title: string;
  readonly header?: string;
  line(host: string, time: number, cpu: string): string;
}

const HOSTS = 10_000;
const STREAM =
  '"metric_stream_name":"all","account_id":"123456789012","region":"us-east-1","namespace":"AWS/EC2","metric_name":"CPUUtilization"';

/** Each is compared with the last CSV before it, which holds the same columns. */
const SAVINGS: readonly Saving[] = [
  { title: "CSV", header: "host,time,cpu\n", line: (host, time, cpu) => `${host},${isoTime(time)},${cpu}\n` },
  { title: "JSON Lines", line: (host, time, cpu) => `{"host":"${host}","time":"${isoTime(time)}","cpu":${cpu}}\n` },
  { title: "Line protocol", line: (host, time, cpu) => `sys,host=${host} cpu=${cpu} ${time}000000\n` },
  {
    title: "CSV with Metric Streams' columns",
    header: "account_id,region,namespace,metric_name,InstanceId,timestamp,value,unit\n",
    line: (host, time, cpu) => `123456789012,us-east-1,AWS/EC2,CPUUtilization,${host},${time},${cpu},Percent\n`,
  },
  {
    title: "Metric Streams",
    line: (host, time, cpu) =>
      `{${STREAM},"dimensions":{"InstanceId":"${host}"},"timestamp":${time},"value":{"max":${cpu},"min":${cpu},"sum":${cpu},"count":1.0},"unit":"Percent"}\n`,
  },
];

export const benchmark: Benchmark = async (folder) => {
  const files = SAVINGS.map((_, i) => join(folder, `${i}.txt`));
  const random = seededRandom(0, "fleet");
  const hosts = indices(HOSTS).map((host) => fleetHost(host, random));
  for (const [i, { header = "" }] of SAVINGS.entries()) writeFileSync(files[i], header);
  for (const point of indices(POINTS_A_DAY)) {
    const [time, readings] = [Date.UTC(2026, 0, 5) + point * 5 * MINUTE, hosts.map(({ cpuAt }) => cpuAt(point))];
    for (const [i, { line }] of SAVINGS.entries()) {
      appendFileSync(files[i], hosts.map(({ name }, host) => line(name, time, readings[host])).join(""));
    }
  }
  const results = race(
    files.map((file) => [...SERIESFLOCK, "run", file, ...LIKE_THE_PEER, "--json"]),
    folder,
  );
  printTable("The same 10,000 × 288 points in order of time, in other formats; whole process", [
    ["", "file", "processor time", "to CSV", "inertia to CSV"],
    ...results.map(({ processorSeconds, stdout }, i) => {
      const csv = results[SAVINGS.findLastIndex(({ header }, at) => header && at <= i)];
      return [
        SAVINGS[i].title,
        `${(statSync(files[i]).size / 1e6).toFixed(0)} MB`,
        `${processorSeconds.toFixed(2)} s`,
        ratio(processorSeconds / csv.processorSeconds),
        (JSON.parse(stdout).inertia / JSON.parse(csv.stdout).inertia).toFixed(4),
      ];
    }),
  ]);
};
