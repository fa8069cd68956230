import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { correlate, levels } from "../../cli/library.ts";
import { seededRandom } from "../../shared/math/random.ts";
import { csv, range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { addHours, assignmentsSql, HEADER, hoursCsv, iso, oneRun, rowsOf } from "./support.ts";

const QUICK = { k: 3, features: "raw", detect: "none" };

function job(settings = {}) {
  const space = workspace();
  const folder = join(space.folder, "in");
  const { history = "2d", ...others } = settings;
  return {
    ...space,
    in: folder,
    feed: (inputs = folder, more = {}) => space.run(inputs, { ...QUICK, history, ...others, ...more }),
    async expectAsOneRun(more = {}) {
      const expected = await oneRun(folder, { ...QUICK, ...others, last: history, ...more });
      expect(await space.query(assignmentsSql())).toEqual(expected);
    },
  };
}

describe("a job with a history", () => {
  it("reads each file once, and answers on the kept span after the files are gone", async () => {
    const space = job();
    addHours(space, 0, 30);
    addHours(space, 30, 40);
    expect(await space.feed()).toMatchObject({ filesRead: 2, points: 40 * 48 });
    rmSync(space.in, { recursive: true });
    addHours(space, 40, 60);
    expect(await space.feed()).toMatchObject({
      filesRead: 1,
      points: 48 * 48,
      history: { files: 3, from: iso(12), to: iso(59.75) },
    });
    addHours(space, 0, 40);
    await space.expectAsOneRun();
  });

  it("equals one run after late, repeated, replaced and shuffled files", async () => {
    // The small shards make their number change as the history grows.
    const space = job({ shardPoints: 400, splitBytes: 3000 });
    const random = seededRandom(2);
    const arrivals = range(36)
      .map((file) => ({ from: 2 * file, at: file + 12 * random() }))
      .sort((a, b) => a.at - b.at);
    for (const [i, { from }] of arrivals.entries()) {
      addHours(space, from, from + 2);
      const earlier = arrivals[Math.floor(random() * (i + 1))].from;
      if (i % 5 === 4) addHours(space, earlier, earlier + 2, i);
      if (i % 3 === 2) await space.feed();
    }
    await space.expectAsOneRun();
  });

  it("takes back all of a withdrawn file: its series, its points and its attributes", async () => {
    const space = job();
    addHours(space, 0, 24);
    space.file("in/0024.csv", csv([...rowsOf(24), ...rowsOf(25), `ghost,${iso(24)},1,x`, `h0,${iso(24)},9,x`], HEADER));
    const { runId } = await space.feed();
    addHours(space, 24);
    expect(await space.feed()).toMatchObject({ filesRead: 1, history: { to: iso(25.75) } });
    const withdraw = (...args) => space.cli(["withdraw", ...args]);
    expect(withdraw("0025.csv")).toMatchObject({ status: 2, stderr: expect.stringContaining('no file "0025.csv"') });
    expect(withdraw("in/0024.csv", "--run", runId).stdout).toContain("Withdrew 1 file.");
    expect(JSON.parse(withdraw("--json").stdout).files.map(({ points, withdrawn }) => [points, withdrawn])).toEqual([
      [24 * 48, false],
      [2 * 48 + 2, true],
      [48, false],
    ]);
    expect(await space.feed()).toMatchObject({ filesRead: 0, points: 25 * 48, duplicates: 0, rejected: 0 });
    await space.expectAsOneRun();
    expect(space.cli(["prune", "--expired"]).stdout).toBe(`Deleted ${2 * 48 + 2} stored points.\n`);
    expect(withdraw("0024.csv", "--run", runId, "--undo").stderr).toContain("withdrawn for good");
  });

  it("keeps the earlier points of a file that is overwritten with ever later ones", async () => {
    const space = job();
    for (const from of [0, 6, 12]) await space.feed(space.file("latest.csv", hoursCsv(from, from + 10)));
    addHours(space, 0, 22);
    await space.expectAsOneRun();
  });

  it("counts a file once when it is delivered again under another name, and lets a new version correct both", async () => {
    const space = job({ id: ["host"], aggregate: "sum", step: "1h" });
    await space.feed(addHours(space, 0, 24));
    const copy = space.file("again.csv", hoursCsv(0, 24));
    const { warnings } = await space.feed(copy, { splitBytes: 9000 });
    expect(warnings).toEqual([expect.stringMatching(/again\.csv: another file has exactly the same points/)]);
    await space.expectAsOneRun();
    await space.feed(addHours(space, 0, 24, 1));
    await space.expectAsOneRun();
  });

  it("keeps raw points, so that counters, aggregates and varying attributes work across files", async () => {
    const space = job({ value: ["bytes_total"], step: "2h", aggregate: "max", history: "1d" });
    for (const hour of range(9).map((i) => 4 * i)) {
      const rows = range(4).flatMap((i) =>
        range(6).map((host) => `h${host},${iso(hour + i)},${(hour + i + host) ** 2},${hour}`),
      );
      await space.feed(space.file(`in/${hour}.csv`, csv(rows, "host,time,bytes_total,build")));
    }
    for (const hour of [0, 4, 8]) rmSync(join(space.in, `${hour}.csv`));
    await space.expectAsOneRun();
  });

  it("serves every task on series", async () => {
    const space = job();
    const options = { store: space.store, history: "2d", workers: 1 };
    await space.feed(addHours(space, 0, 24));
    expect(await levels(addHours(space, 24), options)).toMatchObject({ filesRead: 1, points: 25 * 48 });
    expect(await correlate(addHours(space, 25), options)).toMatchObject({ filesRead: 1, points: 26 * 48 });
    // The model is of 24 hours, so it judges the newest 24.
    const predicted = await space.predict(addHours(space, 26, 30));
    expect(predicted).toMatchObject({ filesRead: 1, points: 24 * 48, history: { files: 4 } });
    expect((await space.predict(join(space.in, "0000.csv"), { history: "none" })).history).toBeUndefined();
  });
});

describe("a run with nothing new", () => {
  it("repeats the last result, changes no table, and does not pile up", async () => {
    const space = job();
    addHours(space, 0, 24);
    const first = await space.feed();
    for (const inputs of [space.in, [], space.in, space.in]) {
      const again = await space.feed(inputs);
      expect(again).toEqual({ ...first, runId: again.runId, filesRead: 0, sameAs: first.runId });
    }
    expect(await space.query("SELECT count(*) AS runs FROM runs")).toEqual([{ runs: 1 }]);
    expect(readdirSync(join(space.store, "jobs/default/runs"))).toHaveLength(3);
    await space.expectAsOneRun();
  });

  it("answers anew on other settings, and after a run that failed", async () => {
    const space = job();
    await space.feed(addHours(space, 0, 24));
    expect(await space.feed(space.in, { k: 2 })).toMatchObject({ filesRead: 0, k: 2 });
    addHours(space, 24);
    space.file("in/bad.csv", "\0\0\0\0");
    await expect(space.feed(space.in, { terms: "absent" })).rejects.toThrow("--terms");
    const result = await space.feed(space.in, { k: 2 });
    expect(result).toMatchObject({ filesRead: 0, points: 25 * 48 });
    expect(result.warnings.join()).toContain("bad.csv");
  });
});

describe("a bad file", () => {
  const mostlyText = (count) => csv([...rowsOf(99), ...range(count).map((i) => `h1,${iso(99)},oops${i},a`)], HEADER);

  it.each([
    ["binary", Buffer.from([0, 1, 2, 0, 255, 0]), {}],
    ["a cut-off gzip", Buffer.from("1f8b08000000000000034b4c4a", "hex"), {}],
    ["of other columns", "name,colour\nann,red\n", {}],
    ["partly unreadable", mostlyText(20), {}],
    ["partly unreadable, and in several splits", mostlyText(20), { splitBytes: 600 }],
  ])("that is %s is set aside once, and read when it is mended", async (_, content, settings) => {
    const space = job(settings);
    await space.feed(addHours(space, 0, 24));
    const bad = space.file("in/0024.csv", content);
    addHours(space, 25);
    const result = await space.feed();
    expect(result.points).toBe(25 * 48);
    expect(result.warnings).toEqual([expect.stringMatching(/^A file was set aside.*0024\.csv/)]);
    expect(await space.query("SELECT file FROM latest_rejects WHERE reason LIKE '%whole file%'")).toEqual([
      { file: bad },
    ]);
    expect(await space.feed()).toMatchObject({ filesRead: 0, warnings: [] });
    addHours(space, 24);
    expect(await space.feed()).toMatchObject({ filesRead: 1, points: 26 * 48 });
  });

  it("does not decide the columns by coming first, and fails a job only if there is no other", async () => {
    const space = job();
    space.file("in/!.csv", "name,size\nann,1\nbob,2\n");
    await expect(space.feed()).rejects.toThrow(/--history needs the time of each point, and .*!\.csv has none/);
    addHours(space, 0, 24);
    expect(await space.feed()).toMatchObject({ series: 12, warnings: [expect.stringContaining("!.csv")] });
  });

  it("leaves the version that it overwrote in place, and one that has gone holds back no other", async () => {
    const space = job();
    await space.feed(addHours(space, 0, 24));
    const inputs = [space.file("in/0000.csv", "\0\0\0"), join(space.in, "gone.csv"), addHours(space, 24)];
    const { points, warnings } = await space.feed(inputs);
    expect(points).toBe(25 * 48);
    expect(warnings).toEqual([expect.stringContaining("0000.csv"), expect.stringContaining("gone.csv does not exist")]);
  });

  it("cannot expire the history with a date in the far future", async () => {
    const space = job();
    await space.feed(addHours(space, 0, 24));
    const result = await space.feed(
      space.file("in/clock.csv", csv([...rowsOf(24), "h1,2199-01-01T00:00:00Z,1,zone-1"], HEADER)),
    );
    expect(result).toMatchObject({ points: 25 * 48, rejected: 1, history: { to: iso(24.75) } });
    expect(result.warnings).toEqual([expect.stringMatching(/clock\.csv: points after .* lie far ahead/)]);
  });
});

describe("too little data", () => {
  it("makes a job of daily chunks wait, from its first row until half a day is there", async () => {
    const space = job({ chunk: "1d" });
    const [first, ...rest] = rowsOf(0);
    const waits = [await space.feed(space.file("in/first.csv", csv([first], HEADER)))];
    waits.push(await space.feed(space.file("in/rest.csv", csv(rest, HEADER))));
    waits.push(await space.feed(addHours(space, 1, 11)));
    for (const result of waits) expect(result).toMatchObject({ filesRead: 1, series: 0, waiting: expect.any(String) });
    expect(await space.query("SELECT * FROM assignments")).toEqual([]);
    expect(await space.feed(addHours(space, 11, 24))).toMatchObject({ series: 12, chunks: 12 });
    for (const hour of [24, 25])
      expect(await space.predict(addHours(space, hour), { history: "2d" })).toMatchObject({ chunks: 12 });
    expect(await space.predict(addHours(space, 26, 48), { history: "2d" })).toMatchObject({ chunks: 24 });
  });

  it("is said in the terminal", () => {
    const space = job();
    const { status, stdout } = space.cli(["run", addHours(space, 0), "--chunk", "1d", "--history", "7d"]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/History +1 new file read.*\nWaiting +There is too little data/);
  });
});

describe("other settings", () => {
  it("read the kept files again if they change what is read, or are refused if one has gone", async () => {
    const space = job();
    await space.feed(addHours(space, 0, 12));
    await space.feed(addHours(space, 12, 24), { id: ["host"] });
    const where = "host <> 'h0'";
    expect(await space.feed(addHours(space, 24), { where })).toMatchObject({ filesRead: 3, series: 11 });
    await space.expectAsOneRun({ where });
    rmSync(join(space.in, "0000.csv"));
    await expect(space.feed(space.in, { where: "host <> 'h1'" })).rejects.toThrow(
      /was read with --where .*0000\.csv has been removed or overwritten/,
    );
    expect(await space.feed(space.in, { where })).toMatchObject({ filesRead: 0, series: 11 });
  });

  it("lengthen the history from the files that are still there", async () => {
    const space = job();
    for (const from of [0, 12, 24]) addHours(space, from, from + 12);
    await space.feed();
    for (const _ of range(2))
      expect(await space.feed(space.in, { history: "6h" })).toMatchObject({ filesRead: 0, points: 6 * 48 });
    space.cli(["prune", "--expired"]);
    expect(await space.feed()).toMatchObject({ filesRead: 3, points: 36 * 48, duplicates: 0 });
  });
});

it("keeps the baselines for anomalies of its newest model alone", async () => {
  const space = job({ detect: "auto" });
  const runs = [];
  for (const day of range(3)) {
    addHours(space, 24 * day, 24 * day + 24);
    runs.push((await space.feed()).runId);
  }
  const files = readdirSync(join(space.store, "learnt/default"), { recursive: true });
  expect(files.filter((file) => file.includes("baselines/")).map((file) => file.split("/")[0])).toEqual([runs[2]]);
});
