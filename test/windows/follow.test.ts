import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { forgetQuietDrops } from "../../cli/commands/prune.ts";
import { CLI } from "../support/workspace.ts";
import { eventsCsv, stream } from "./support.ts";

function follow(space, ...args) {
  const flags = ["--follow", "--poll", "50ms", "--json", "--id", "host", "--value", "delay"];
  const child = spawn(process.execPath, [CLI, "windows", ...args, ...flags], { cwd: space.folder });
  onTestFinished(() => child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (output[name] += text));
  const added = () =>
    output.stdout
      .split("\n")
      .slice(0, -1)
      .reduce((total, line) => total + JSON.parse(line).events, 0);
  return {
    child,
    output,
    exit: once(child, "close"),
    reach: (events) => expect.poll(added, { timeout: 30_000 }).toBe(events),
  };
}

it("follows a folder from empty, past a file that it cannot read, until Ctrl-C", async () => {
  const space = stream();
  mkdirSync(join(space.folder, "in"));
  const { child, output, exit, reach } = follow(space, "in");
  space.file("in/bad.csv", "when,what\n1,2\n");
  const log = space.file("in/log.csv", eventsCsv([["a", 0, 1]]));
  await reach(1);
  appendFileSync(log, "a,2024-03-04T00:01:00Z,2\n");
  space.file("in/deep/more.csv", eventsCsv([["b", 2, 3]]));
  await reach(3);
  child.kill("SIGINT");
  expect(await exit).toEqual([0, null]);
  expect(output.stderr.match(/in\/bad.csv has no column .* It is skipped/g)).toHaveLength(1);
  expect(await space.total()).toBe(3);
});

it("follows standard input in whole lines under its header, and counts a line that comes twice", async () => {
  const space = stream();
  const { child, exit, reach } = follow(space, "-");
  const line = "a,2024-03-04T00:01:00Z,1\n";
  child.stdin.write(`host,time,delay\n${line}`);
  await reach(1);
  child.stdin.write(`${line}a,2024-03-04T00:02:00Z,1`);
  await reach(2);
  child.stdin.end("0");
  expect(await exit).toEqual([0, null]);
  expect(await space.query("SELECT samples, mean FROM windows")).toEqual([{ samples: 3, mean: 4 }]);
});

it("counts a batch of standard input whole, though it begins as an earlier one did", async () => {
  const space = stream();
  const { child, exit, reach } = follow(space, "-");
  const line = "a,2024-03-04T00:01:00Z,1\n";
  child.stdin.write(`host,time,delay\n${line}`);
  await reach(1);
  child.stdin.end(line + line);
  expect(await exit).toEqual([0, null]);
  expect(await space.total()).toBe(3);
});

it("stops at settings that no file can suit", async () => {
  const space = stream();
  await space.drop([["a", 0, 1]]);
  const { output, exit } = follow(space, "in", "--every", "1h");
  expect(await exit).toEqual([2, null]);
  expect(output.stderr).toContain("were made with --every 5m");
});

it("forgets the records of old drops, but not their rejects or their events", async () => {
  const space = stream();
  for (const minute of [60, 0, 61, 62, 63]) await space.drop([["a", minute, 1]]);
  await forgetQuietDrops("windows", space, 2);
  expect(await space.query("SELECT list(rejected ORDER BY run_id) AS rejected FROM runs")).toEqual([
    { rejected: [1, 0, 0] },
  ]);
  expect(await space.total()).toBe(4);
});
