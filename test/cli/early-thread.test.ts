import { expect, it } from "vitest";
import { range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

/** Above the 16 MiB from which a thread starts before the arguments are parsed. */
function largeFile(space) {
  const note = "x".repeat(1000);
  const rows = range(20).flatMap((host) =>
    range(900).map((i) => `h${host},${1767571200 + 60 * i},${(i * (host % 2)) % 7},${note}`),
  );
  return space.file("f.csv", ["host,time,cpu,note", ...rows].join("\n"));
}

it("runs a large file on the thread that was started ahead, and ends at once where none is wanted", () => {
  const space = workspace();
  const file = largeFile(space);
  const { status, stdout } = space.cli(["run", file, "--k", "2", "--json"], { timeout: 60_000 });
  expect([status, JSON.parse(stdout).sizes, JSON.parse(stdout).points]).toEqual([0, [10, 10], 18_000]);
  expect(space.cli(["run", file, "--no-such-flag"], { timeout: 60_000 }).status).toBe(2);
});
