import { describe, expect, it } from "vitest";
import { range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { SAMPLES } from "./samples.ts";
import { inputsInMemory, read, readInputs, valuesOf } from "./support.ts";

const FLEET = "host,time,cpu\na,2026-01-05,1\na,2026-01-06,2\nb,2026-01-05,3\nc,2026-01-05,4\nc,2026-01-06,5\n";
const joined = (data, table, settings) =>
  read({ "data.csv": data, "hosts.csv": table }, { join: "hosts.csv", ...settings });

describe("--join", () => {
  it("adds attributes, reports unmatched and repeated keys, and never multiplies rows", async () => {
    const found = await joined(FLEET, "Host;team;ram;cpu\na;web;1,5;x86\nb;db;2;arm\na;old;9;x86\n", { on: ["host"] });
    expect(valuesOf(found)).toEqual({ a: [1, 2], b: [3], c: [4, 5] });
    expect(found.attributes).toEqual({
      a: { team: "web", ram: "1.5", "hosts.cpu": "x86" },
      b: { team: "db", ram: "2", "hosts.cpu": "arm" },
      c: {},
    });
    expect(found.warnings).toEqual([
      expect.stringMatching(/^hosts.csv, line 4.*Keys repeat/),
      expect.stringMatching(/^data.csv, line 5, "c" and 1 more row: No row of hosts.csv matches/),
    ]);
  });

  it("matches times as instants, and gives its columns to --derive and --where", async () => {
    const cores = "name,at,cores\na,1767571200,2\na,1767657600,8\nb,1767571200,6\n";
    const settings = {
      on: ["host=name", "time=at"],
      derive: ["share=cpu/cores"],
      value: ["share"],
      where: "cores > 0",
    };
    expect(valuesOf(await joined(FLEET, cores, settings))).toEqual({ a: [0.5, 0.25], b: [0.5] });
  });

  it("matches a series' name where no column holds the key", async () => {
    const found = await joined("time,a,b\n2026-01-05,1,2\n", "host,team\na,web\n", { on: ["host"] });
    expect(found.attributes).toEqual({ a: { team: "web" }, b: {} });
    expect(found.warnings).toEqual([expect.stringContaining('the series "b"')]);
  });

  it("reaches the assignments", async () => {
    const space = workspace();
    const join = space.file("hosts.json", '[{"host":"a","team":"web"}]');
    await space.run(space.file("f.csv", FLEET), { join, on: ["host"] });
    expect(await space.query("SELECT attributes FROM assignments WHERE series_id = 'a'")).toEqual([
      { attributes: { team: "web" } },
    ]);
  });

  it.each([
    [{}, "--join and --on go together"],
    [{ on: ["hots"] }, 'hosts.csv has no column "hots" for --on. Did you mean "host"?'],
  ])("refuses %j", async (settings, message) => {
    const inputs = inputsInMemory({ "data.csv": FLEET, "hosts.csv": "host,team\na,web\n" });
    await expect(readInputs(["data.csv"], { join: "hosts.csv", ...settings }, { inputs })).rejects.toThrow(message);
  });
});

describe("--derive across the metrics of a long file", () => {
  const hosts = range(40).map((i) => `h|${i}`);
  const rows = (metric, valueAt) =>
    hosts.flatMap((host, h) => range(3).map((t) => `${metric},${host},${1_767_571_200 + t},${valueAt(h, t)}`));
  const text = [
    "metric,host,time,value",
    ...rows("total", (h) => 100 + h),
    ...rows("free", (_, t) => 10 * t).slice(1),
  ].join("\n");
  const derive = ["used=total-free", "share=used/total"];

  it("brings an entity's metrics together from any split and shard", async () => {
    const found = await read(text, { derive, value: ["used"], splitBytes: 1024, shardPoints: 50 });
    expect(found.splits).toBeGreaterThan(3);
    expect(valuesOf(found)).toEqual(
      Object.fromEntries(hosts.map((_, h) => [`used|h\\|${h}`, [100 + h, 90 + h, 80 + h].slice(h === 0 ? 1 : 0)])),
    );
    expect(found.rejects[0]).toMatchObject({ reason: expect.stringContaining("--derive has no value") });
  });

  it("adds to the other metrics unless --value picks, and builds on an earlier one", async () => {
    const values = valuesOf(await read(text, { derive }));
    expect(Object.keys(values)).toHaveLength(160);
    expect(values["share|h\\|0"]).toEqual([0.9, 0.8]);
  });

  it("works on a monitoring format's metrics", async () => {
    const found = await read(SAMPLES["influx-line-protocol"], { derive: ["x=cpu*up"], value: ["x"] });
    expect(valuesOf(found)).toEqual({ "_measurement=sys,host=a b|x": [1.5, 0] });
  });

  it("names a metric that the input lacks", async () => {
    await expect(read(text, { derive: ["used=total-fre"] })).rejects.toThrow(
      'no column or metric "fre". Did you mean "free"?',
    );
  });
});
