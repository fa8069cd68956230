import { execFile, execFileSync } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, dirname, join } from "node:path";
import { json } from "node:stream/consumers";
import { promisify } from "node:util";
import { expect, it, onTestFinished } from "vitest";
import { listen } from "../../emulator/gateway.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { freePort, startServer } from "../pull/support.ts";
import { csv, HOUR, range } from "../support/fleets.ts";
import { lacks } from "../support/programs.ts";
import { CLI, workspace } from "../support/workspace.ts";

/**
 * A generated shop, as `{ metric, labels, points }` with times in hours. Each deploy replaces a service's two pods, which
 * then warm up. `factor(service, metric, hour)` scales a value, and gives null for no point.
 */
function shop({ seed, hours, perHour, deploys, factor }) {
  const random = seededRandom(seed, "shop");
  const noise = (size) => 1 + size * gaussian(random);
  const load = (hour) => (0.3 + 0.7 * Math.exp(-((((hour % 24) - 14) / 4.5) ** 2))) * noise(0.03);
  const metrics = {
    requests: (hour) => 40 * load(hour),
    latency: () => 0.1 * noise(0.04),
    cpu: (hour, age) => 0.3 * load(hour) + Math.exp(-age * 10),
    memory: (_, age) => 4e8 * (1 - 0.35 * Math.exp(-age * 2.4)) * noise(0.012),
  };
  return Object.entries(deploys).flatMap(([service, times]) =>
    [-99, ...times].flatMap((born, release) =>
      range(2).flatMap((replica) => {
        const alive = range(hours * perHour)
          .map((i) => i / perHour)
          .filter((hour) => hour >= born && hour < (times[release] ?? hours));
        return Object.entries(metrics).map(([metric, usual]) => ({
          metric,
          labels: { namespace: "shop", pod: `${service}-${release}bcdfg-${replica}xz9k` },
          points: alive
            .filter((hour) => factor(service, metric, hour) !== null)
            .map((hour) => [hour, usual(hour, hour - born) * (factor(service, metric, hour) ?? 1)]),
        }));
      }),
    ),
  );
}

/** From 10 December 2026. */
const at = (day, hour = 0) => 24 * (day - 10) + hour;

function asCsv(series, until) {
  const time = (hour) => new Date(Date.UTC(2026, 11, 10) + hour * HOUR).toISOString();
  const rows = series.flatMap(({ metric, labels, points }) =>
    points.flatMap(([hour, value]) =>
      hour < until ? `${labels.pod},${metric},${time(hour)},${value.toPrecision(5)}` : [],
    ),
  );
  return csv(rows, "pod,metric,time,value");
}

it("tells each fault once in two weeks of deploys, a holiday and maintenance", async () => {
  const seed = 2;
  const random = seededRandom(seed, "deploys");
  const on = (...days) => days.map((day) => at(day, 8 + 10 * random()));
  const deploys = { web: on(11, 15, 17, 21, 23, 28), pay: on(14, 16), catalog: on(16, 21, 29), search: on(14, 18) };
  const [leak, regression] = [deploys.search[1], deploys.catalog[2]];
  const within = (hour, from, length) => hour >= from && hour < from + length;
  function factor(service, metric, hour) {
    if (service === "pay" && hour >= at(30, 12)) return null;
    if (service === "web" && within(hour, at(27, 2), 3)) return null;
    if (metric === "latency" && ["web", "pay"].includes(service) && within(hour, at(22, 14), 1)) return 8;
    if (metric === "latency" && service === "catalog" && hour >= regression) return 1.8;
    if (metric === "memory" && service === "search" && hour >= leak) return 1 + (hour - leak) / 200;
    if (["requests", "cpu"].includes(metric) && within(hour, at(25), 24)) return 0.4;
  }
  const series = shop({ seed, hours: at(31), perHour: 2, deploys, factor });
  const space = workspace();
  space.cli(["mute", "--from", "2026-12-27T02:00", "--to", "2026-12-27T05:00"]);
  const told = [];
  for (const day of range(15).map((i) => 17 + i)) {
    const options = { id: ["pod", "metric"], last: "14d", holidays: "US", k: 1, features: "raw", shardPoints: 20_000 };
    const { topIncidents } = await space.run(space.file("shop.csv", asCsv(series, at(day))), options);
    for (const { status, seriesIds } of topIncidents.filter(({ status }) => ["new", "worse"].includes(status)))
      told.push([day, status, seriesIds[0].replace(/-.*\|/, " ")]);
  }
  const faults = [
    [expect.toBeOneOf([19, 20, 21, 22]), "new", "search memory"],
    [23, "new", expect.stringMatching(/(web|pay) latency/)],
    [30, "new", "catalog latency"],
    [31, "new", expect.stringMatching(/^pay /)],
  ];
  expect(told).toEqual(faults);
});

it.skipIf(lacks("prometheus", "promtool"))("goes from Prometheus to a message by the guide's commands", async () => {
  const [space, hours, perHour] = [workspace(), 4 * 24, 30];
  const first = Date.UTC(2026, 0, 5) / 1000;
  const factor = (service, metric, hour) => (service === "catalog" && metric === "latency" && hour >= 85 ? 3 : 1);
  const samples = (name, labels, points, rateOf) => {
    const pairs = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
    let total = 0;
    return points.map(([hour, value]) => {
      total = rateOf ? total + (rateOf(value) * 3600) / perHour : value;
      return `${name}{${pairs}} ${total} ${first + Math.round(hour * 3600)}\n`;
    });
  };
  const exporters = {
    requests: (...own) => samples("http_requests_total", { ...own[0], code: "200" }, own[1], (rate) => rate),
    cpu: (...own) =>
      samples("container_cpu_usage_seconds_total", { ...own[0], container: "app" }, own[1], (rate) => rate),
    memory: (...own) => samples("container_memory_working_set_bytes", { ...own[0], container: "app" }, own[1]),
    latency: (labels, points) =>
      [0.1, 1, "+Inf"].flatMap((le) =>
        samples("http_request_duration_seconds_bucket", { ...labels, le }, points, (median) =>
          le === "+Inf" ? 40 : 40 / (1 + (median / le) ** 3),
        ),
      ),
  };
  const series = shop({ seed: 1, hours, perHour, deploys: { web: [40], catalog: [85] }, factor });
  const lines = series.flatMap(({ metric, labels, points }) => exporters[metric](labels, points));
  const flags = ["--max-block-duration=200h", space.file("samples", `${lines.join("")}# EOF\n`), "data"];
  execFileSync("promtool", ["tsdb", "create-blocks-from", "openmetrics", ...flags], { cwd: space.folder });
  const address = `127.0.0.1:${await freePort()}`;
  const serving = [
    "--storage.tsdb.path=data",
    `--config.file=${space.file("config.yml", "")}`,
    `--web.listen-address=${address}`,
  ];
  onTestFinished((await startServer("prometheus", serving, `http://${address}/-/ready`, space.folder)).stop);
  const messages = [];
  const chat = createServer(async (request, response) => messages.push(await json(request)) && response.end());
  onTestFinished(() => chat.close());

  const [, commands] = /```console\n(.*?)```/s.exec(readFileSync("docs/morning.md", "utf8"));
  expect(commands).toContain("--url http://localhost:9090 ");
  const program = space.file(".bin/seriesflock", `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`);
  chmodSync(program, 0o755);
  const PATH = dirname(program) + delimiter + process.env.PATH;
  const env = { ...process.env, PATH, SERIESFLOCK_NOTIFY: `http://127.0.0.1:${await listen(chat)}/` };
  // A fixed span, so that the weekday and the hour at which the test runs change nothing.
  const script = commands.replace("localhost:9090", `${address} --until 2026-01-09T00:00Z`);
  await promisify(execFile)("bash", ["-ec", script], { cwd: space.folder, env });
  expect(messages).toMatchObject([
    { text: expect.stringContaining("pod=catalog* latency_seconds_p"), incidents: [{ hasEnded: false, series: 3 }] },
  ]);
  expect(readFileSync(join(space.folder, "seriesflock.prom"), "utf8")).toContain('status="new"} 1');
});
