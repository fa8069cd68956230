import { expect, it } from "vitest";
import { range } from "../support/fleets.ts";
import { read, valuesOf } from "./support.ts";

const START = Date.UTC(2026, 0, 5) / 1000;
const at = (...values) => values.map((value, i) => [`2026-01-05T00:0${i}:00Z`, value]);

it.each([
  ["seconds", (minute) => START + 60 * minute],
  ["fractions of seconds", (minute) => `${START + 60 * minute}.000`],
  ["milliseconds", (minute) => 1000 * (START + 60 * minute)],
])("reads exposition text with times in %s", async (_, time) => {
  const text = String.raw`# HELP load The load of 1 minute.
# TYPE load gauge
load{job="web",host="a"} 1.5 ${time(0)}
load{host="a", job="web",} 2e+01 ${time(1)} # {trace="7"} 0.5 ${time(5)}
load{host="b 2 \"x\" {y} # 3"} -3 ${time(0)}
load{host="b 2 \"x\" {y} # 3"} NaN ${time(1)}
job:up 1 ${time(0)}
job:up{} 0 ${time(1)}
# EOF
`;
  const { format, series, attributes } = await read(text);
  expect(format).toBe("prometheus-exposition");
  expect(series).toEqual({
    "host=a,job=web|load": at(1.5, 20),
    'host=b 2 "x" {y} # 3|load': at(-3),
    "job:up": at(1, 0),
  });
  expect(attributes["host=a,job=web|load"]).toMatchObject({ host: "a", job: "web" });
});

it("knows it by its labels alone, and sets aside a line that is broken or has no time", async () => {
  const lines = range(200).map((i) => `cpu{pod="p${i % 2}"} ${i} ${START + 60 * (i >> 1)}`);
  const found = await read([...lines, 'cpu{pod="p0" 1 2', 'cpu{pod="p0"} 1'].join("\n"), { id: ["pod"] });
  expect(valuesOf(found)).toEqual({ p0: range(100).map((i) => 2 * i), p1: range(100).map((i) => 2 * i + 1) });
  expect(found.rejects.map(({ line }) => line).sort()).toEqual([201, 202]);
});

it.each(['up{job="web"} 1\nload{job="web"} 0.5\n', "# TYPE up gauge\nup 1\n"])(
  "refuses a scrape without timestamps, and names the cure",
  (text) => expect(read(text)).rejects.toThrow(/Prometheus or OpenMetrics scrape without timestamps.*seriesflock pull/),
);

it("keeps a label that only the last metric of a long file has", async () => {
  const lines = range(9000).map((i) => `cpu{pod="${"p".repeat(1000)}"} 1 ${START + 60 * i}`);
  const { attributes, warnings } = await read([...lines, `free{mount="/var"} 1 ${START}`].join("\n"));
  expect([attributes["mount=/var|free"].mount, warnings]).toEqual(["/var", []]);
});
