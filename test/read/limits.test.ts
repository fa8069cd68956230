import { spawnSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { range } from "../support/fleets.ts";
import { CLI, workspace } from "../support/workspace.ts";
import { workbookParts, zip } from "./support.ts";

const MIB = 2 ** 20;
const CAPPED = 'ulimit -d 1048576 && exec "$0" "$@"';
const GOOD = "id,time,value\na,2026-01-05,1\n";
const long = () => "x".repeat(18 * MIB);
const book = (path, change) => {
  const parts = workbookParts({
    S: [
      ["time", "v"],
      ["2026-01-05", 1],
    ],
  });
  return zip({ ...parts, [path]: change(parts[path]) });
};
/** Texts that pack about as well as real ones do. They are long, since millions of short ones take a minute to parse. */
const varied = (mebibytes) => {
  const text = `<si><t>${range(1500).map((i) => (i * 7919) ** 2)}</t></si>`;
  return text.repeat(Math.ceil((mebibytes * MIB) / text.length));
};

it.each([
  ["a line", () => GOOD + long(), "line 3: the record is longer than the limit of 16 MiB"],
  [
    "a quote that stays open",
    () => `${GOOD}"${"a,b\n".repeat(5 * MIB)}`,
    "line 3: the record is longer than the limit of 16 MiB",
  ],
  ["a JSON record", () => `[{"a":"${long()}"}]`, "line 1: the record is longer than the limit of 16 MiB"],
  ["a JSON line", () => `{"a":1}\n{"a":1}\n{"a":"${long()}"}`, "line 3: the record is longer than the limit of 16 MiB"],
  ["a workbook's cell", () => book("xl/texts.xml", (xml) => xml.replace("time", long())), "limit of 16 MiB"],
  ["columns", () => "a,".repeat(250_001), "limit of 250,000 columns"],
  ["JSON fields", () => `[{${range(250_001).map((i) => `"f${i}":1`)}}]`, "limit of 250,000 columns"],
  [
    "a workbook's columns",
    () => book("xl/worksheets/0.xml", (xml) => xml.replace("B2", "ZZZZZ2")),
    "limit of 250,000 columns",
  ],
  ["nesting", () => "[".repeat(MIB), "limit of 64 levels"],
  ["nesting on a line", () => `{"a":1}\n{"a":1}\n${'{"a":'.repeat(MIB)}`, "limit of 64 levels"],
  [
    "gzip",
    () => Buffer.concat([gzipSync(GOOD), ...Array(10_000).fill(gzipSync("\n".repeat(MIB)))]),
    "limit of 250 times its size",
  ],
  [
    "a zip",
    () => book("xl/worksheets/0.xml", (xml) => xml + `<a>${" ".repeat(MIB)}`.repeat(40)),
    "limit of 250 times its size",
  ],
  ["a workbook's texts", () => book("xl/texts.xml", () => varied(130)), "limit of 128 MiB"],
  [
    "--join",
    () =>
      range(51_000)
        .map(
          (i) =>
            `${i ? `k${i}` : "id"}${
              i
                ? ",1".repeat(99)
                : range(99)
                    .map((j) => `,c${j}`)
                    .join("")
            }`,
        )
        .join("\n"),
    "limit of 5,000,000 cells",
  ],
])("past the limit on %s, the file is refused within 1 GB", (name, make, message) => {
  const space = workspace();
  space.file("big", make());
  space.file("good.csv", GOOD);
  const operands = name === "--join" ? ["good.csv", "--join", "big", "--on", "id"] : ["big"];
  const { status, stderr } = spawnSync("sh", ["-c", CAPPED, process.execPath, CLI, "inspect", ...operands], {
    cwd: space.folder,
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});
