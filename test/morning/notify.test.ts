import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json, text } from "node:stream/consumers";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { listen } from "../../emulator/gateway.ts";
import { post, targetOf } from "../../shared/notify/webhook.ts";
import { freePort, startServer } from "../pull/support.ts";
import { during, fleetCsv } from "../support/incidents.ts";
import { lacks } from "../support/programs.ts";
import { CLI, workspace } from "../support/workspace.ts";

const SECRET = "T0ps3cret";
const NAME = "<!channel> @all";

/** `answer(count)` gives the status of each request, or nothing to leave it hanging. */
async function receiver(answer = () => 200) {
  const [taken, requests] = [[], []];
  const server = createServer(async (request, response) => {
    const [body, status] = [await json(request), answer(requests.push(request))];
    if (status === 200) taken.push(body);
    if (status) response.writeHead(status).end(request.url);
  });
  onTestFinished(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${await listen(server)}`;
  return { taken, requests, host, url: `http://${host}/hook/${SECRET}` };
}

/** A host is overloaded from day 14 to day 16. */
function job() {
  const space = workspace();
  const edit = (host, hour, value) => (host === 2 && during(hour, 14 * 24 + 6, 42) ? value + 80 : undefined);
  const file = (day) =>
    space.file("fleet.csv", fleetCsv({ hosts: 6, to: 24 * day, edit, load: () => 50 }).replaceAll("host-02", NAME));
  return { space, file, run: (day, options) => space.run(file(day), { k: 1, features: "raw", ...options }) };
}

describe("--notify", () => {
  it("posts once for news, not on a quiet morning, and keeps names as text", async () => {
    const [{ run }, { url, taken }] = [job(), await receiver()];
    for (const day of [14, 15, 16, 18, 19]) await run(day, { notify: url });
    expect(taken.map(({ text, incidents }) => [text.split("\n")[0], incidents.map(({ status }) => status)])).toEqual([
      ["1 new incident in job default", ["new"]],
      ["1 resolved incident in job default", ["resolved"]],
    ]);
    expect(taken[0].text).toContain("New: &lt;!channel&gt; @\u200ball cpu");
    expect(taken[0].incidents[0].seriesIds).toEqual([NAME]);
  });

  it("tries again, then leaves a message to the next run, and writes the URL nowhere", async () => {
    let isDown = true;
    const [{ space, file, run }, { url, taken, requests }] = [job(), await receiver(() => (isDown ? 503 : 200))];
    const env = { ...process.env, SERIESFLOCK_NOTIFY: url };
    const args = [CLI, "run", file(15), "--history", "20d", "--metrics-file", "job.prom", "--json"];
    const command = spawn(process.execPath, args, { cwd: space.folder, env });
    const [stdout, stderr, [status]] = await Promise.all([
      text(command.stdout),
      text(command.stderr),
      once(command, "exit"),
    ]);
    expect([status, requests.length]).toEqual([0, 3]);
    expect(stderr).toContain("could not deliver 1 message (HTTP 503)");
    const metrics = readFileSync(join(space.folder, "job.prom"), "utf8");
    expect(metrics).toContain('seriesflock_undelivered_messages{job_name="default"} 1\n');
    const stored = space.snapshot().map(([, content]) => atob(content ?? ""));
    expect([stdout, stderr, metrics, ...stored].filter((one) => one.includes(SECRET))).toEqual([]);

    isDown = false;
    await run(18, { notify: url });
    await run(18, { notify: url });
    expect(taken.map(({ incidents }) => incidents[0].status)).toEqual(["new", "resolved"]);
  });

  it("lets no refused message hold up the next", async () => {
    const [{ run }, { url, taken }] = [job(), await receiver((count) => (count < 3 ? 400 : 200))];
    await run(15, { notify: url });
    expect((await run(18, { notify: url })).warnings).toEqual([expect.stringContaining("1 message (HTTP 400)")]);
    expect(taken.map(({ incidents }) => incidents[0].status)).toEqual(["resolved"]);
  });

  it.concurrent.for([
    [404, "HTTP 404", 1],
    [302, "HTTP 302", 1],
    [429, "HTTP 429", 3],
  ])("gives up on the answer %s", async ([status, reason, attempts], { expect, onTestFinished }) => {
    let requests = 0;
    const server = createServer((_, response) => ++requests && response.writeHead(status).end());
    onTestFinished(() => server.close().closeAllConnections());
    const failure = await post(targetOf(`http://127.0.0.1:${await listen(server)}/${SECRET}`), {});
    expect([failure.reason, requests]).toEqual([reason, attempts]);
  });

  it("gives up on a receiver that does not answer", async () => {
    const { url, requests } = await receiver(() => undefined);
    const timeout = AbortSignal.timeout;
    const spy = vi.spyOn(AbortSignal, "timeout").mockImplementation((time) => timeout(time / 10));
    onTestFinished(() => spy.mockRestore());
    expect([(await post(targetOf(url), {})).reason, requests.length]).toEqual(["no answer in 5 s", 3]);
  });

  it("sends a URL's login as a header, and refuses a bad URL without quoting it", async () => {
    const { host, requests } = await receiver();
    await post(targetOf(`http://ann:p%40ss@${host}/`), {});
    expect(requests[0].headers.authorization).toBe(`Basic ${btoa("ann:p@ss")}`);
    const error = await job()
      .run(2, { notify: `hooks.example/${SECRET}` })
      .catch((error) => error);
    expect([error.name, error.message.includes(SECRET)]).toEqual(["InputError", false]);
  });

  it.skipIf(lacks("prometheus-alertmanager"))(
    "fires and resolves an alert in Alertmanager, once that is up",
    async () => {
      const [{ space, run }, { url, taken }] = [job(), await receiver()];
      const host = `127.0.0.1:${await freePort()}`;
      const notify = `alertmanager+http://${host}`;
      expect((await run(15, { notify })).warnings).toEqual([expect.stringContaining("(ECONNREFUSED)")]);

      const config = {
        route: { receiver: "test", group_wait: "0s", group_interval: "100ms" },
        receivers: [{ name: "test", webhook_configs: [{ url }] }],
      };
      const flags = [
        `--config.file=${space.file("alertmanager.yml", JSON.stringify(config))}`,
        `--storage.path=${space.folder}`,
        `--web.listen-address=${host}`,
        "--cluster.listen-address=",
      ];
      onTestFinished((await startServer("prometheus-alertmanager", flags, `http://${host}/-/ready`)).stop);
      for (const [day, status] of [
        [16, "firing"],
        [18, "resolved"],
      ]) {
        expect((await run(day, { notify })).warnings).toEqual([]);
        await vi.waitFor(() => expect(taken.at(-1)?.status).toBe(status), { timeout: 30_000 });
      }
      expect(taken.map(({ alerts }) => alerts.map(({ labels }) => labels))).toEqual(
        Array(2).fill([{ alertname: "SeriesflockIncident", incident: "1", job_name: "default" }]),
      );
      expect(taken[0].alerts[0].annotations.summary).not.toContain("<!");
    },
  );
});

describe("--metrics-file", () => {
  it.skipIf(lacks("promtool"))(
    "passes promtool, has what the dashboard and the rule ask for, and outlasts a failure",
    async () => {
      const { space, run } = job();
      const metricsFile = join(space.folder, "job.prom");
      const before = Date.now() / 1000;
      await run(15, { metricsFile });
      const input = readFileSync(metricsFile, "utf8");
      expect(spawnSync("promtool", ["check", "metrics"], { input, encoding: "utf8" })).toMatchObject({
        status: 0,
        stderr: "",
      });
      expect(input).toContain('seriesflock_incidents{job_name="default",status="new"} 1\n');
      expect(Number(/^seriesflock_last_success_timestamp_seconds\S+ (.*)/m.exec(input)[1])).toBeGreaterThan(before);
      const shipped = ["dashboard.json", "rules.yml"].map((name) => readFileSync(`docs/monitoring/${name}`, "utf8"));
      expect(new Set(shipped.join().match(/seriesflock_\w+/g))).toEqual(new Set(input.match(/seriesflock_\w+/g)));

      await expect(space.run(space.file("empty.csv", ""), { metricsFile })).rejects.toThrow();
      expect(readFileSync(metricsFile, "utf8")).toBe(input);
      await expect(run(2, { metricsFile: join(space.folder, "no/job.prom") })).rejects.toThrow("Check its folder");
    },
  );

  it.skipIf(lacks("promtool"))("has a rule that fires after 26 hours, and a dashboard of valid queries", () => {
    const space = workspace();
    const { panels } = JSON.parse(readFileSync("docs/monitoring/dashboard.json", "utf8"));
    const rules = panels.flatMap(({ targets }) => targets).map(({ expr }, i) => ({ record: `panel_${i}`, expr }));
    const series = 'seriesflock_last_success_timestamp_seconds{job_name="shop"}';
    const firing = {
      exp_labels: { job_name: "shop", severity: "warning" },
      exp_annotations: { summary: "The seriesflock job shop has not finished a run for 26 hours." },
    };
    const test = {
      rule_files: [
        join(process.cwd(), "docs/monitoring/rules.yml"),
        space.file("panels.yml", JSON.stringify({ groups: [{ name: "panels", rules }] })),
      ],
      evaluation_interval: "5m",
      tests: [
        {
          interval: "5m",
          input_series: [{ series, values: "0+0x400" }],
          alert_rule_test: [
            ["25h", []],
            ["27h", [firing]],
          ].map(([eval_time, exp_alerts]) => ({ alertname: "SeriesflockJobStopped", eval_time, exp_alerts })),
        },
      ],
    };
    const { status, stderr } = spawnSync("promtool", ["test", "rules", space.file("test.yml", JSON.stringify(test))], {
      encoding: "utf8",
    });
    expect(status, stderr).toBe(0);
  });
});
