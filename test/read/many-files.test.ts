import { expect, it } from "vitest";
import { range } from "../support/fleets.ts";
import { read } from "./support.ts";

// A short file is only checked against the one before it, and must still be read as it would be alone.

const iso = (i) => `2026-01-05T0${i}:00:00Z`;
const fileOf = (host, timeAt = iso, valueAt = (i) => `${i}.5`) =>
  ["host,time,cpu", ...range(8).map((i) => `${host},${timeAt(i)},${valueAt(i)}`), ""].join("\n");

it.each([
  ["plain cells", iso, undefined],
  ["local times", (i) => `2026-01-05 0${i}:00:00`, undefined],
  ["an offset", (i) => `2026-01-05T0${i}:00:00+05:30`, undefined],
  ["seconds since 1970", (i) => 1767571200 + 3600 * i, undefined],
  ["days before months", (i) => `${20 + i}/01/2026 10:00`, undefined],
  ["decimal commas", iso, (i) => `"${i},5"`],
  ["decimal commas between whole numbers", iso, (i) => (i % 7 === 0 ? i : `"${i},5"`)],
  ["units", iso, (i) => `${i + 1} kB`],
  ["units between plain numbers", iso, (i) => (i % 7 === 0 ? 0 : `${i} kB`)],
  ["states", iso, (i) => (i % 2 ? "on" : "off")],
  ["a missing first value", iso, (i) => (i === 0 ? "NA" : i)],
])("reads a file with %s, among plain ones, as it reads it alone", async (_, timeAt, valueAt) => {
  const settings = { id: ["host"], time: "time", value: ["cpu"], timezone: "Europe/Berlin", transform: "none" };
  const odd = fileOf("d", timeAt, valueAt);
  const plain = Object.fromEntries([..."abcef"].map((host) => [`${host}.csv`, fileOf(host)]));
  const [alone, among] = [await read({ "d.csv": odd }, settings), await read({ ...plain, "d.csv": odd }, settings)];
  expect(alone.series.d.length).toBeGreaterThanOrEqual(7);
  expect(among.series.d).toEqual(alone.series.d);
  expect(among.series.f).toEqual(range(8).map((i) => [iso(i), i + 0.5]));
});
