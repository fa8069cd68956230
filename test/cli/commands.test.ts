import { existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { longCsv, peakedFleet } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const FLEET = longCsv(peakedFleet());

describe("bad input", () => {
  it.each([
    [["run", "absent.csv"], /absent\.csv does not exist/],
    [["run", "empty.csv"], /empty\.csv is empty/],
    [["run", "header.csv"], /header\.csv is empty/],
    [["run", "f.csv", "--value", "valeu"], /f\.csv has no column "valeu" for --value\. Did you mean "value"\?/],
    [["run", "f.csv", "--k", "many"], /--k cannot be "many": give a whole number/],
    [["run", "f.csv", "--k", "9..2"], /--k cannot be/],
    [["run", "f.csv", "--k", "0"], /--k cannot be 0/],
    [["run", "f.csv", "--config", "typo.json"], /no setting "restart"\. Did you mean "restarts"\?/],
    [["run", "f.csv", "--having", "mean > 99"], /no series is left.*--having/],
    [["run", "f.csv", "--where", "valu > 1"], /no column "valu"/],
    [["run", "f.csv", "--job", "../up"], /A job cannot be named/],
    [["query", "FROM nothing"], /The tables are runs, assignments/],
    [["query", "DROP VIEW runs"], /only reads/],
  ])("%j exits 2 with one message, and leaves the store as it was", async (args, message) => {
    const space = workspace();
    const files = { "f.csv": FLEET, "empty.csv": "", "header.csv": "id,time,value\n", "typo.json": '{"restart": 3}' };
    const [fleet] = Object.entries(files).map(([name, content]) => space.file(name, content));
    await space.run(fleet, { k: 2, restarts: 1 });
    const before = space.snapshot();
    const { status, stdout, stderr } = space.cli(args);
    expect({ status, stdout, lines: stderr.trim().split("\n") }).toEqual({
      status: 2,
      stdout: "",
      lines: [expect.stringMatching(message)],
    });
    expect(space.snapshot()).toEqual(before);
  });

  it("creates no store", () => {
    const space = workspace();
    expect(space.cli(["run", space.file("f.csv", FLEET), "--having", "false"]).status).toBe(2);
    expect(existsSync(space.store)).toBe(false);
  });
});

it("runs the demo, and says that its data is synthetic", () => {
  const { status, stdout, stderr } = workspace().cli(["demo"]);
  expect(status).toBe(0);
  expect(stderr).toContain("synthetic");
  expect(stdout).toMatch(
    /^4 incidents.*\n5 clusters in 1,575 chunks of 225 series.*[▁-█]{16} day +Busy by day.*seriesflock query/s,
  );
});

it("reads standard input, lets flags win over the config, and lists the run", () => {
  const space = workspace();
  space.file("c.json", '{"k": 2, "features": "raw"}');
  const result = JSON.parse(
    space.cli(["run", "-", "--config", "c.json", "--k", "3", "--json"], { input: FLEET }).stdout,
  );
  expect(result).toMatchObject({
    job: "default",
    series: 60,
    chunks: 60,
    points: 1440,
    rejected: 0,
    duplicates: 0,
    k: 3,
    sizes: [20, 20, 20],
  });
  expect(JSON.parse(space.cli(["runs", "--json"]).stdout).runs).toMatchObject([{ runId: result.runId, k: 3 }]);
});

it("prints choices that give the same result when pasted back", () => {
  const space = workspace();
  space.file("f.csv", FLEET);
  const first = space.cli(["run", "f.csv"]).stdout;
  const flags = /^Chose +(.*)$/m.exec(first)[1].split(" ");
  const second = space.cli(["run", "f.csv", ...flags]).stdout;
  expect(second).not.toContain("Chose");
  expect(second.split("\n").slice(0, 6)).toEqual(first.split("\n").slice(0, 6));
});

describe("query", () => {
  const SQL =
    "SELECT 2::BIGINT AS n, 1.5 AS d, TIMESTAMP '2026-01-05 01:02:03' AS t, '=1+1' AS f, 'a,\"b' || chr(27) AS s, MAP {'k': 'v'} AS m, NULL AS z";

  it("prints JSON with numbers as numbers and times in UTC", () => {
    expect(JSON.parse(workspace().cli(["query", SQL, "--format", "json"]).stdout)).toEqual([
      { n: 2, d: 1.5, t: "2026-01-05T01:02:03.000Z", f: "=1+1", s: 'a,"b\x1b', m: { k: "v" }, z: null },
    ]);
  });

  it("keeps text as text in a spreadsheet and in a terminal", () => {
    expect(workspace().cli(["query", SQL, "--format", "csv"]).stdout).toContain(`,'=1+1,"a,""b`);
    expect(workspace().cli(["query", SQL]).stdout).toContain("b\\u001b");
  });

  it("answers before there is any run", async () => {
    expect(await workspace().query("SELECT count(*) AS n FROM latest_assignments")).toEqual([{ n: 0 }]);
  });
});
