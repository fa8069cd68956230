import { CloudWatchClient, PutMetricDataCommand } from "@aws-sdk/client-cloudwatch";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { HOUR, MINUTE } from "../../shared/core/duration.ts";
import { readInputs } from "../read/support.ts";
import { range } from "../support/fleets.ts";
import { lacks } from "../support/programs.ts";
import { readmePull } from "../support/readme.ts";
import { workspace } from "../support/workspace.ts";
import { freePort, startServer } from "./support.ts";

describe.skipIf(lacks("moto_server"))("a pull from moto's CloudWatch", () => {
  let [endpoint, server] = [];

  beforeAll(async () => {
    const port = await freePort();
    endpoint = `http://127.0.0.1:${port}`;
    server = await startServer("moto_server", ["-H", "127.0.0.1", "-p", String(port)], `${endpoint}/moto-api/`);
  });
  afterAll(() => server?.stop());

  it("prices it, pulls it, picks up a late point, and leads to a run", async () => {
    const first = (Math.floor(Date.now() / HOUR) - 2) * HOUR;
    const timeOf = (i) => new Date(first + 5 * MINUTE * i);
    const client = new CloudWatchClient({ endpoint, disableRequestCompression: true });
    const put = (points) => {
      const MetricData = points.map(([host, i, Value]) => ({
        MetricName: "Load",
        Dimensions: [{ Name: "Host", Value: `h${host}` }],
        Timestamp: timeOf(i),
        Value,
      }));
      return client.send(new PutMetricDataCommand({ Namespace: "Fleet", MetricData }));
    };
    const points = range(3).flatMap((host) => range(20).map((i) => [host, i, 10 * host + (i % 4)]));
    await put(points.filter(([host, i]) => host > 0 || i !== 15));

    const space = workspace();
    const pull = (...more) => {
      const args = ["pull", "cloudwatch", "--namespace", "Fleet", "--metric", "Load", "--last", "4h", "--out", "out"];
      const { stdout, stderr, status } = space.cli([...args, ...more], {
        env: { ...process.env, AWS_ENDPOINT_URL: endpoint },
      });
      expect(status, stderr).toBe(0);
      return stdout;
    };
    expect(pull("--dry-run")).toContain("3 series take 1 call, billed as 3 metrics: under $0.01.");
    expect(pull()).toContain("59 new points");
    await put([[0, 15, 3]]);
    expect(pull()).toContain("1 new point in 1 file");

    const { series } = await readInputs([`${space.folder}/out`]);
    expect(Object.keys(series)).toEqual(range(3).map((host) => `Host=h${host},namespace=Fleet,region=us-east-1|Load`));
    expect(Object.values(series).flat()).toEqual(
      points.map(([, i, value]) => [timeOf(i).toISOString().replace(".000", ""), value]),
    );
    expect(JSON.parse(space.cli(["run", "out", "--json"]).stdout)).toMatchObject({ series: 3 });
  });

  it("works as the README shows", async () => {
    const MetricData = range(4).map((host) => ({
      MetricName: "CPUUtilization",
      Dimensions: [{ Name: "InstanceId", Value: `i-${host}` }],
      Timestamp: new Date(Date.now() - 5 * HOUR),
      Value: host,
    }));
    const client = new CloudWatchClient({ endpoint, disableRequestCompression: true });
    await client.send(new PutMetricDataCommand({ Namespace: "AWS/EC2", MetricData }));
    const env = { ...process.env, AWS_ENDPOINT_URL: endpoint };
    const { stdout, stderr } = workspace().cli(readmePull("cloudwatch"), { env });
    expect(stdout, stderr).toContain("4 new points");
  });
});
