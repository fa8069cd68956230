// Generated files in the shapes that meters and home-made loggers write.

import { expect, it } from "vitest";
import { seededRandom } from "../../shared/math/random.ts";
import { range } from "../support/fleets.ts";
import { read, valuesOf } from "./support.ts";

const hour = (i) => new Date(Date.UTC(2026, 0, 5, i)).toISOString();
const table = (header, row, rows = 40) => [header, ...range(rows).map(row)].join("\n");
const wave = (i) => 20 + ((i * 7) % 10) / 4;

it("reads the fractions under a thing's own name as its readings", async () => {
  const found = await read(table("time,Gas meter,attic_sensor", (i) => `${hour(i)},${100 + 1.5 * i},${wave(i)}`));
  expect(Object.keys(found.series)).toEqual(["Gas meter", "attic_sensor"]);
  expect(valuesOf(found).attic_sensor).toEqual(range(40).map(wave));
});

it("keeps fractions under the bare word as ids", async () => {
  const found = await read(table("time,sensor,level", (i) => `${hour(i >> 1)},${["1.1", "1.10"][i % 2]},${wave(i)}`));
  expect(Object.keys(found.series)).toEqual(["1.1", "1.10"]);
});

it.each(["C", "F", "V", "'C", "hPa", "dBm"])("reads numbers that are followed at once by %s", async (unit) => {
  const found = await read(table("time,x", (i) => `${hour(i)},${wave(i)}${unit}`));
  expect(valuesOf(found)).toEqual({ f: range(40).map(wave) });
});

it("keeps whole numbers with such a letter as codes", async () => {
  const found = await read(table("time,seat,level", (i) => `${hour(i >> 1)},${["12A", "12C"][i % 2]},${wave(i)}`));
  expect(Object.keys(found.series)).toEqual(["12A", "12C"]);
});

it("takes a long number that never changes for a code, unless it is a size", async () => {
  const row = (i) => `${hour(i)},640000111122223333,8700000000031,${2 ** 40},${1e12 + 7 * i * i},${wave(i)}`;
  const found = await read(table("time,point,kind,disk,sent,load", row));
  expect(Object.keys(found.series)).toEqual(["disk", "load", "sent"]);
});

it.each([(day) => `0${day}/03/2026`, (day) => `03/0${day}/2026`])("follows a log from day to day", async (dateOf) => {
  const { series, warnings } = await read(table("time,x", (i) => `${dateOf(4 + (i >> 4))} ${i % 16}:30,${wave(i)}`));
  expect([series.f[0][0], series.f[39][0]]).toEqual(["2026-03-04T00:30:00Z", "2026-03-06T07:30:00Z"]);
  expect(warnings.join()).toContain("successive days");
});

it.each([
  ["one row a date", (i) => `0${4 + i}/03/2026 00:00`],
  ["dates that are successive in no order", (i) => `0${4 + 2 * (i >> 1)}/03/2026 ${i}:00`],
])("still asks for the order of %s", (_, time) =>
  expect(read(table("time,x", (i) => `${time(i)},${wave(i)}`, 6))).rejects.toThrow("more than one date"),
);

it.each([
  [3, "time"],
  [240, "time"],
  [300, "time"],
  [3000, "time"],
  [3, "name"],
  [3000, "name"],
])("finds %i series in a long file of three columns, in order of %s", async (count, order) => {
  const rows = 36_000;
  const place = (i) => (order === "time" ? [i % count, i / count] : [i / (rows / count), i % (rows / count)]);
  const row = (i) => `thing${Math.floor(place(i)[0])},${hour(Math.floor(place(i)[1]))},${wave(i)}`;
  const { roles } = await read(table("what,time,x", row, rows));
  expect(roles).toEqual({ layout: "long", id: ["what"], time: "time", value: ["x"] });
});

it("weighs enough rows of such a file to find many series that report at odd times", async () => {
  const random = seededRandom(1, "odd times");
  const time = (i) => new Date(Date.UTC(2026, 0, 5) + 1000 * Math.floor(7 * (i + random()))).toISOString();
  const row = (i) => `${time(i)},k${Math.floor(200 * random())},${(9 * random()).toFixed(2)}`;
  expect((await read(table("time,what,x", row, 36_000))).roles.id).toEqual(["what"]);
});
