import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { GetObjectCommand, HeadObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { mockClient } from "aws-sdk-client-mock";
import { describe, expect, it } from "vitest";
import { MANIFEST, plan } from "../../shared/engine/input/plan.ts";
import { chunksOf, footerOf } from "../../shared/read/formats/parquet/reader.ts";
import { openSource } from "../../shared/read/text/source.ts";
import { folderObjects } from "../../shared/stores/folder.ts";
import { LocalInputs } from "../../shared/stores/local-inputs.ts";
import { s3Inputs } from "../../shared/stores/s3-inputs.ts";
import { checkRequest } from "../../shared/tasks/registry.ts";
import { withConnection } from "../support/database.ts";
import { range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { read, readInputs, valuesOf } from "./support.ts";

async function parquetOf(space, name, select, options = "") {
  const path = space.file(name, "");
  await withConnection((connection) => connection.run(`COPY (${select}) TO '${path}' (FORMAT parquet${options})`));
  return path;
}

/** A bucket that holds one file, and counts the bytes that it sends. */
function bucketWith(path) {
  const [content, client] = [readFileSync(path), new S3Client({})];
  const bucket = { inputs: s3Inputs(client, "b"), sent: 0 };
  mockClient(client)
    .on(HeadObjectCommand)
    .resolves({ ContentLength: content.length, ETag: "1", LastModified: new Date(0) })
    .on(GetObjectCommand)
    .callsFake(async ({ Range }) => {
      const [first, last] = Range.match(/\d+/g).map(Number);
      bucket.sent += last + 1 - first;
      return { ETag: "1", Body: { transformToByteArray: async () => content.subarray(first, last + 1) } };
    });
  return bucket;
}

describe("Parquet", () => {
  const ATHENA_NAME = "20260310_120000_00042_abcde_0f1e2d3c";

  async function planOf(input) {
    const stores = {
      objects: folderObjects(workspace().store),
      inputs: new LocalInputs(),
      models: { list: async () => [] },
    };
    const request = { job: "j", runId: "r", task: "run", inputs: [input], settings: {}, startedAt: 0 };
    const state = await plan(checkRequest(request), stores);
    return { ...state, ...(await MANIFEST.get(stores.objects, state)) };
  }

  it("is sized by its footer and divided by row group, with no extension and however well it packs", async () => {
    const space = workspace();
    const select = `SELECT 'h' || (i // 1000) AS host, 1772409600 + i % 1000 AS time, 1.5::DOUBLE AS cpu FROM range(1000000) t(i)`;
    const path = await parquetOf(space, `in/${ATHENA_NAME}`, select, ", COMPRESSION zstd, ROW_GROUP_SIZE 100000");
    expect(statSync(path).size).toBeLessThan(2 ** 20);
    const planned = await planOf(path);
    expect(planned.estimatedPoints).toBe(1_000_000);
    expect(planned.splits).toBeGreaterThanOrEqual(3);
    await parquetOf(space, "in/other", `${select} LIMIT 5000`);
    expect((await planOf(join(space.folder, "in"))).estimatedPoints).toBe(1_005_000);
  });

  it("is fetched about once from S3, and keeps its records' numbers", async () => {
    const value = "CASE WHEN i <> 70000 THEN (i * 7919 % 1009) / 4 END";
    const select = `SELECT 'h' || (i % 4) AS host, 1772409600 + i // 4 AS time, ${value} AS value, md5(i::TEXT) || md5((-i)::TEXT) AS note FROM range(81920) t(i)`;
    const path = await parquetOf(workspace(), "f", select, ", ROW_GROUP_SIZE 4096, COMPRESSION uncompressed");
    const bucket = bucketWith(path);
    const { splits, ...found } = await readInputs(["f"], { id: ["host"], splitBytes: 800_000 }, bucket);
    expect(splits).toBeGreaterThanOrEqual(4);
    // The plan looks at the first of the 20 row groups, and every split at the file's head and footer.
    expect(bucket.sent / statSync(path).size).toBeLessThan(1.3);
    const rowsOf = (host) =>
      range(20_480)
        .map((i) => 4 * i + host)
        .filter((i) => i !== 70_000);
    expect(valuesOf(found)).toEqual(
      Object.fromEntries(range(4).map((host) => [`h${host}`, rowsOf(host).map((i) => ((i * 7919) % 1009) / 4)])),
    );
    expect(found.rejects).toEqual([{ reason: "the value is missing", entries: 1, line: 70_001 }]);
  });

  it("is read whole if it has a column with DuckDB's name for a row's number", async () => {
    const select =
      "SELECT 'a' AS host, 1772409600 + i AS time, i % 3 AS value, 7 AS file_row_number FROM range(5000) t(i)";
    const bucket = bucketWith(await parquetOf(workspace(), "f", select, ", ROW_GROUP_SIZE 2048"));
    const found = await readInputs(["f"], { id: ["host"], splitBytes: 10_000 }, bucket);
    expect(valuesOf(found)).toEqual({ a: range(5000).map((i) => i % 3) });
  });

  it("is refused if a row group is too large for a Lambda's disk", async () => {
    const { inputs } = bucketWith(await parquetOf(workspace(), "f", "SELECT 1 AS a"));
    const source = await openSource((await inputs.list(["f"]))[0], inputs);
    (await footerOf(source)).groups[0].end = 1e10;
    await expect(chunksOf(source, ["a"]).next()).rejects.toThrow("room for 9 GiB");
  });

  it("has a struct's fields as columns", async () => {
    const select = "SELECT {name: 'a'} AS host, 1772409600 + i AS time, {cpu: {pct: i % 2}} AS sys FROM range(3) t(i)";
    const found = await readInputs([await parquetOf(workspace(), "f", select)]);
    expect(found.roles).toMatchObject({ id: ["host.name"], value: ["sys.cpu.pct"] });
    expect(valuesOf(found)).toEqual({ a: [0, 1, 0] });
  });

  it("is refused when it is cut short", async () => {
    const whole = readFileSync(await parquetOf(workspace(), "f", "SELECT 1 AS a"));
    await expect(read(whole.subarray(0, -9))).rejects.toThrow("is not readable Parquet (its footer is missing");
  });
});

describe("Metric Streams", () => {
  const RECORDS = range(6).map((i) => ({
    metric_stream_name: "s",
    account_id: "012345678901",
    region: "eu-west-1",
    namespace: "AWS/EC2",
    metric_name: "CPU",
    dimensions: i < 3 ? { InstanceId: "i-1" } : {},
    timestamp: 1772409600000 + 60_000 * (i % 3),
    value: { max: 9, min: 0, sum: [3, 8, 5][i % 3] + i, count: 2 },
    unit: "Percent",
  }));

  it.each([
    ["MAP(VARCHAR, VARCHAR)", "timestamp"],
    ["STRUCT(InstanceId VARCHAR)", "make_timestamp(timestamp * 1000)"],
  ])("as Parquet, with the dimensions a %s, are read as the JSON is", async (dimensions, time) => {
    const space = workspace();
    const json = space.file("f.json", RECORDS.map((record) => JSON.stringify(record)).join("\n"));
    const columns = `metric_stream_name: 'TEXT', account_id: 'TEXT', region: 'TEXT', namespace: 'TEXT', metric_name: 'TEXT', dimensions: '${dimensions}', timestamp: 'BIGINT', value: 'STRUCT(max DOUBLE, min DOUBLE, sum DOUBLE, count DOUBLE)', unit: 'TEXT'`;
    const select = `SELECT * REPLACE (${time} AS timestamp) FROM read_json('${json}', columns = {${columns}})`;
    const found = await readInputs([await parquetOf(space, "f", select)]);
    expect(valuesOf(found)).toEqual({
      "InstanceId=i-1,account_id=012345678901,namespace=AWS/EC2,region=eu-west-1|CPU": [1.5, 4.5, 3.5],
      "account_id=012345678901,namespace=AWS/EC2,region=eu-west-1|CPU": [3, 6, 5],
    });
    expect(found).toEqual(await readInputs([json]));
  });

  it.each([1, 300])("as OpenTelemetry are named, in a message with %i metrics", async (metrics) => {
    const varint = (n) => (n < 128 ? [n] : [128 | (n & 127), ...varint(n >> 7)]);
    const field = (number, ...parts) => {
      const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
      return Buffer.concat([Buffer.from([8 * number + 2, ...varint(body.length)]), body]);
    };
    const resource = field(1, field(1, field(1, "cloud.provider"), field(2, field(1, "aws"))));
    const metric = field(2, field(1, "amazonaws.com/AWS/EC2/CPUUtilization"));
    const request = field(1, resource, field(2, ...range(metrics).map(() => metric)));
    const record = Buffer.concat([Buffer.from(varint(request.length)), request]);
    for (const content of [record, gzipSync(record)]) {
      await expect(read(content)).rejects.toThrow(/OpenTelemetry 0\.7 and 1\.0.*output format to JSON/);
    }
  });
});

describe("a folder", () => {
  const table = (host) =>
    `host,time,cpu\n${[4, 1, 3].map((value, i) => `${host},2026-03-0${i + 1},${value}\n`).join("")}`;
  const hostsIn = async (inputs, settings) => Object.keys((await readInputs(inputs, settings)).series);

  it("has Athena's and Redshift's side files passed over, under a glob too", async () => {
    const space = workspace();
    const query = "0a1b2c3d-0a1b-4c2d-8e3f-0a1b2c3d4e5f";
    space.file(`in/${query}.csv`, table("a"));
    space.file("in/cargo-manifest.csv", table("b"));
    space.file(`in/${query}.csv.metadata`, Buffer.from([10, 1, 2, 3, 4, 0, 0, 5]));
    space.file(`in/${query}-manifest.csv`, "s3://bucket/one\ns3://bucket/two\n");
    for (const name of ["manifest", "cpu_manifest"])
      space.file(`in/${name}`, '{"entries": [{"url": "s3://b/0000_part_00"}]}');
    for (const input of ["in", "in/*"]) expect(await hostsIn([join(space.folder, input)])).toEqual(["a", "b"]);
  });

  const FILES = { a: "a.csv", b: "b.txt", c: "old/c.csv", d: "x/old/d.csv", e: "tmp/e (1).csv" };
  function fleet() {
    const space = workspace();
    for (const [host, name] of Object.entries(FILES)) space.file(`tmp/${name}`, table(host));
    return { ...space, input: join(space.folder, "tmp/") };
  }

  it.each([
    [{ include: ["*.csv"] }, "acde"],
    [{ include: ["?.{txt,tsv}", "x/**/*.csv"] }, "bd"],
    [{ exclude: ["old"] }, "abe"],
    [{ exclude: ["/old/"] }, "abde"],
    [{ exclude: ["tmp/**"] }, "abcd"],
    [{ include: ["*.csv"], exclude: ["e (1).csv", "old/*"] }, "a"],
  ])("with %j keeps %s", async (patterns, hosts) => {
    expect((await hostsIn([fleet().input], patterns)).join("")).toBe(hosts);
  });

  it("is filtered for a history and for windows too, and says when nothing is left", async () => {
    const space = fleet();
    expect(await space.run(space.input, { exclude: ["old"], history: "30d" })).toMatchObject({ series: 3 });
    expect(space.cli(["windows", "tmp", "--exclude", "old", "--exclude", "*.txt", "--job", "w"]).status).toBe(0);
    expect(await space.query("SELECT DISTINCT series_id FROM latest_windows ORDER BY 1")).toEqual(
      ["a", "e"].map((id) => ({ series_id: id })),
    );
    await expect(hostsIn([space.input], { include: ["*.json"] })).rejects.toThrow(/5 files.*Check --include/);
  });
});
