import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { DAY, MINUTE } from "../../shared/core/duration.ts";
import { readInputs, valuesOf } from "../read/support.ts";
import { range } from "../support/fleets.ts";
import { lacks } from "../support/programs.ts";
import { workspace } from "../support/workspace.ts";
import { freePort, startServer } from "./support.ts";

const FIRST = (Math.floor(Date.now() / DAY) - 2) * DAY;
const TIMES = range(288).map((i) => FIRST + 5 * MINUTE * i);
const loadOf = (host) => TIMES.map((_, i) => host * 100 + ((i * 37) % 97) / 4);

describe.skipIf(lacks("victoria-metrics"))("a pull from a real VictoriaMetrics", () => {
  let [folder, url, server] = [];

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "seriesflock-test-"));
    const address = `127.0.0.1:${await freePort()}`;
    url = `http://${address}`;
    // It counts whole blocks of 8,192 samples, so there must be many: a day of three series at 2s has 129,600.
    const flags = [`-httpListenAddr=${address}`, "-storageDataPath=data", "-search.maxSamplesPerQuery=80000"];
    server = await startServer("victoria-metrics", [...flags, "-search.disableCache"], `${url}/health`, folder);
    const timestamps = range(43_200).map((i) => FIRST + 2000 * i);
    const samplesOf = (host) => loadOf(host).flatMap((value) => Array(150).fill(value));
    const lines = range(3).map((host) =>
      JSON.stringify({ metric: { __name__: "load", instance: `h${host}` }, values: samplesOf(host), timestamps }),
    );
    await fetch(`${url}/api/v1/import`, { method: "POST", body: lines.join("\n") });
    await vi.waitFor(async () => {
      await fetch(`${url}/internal/force_flush`);
      const { data } = await (await fetch(`${url}/api/v1/query?query=load&time=${TIMES[1] / 1000}`)).json();
      expect(data?.result).toHaveLength(3);
    }, 30_000);
  });

  afterAll(async () => {
    await server?.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  const pull = (space, query) =>
    space.cli([
      ...["pull", "prometheus", "--url", url, "--query", query, "--out", "out"],
      ...["--last", "1435m", "--until", new Date(TIMES.at(-1)).toISOString().replace(".000", "")],
    ]);

  it("gets every point past its limit on samples, which it names only after quoting a long query", async () => {
    const query = `load{instance!="${"x".repeat(400)}"}`;
    const asked = new URLSearchParams({ query, start: FIRST / 1000, end: TIMES.at(-1) / 1000, step: 300 });
    const { error } = await (await fetch(`${url}/api/v1/query_range?${asked}`)).json();
    expect(error.indexOf("cannot select more than -search.maxSamplesPerQuery")).toBeGreaterThan(400);

    const space = workspace();
    expect(pull(space, query)).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/warn/) });
    expect(valuesOf(await readInputs([join(space.folder, "out")]))).toEqual(
      Object.fromEntries(range(3).map((host) => [`instance=h${host}|load`, loadOf(host)])),
    );
  });

  it("does not take a wrong query for a limit, whatever its words", () => {
    expect(pull(workspace(), "timeout(limit")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^error: .* refuses the query "timeout\(limit".*\n$/),
    });
  });
});
