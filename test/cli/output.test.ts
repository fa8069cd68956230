import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { ROW_FORMATS } from "../../cli/terminal/rows.ts";
import { CLI, workspace } from "../support/workspace.ts";

/** Runs a line of shell, in which `"$@"` is the command. */
function inShell(line, ...args) {
  const { folder } = workspace();
  const ended = spawnSync("bash", ["-c", line, "-", process.execPath, CLI, ...args], { cwd: folder, encoding: "utf8" });
  return { ...ended, folder };
}

const MANY_ROWS = ["query", "SELECT * FROM range(30000)", "--format", "csv"];

it("fails when a file takes only a part of the output", () => {
  const { status, stderr, folder } = inShell('ulimit -f 4; "$@" > out', ...MANY_ROWS);
  expect([status, readFileSync(join(folder, "out")).length]).toEqual([1, 4096]);
  expect(stderr).toMatch(/^error: The output is incomplete \(EFBIG.*\n$/);
});

it.runIf(existsSync("/dev/full")).each(["runs --json", "--help"])("says that the disk is full for %s", (command) => {
  expect(inShell('"$@" > /dev/full', ...command.split(" "))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: The output is incomplete \(ENOSPC.*Free some space.*\n$/),
  });
});

it("is content when its reader has seen enough", () => {
  expect(inShell('set -o pipefail; "$@" | head -n 1', ...MANY_ROWS)).toMatchObject({
    status: 0,
    stdout: "range\n",
    stderr: "",
  });
});

const ODD = { columns: ["a\x1b"], rows: [["\x1b[2J\x9b"], ["=1,2"], [-1], [true], [null]] };

it("gives a file its CSV as it is, and a terminal no control character", () => {
  const { isTTY } = process.stdout;
  onTestFinished(() => {
    process.stdout.isTTY = isTTY;
  });
  process.stdout.isTTY = false;
  expect(ROW_FORMATS.csv(ODD)).toBe(`a\x1b\n\x1b[2J\x9b\n"'=1,2"\n-1\ntrue\n\n`);
  process.stdout.isTTY = true;
  expect(ROW_FORMATS.csv(ODD)).toBe(`a\\u001b\n\\u001b[2J\\u009b\n"'=1,2"\n-1\ntrue\n\n`);
});

it("escapes in JSON the control characters that JSON allows", () => {
  expect(ROW_FORMATS.json(ODD)).toContain('{"a\\u001b":"\\u001b[2J\\u009b"}');
});
