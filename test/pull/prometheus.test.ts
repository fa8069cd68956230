import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { readInputs } from "../read/support.ts";
import { range } from "../support/fleets.ts";
import { lacks } from "../support/programs.ts";
import { readmePull } from "../support/readme.ts";
import { CLI, workspace } from "../support/workspace.ts";
import { freePort, pointsStored, startServer } from "./support.ts";

/** More than the 11,000 that one request may return. */
const STEPS = 12_000;
const FIRST = Date.parse("2026-03-02T00:00:00Z") / 1000;
const iso = (i) => new Date((FIRST + i) * 1000).toISOString().replace(".000", "");
const load = (host, i) => host * 100 + ((i * 37) % 97) / 4;
const pointsOf = (host, from, to, factor = 1) =>
  range(to - from).map((i) => [iso(from + i), factor * load(host, from + i)]);

describe.skipIf(lacks("prometheus", "promtool"))("a pull from a real Prometheus", () => {
  let [folder, url, server] = [];

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "seriesflock-test-"));
    const samples = range(3).flatMap((host) =>
      range(STEPS).map((i) => `load{instance="h${host}",code="${200 + host}"} ${load(host, i)} ${FIRST + i}\n`),
    );
    writeFileSync(join(folder, "samples"), `${samples.join("")}# EOF\n`);
    writeFileSync(join(folder, "config.yml"), "");
    execFileSync("promtool", ["tsdb", "create-blocks-from", "openmetrics", "samples", "data"], { cwd: folder });
    const address = `127.0.0.1:${await freePort()}`;
    url = `http://${address}`;
    const flags = [
      "--config.file=config.yml",
      "--storage.tsdb.path=data",
      "--storage.tsdb.retention.time=50y",
      `--web.listen-address=${address}`,
      // A file's 300 steps of three series are too many for it, so requests must be halved.
      "--query.max-samples=800",
    ];
    server = await startServer("prometheus", flags, `${url}/-/ready`, folder);
  });

  afterAll(async () => {
    await server?.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  const args = (queries, steps, until) => [
    ...["pull", "prometheus", "--url", url, "--step", "1s", "--out", "out"],
    ...["--last", `${steps - 1}s`, "--until", iso(until - 1), ...queries.flatMap((query) => ["--query", query])],
  ];

  it("gets every point once, past both of the server's limits, though it is killed on the way", async () => {
    const refused = async (steps) => {
      const range = `start=${FIRST}&end=${FIRST + steps - 1}&step=1`;
      return (await (await fetch(`${url}/api/v1/query_range?query=load&${range}`)).json()).error;
    };
    expect(await refused(STEPS)).toMatch(/11,000/);
    expect(await refused(300)).toMatch(/too many samples/);

    const space = workspace();
    const out = join(space.folder, "out");
    space.file("out/load/.keep", "");
    const child = spawn(process.execPath, [CLI, ...args(["load"], STEPS, STEPS)], { cwd: space.folder });
    const closed = once(child, "close");
    await expect.poll(() => readdirSync(join(out, "load")).length, { interval: 2, timeout: 60_000 }).toBeGreaterThan(3);
    child.kill("SIGKILL");
    await closed;
    const before = await pointsStored(out);
    expect(before % 900).toBe(0);

    const { stdout, stderr } = space.cli([...args(["load"], STEPS, STEPS), "--json"]);
    expect(JSON.parse(stdout), stderr).toMatchObject({ points: 3 * STEPS - before, step: "1s", warnings: [] });
    const { series, attributes } = await readInputs([out]);
    expect(series).toEqual(
      Object.fromEntries(
        range(3).map((host) => [`code=${200 + host},instance=h${host}|load`, pointsOf(host, 0, STEPS)]),
      ),
    );
    expect(attributes["code=201,instance=h1|load"]).toEqual({ code: "201", instance: "h1" });
    expect(await pointsStored(out)).toBe(3 * STEPS);
    expect(readdirSync(out).sort()).toEqual(["_progress", "load"]);
    expect(space.cli(args(["load"], STEPS, STEPS)).stdout).toContain("nothing new");
  });

  it("tells apart results with no name, keeps one copy of a series that two queries pick, and leads to a run", async () => {
    const space = workspace();
    const picked = 'load{instance="h1"}';
    const queries = [picked, '{code="201"}', `${picked} * 2`, `triple=${picked} * 3`, `${picked} offset 97s`];
    expect(space.cli(args(queries, 400, 1000))).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/warn/) });
    const out = join(space.folder, "out");
    expect((await readInputs([out])).series).toEqual({
      "code=201,instance=h1|load": pointsOf(1, 600, 1000),
      [`code=201,instance=h1|${picked} * 2`]: pointsOf(1, 600, 1000, 2),
      "code=201,instance=h1|triple": pointsOf(1, 600, 1000, 3),
      // The values repeat every 97 seconds.
      [`__name__=load,code=201,instance=h1|${picked} offset 97s`]: pointsOf(1, 600, 1000),
    });
    expect(await pointsStored(out)).toBe(4 * 400);
    expect(await space.run(out)).toMatchObject({ series: 4, points: 4 * 400 });
  });

  it("leads to a run as the README shows", () => {
    const space = workspace();
    const ours = { "http://localhost:9090": url, node_load1: "load" };
    const { status, stderr } = space.cli([
      ...readmePull("prometheus").map((word) => ours[word] ?? word),
      "--until",
      iso(STEPS - 1),
    ]);
    expect(status, stderr).toBe(0);
    expect(JSON.parse(space.cli(["run", "fleet", "--json"]).stdout)).toMatchObject({
      series: 3,
      points: (3 * STEPS) / 300,
    });
  });

  it.each([
    ["rate(load[5m]", /^error: .* refuses the query "rate\(load\[5m]" \(HTTP 400: .*parse error.*\n$/],
    ["load[5m]", /^error: .* refuses the query .*range vector.*\n$/],
    ["lode", /^error: .* has no points for "lode" from 2026-03-02T00:10:00Z to 2026-03-02T00:16:40Z\. .*\n$/],
  ])("has one message for %s", (query, message) => {
    expect(workspace().cli(args([query], 400, 1000))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });
});
