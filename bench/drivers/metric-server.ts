// Stands in for Prometheus and CloudWatch, with as many generated series as its argument says. It prints both addresses.

import { createServer } from "node:http";
import { Readable } from "node:stream";
import { CloudWatch } from "../../emulator/cloudwatch.ts";
import { createGateway, listen } from "../../emulator/gateway.ts";
import { indices } from "../../shared/math/statistics.ts";

const hosts = indices(Number(process.argv[2]));
const nameOf = (host: number): string => `i-${host.toString(16).padStart(17, "0")}`;
const valueAt = (host: number, seconds: number): number => ((host * 7919 + seconds / 60) % 10_000) / 100;

function* matrix(asked: URLSearchParams): Generator<string> {
  const [start, end, step] = ["start", "end", "step"].map((name) => Number(asked.get(name)));
  const times = indices((end - start) / step + 1).map((i) => start + i * step);
  yield '{"status":"success","data":{"resultType":"matrix","result":[';
  for (const host of hosts) {
    const metric = JSON.stringify({ __name__: "cpu", instance: nameOf(host), job: "node", zone: `zone-${host % 3}` });
    const values = times.map((time) => `[${time},"${valueAt(host, time)}"]`);
    yield `${host > 0 ? "," : ""}{"metric":${metric},"values":[${values}]}`;
  }
  yield "]}}";
}

const prometheus = createServer(({ url = "" }, response) => {
  Readable.from(matrix(new URLSearchParams(url.split("?")[1]))).pipe(response);
});

const cloudWatch = new CloudWatch();
for (const host of hosts) {
  const Dimensions = [{ Name: "InstanceId", Value: nameOf(host) }];
  cloudWatch.add({ Namespace: "AWS/EC2", MetricName: "cpu", Dimensions }, (time) => valueAt(host, time / 1000));
}

const ports = await Promise.all([prometheus, createGateway(async (call) => cloudWatch.serve(call))].map(listen));
console.log(ports.map((port) => `http://127.0.0.1:${port}`).join(" "));
