import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { withJobLock } from "../../cli/local/lock.ts";
import { runLocally } from "../../cli/local/runner.ts";
import { HOUR, longCsv, peakedFleet, range, START } from "../support/fleets.ts";
import { CLI, workspace } from "../support/workspace.ts";

/** Moments to strike at, for each command and fault. SERIESFLOCK_FAULTS=1000 tries every one. */
const MOMENTS = Number(process.env.SERIESFLOCK_FAULTS ?? 4);

const COMMANDS = {
  run: {
    first: "run",
    flags: ["--k", "2"],
    settings: { k: 2 },
    sql: "SELECT count(*) AS n FROM assignments",
    each: 12,
  },
  predict: { first: "run", flags: [], settings: { k: 2 }, sql: "SELECT count(*) AS n FROM assignments", each: 12 },
  windows: {
    first: "windows",
    flags: ["--every", "6h"],
    settings: { every: "6h" },
    sql: "SELECT sum(samples) AS n FROM windows",
    each: 12 * 24,
  },
};

describe.each(Object.entries(COMMANDS))(
  "%s, struck while it writes",
  (command, { first, flags, settings, sql, each }) => {
    it.each(["SIGKILL", "ENOSPC", "EROFS"])(
      "by %s, happens whole or not at all, and the next command clears up",
      async (fault) => {
        const space = workspace();
        const { store } = space;
        const [earlier, later] = [0, 1].map((day) =>
          space.file(`${day}.csv`, longCsv(peakedFleet({ each: 4, seed: day }), { start: START + 24 * day * HOUR })),
        );
        await runLocally(first, earlier, { store, ...settings });
        const clean = join(space.folder, "clean");
        cpSync(store, clean, { recursive: true });
        const strike = (env) => {
          rmSync(store, { recursive: true });
          cpSync(clean, store, { recursive: true });
          const preload = `--import=${resolve("test/support/faults.mjs")}`;
          return space.cli([command, later, ...flags, "--workers", "1"], {
            env: { ...process.env, NODE_OPTIONS: preload, ...env },
          });
        };
        const count = async () => (await space.query(sql))[0].n;
        const changes = Number(/changes=(\d+)/.exec(strike({}).stderr)[1]);
        const moments = Math.min(MOMENTS, changes);

        const outcomes = new Set();
        for (const moment of range(moments).map((i) => Math.ceil(((i + 1) * changes) / moments))) {
          const { status, signal, stderr } = strike({ FAULT: fault, FAULT_AT: String(moment) });
          if (fault === "SIGKILL") expect(signal).toBe("SIGKILL");
          else if (status !== 0) expect(stderr).toMatch(/^error: Cannot write to the store .*\n$/m);
          const seen = await count();
          expect(status === 0 ? [2 * each] : [each, 2 * each]).toContain(seen);
          outcomes.add(seen);

          await runLocally(command, later, { store, ...(command === "predict" ? {} : settings) });
          expect(await count()).toBe(command === "windows" ? 2 * each : seen + each);
          const committed = (await space.query("SELECT run_id FROM runs")).map((row) => row.run_id);
          const isDebris = (path) =>
            /^(\.|scratch)|\/rounds/.test(path) ||
            (/^tables\/.*\/.*\//.test(path) && !committed.includes(path.split("/")[3]));
          expect(readdirSync(store, { recursive: true }).filter(isDebris)).toEqual([]);
        }
        expect(outcomes.size).toBe(2);
        if (process.env.SERIESFLOCK_FAULTS) console.log(`${command}, ${fault}: ${moments} moments`);
      },
      MOMENTS * 40_000,
    );
  },
);

describe("two commands on one job", () => {
  it("both succeed, one after the other", async () => {
    const space = workspace();
    const file = space.file("f.csv", longCsv(peakedFleet()));
    const exits = range(3).map(() =>
      once(spawn(process.execPath, [CLI, "run", file, "--k", "3"], { cwd: space.folder }), "exit"),
    );
    expect((await Promise.all(exits)).map(([status]) => status)).toEqual([0, 0, 0]);
    const runs = await space.query(
      "SELECT started_at >= lag(finished_at) OVER (ORDER BY started_at) AS waited FROM runs ORDER BY started_at",
    );
    expect(runs.map(({ waited }) => waited)).toEqual([null, true, true]);
  });

  it("or the second is told to wait, while other jobs go on", async () => {
    const { store } = workspace();
    const enter = (job) => withJobLock(store, job, async () => "entered", undefined, 0);
    await withJobLock(store, "a", async () => {
      await expect(enter("a")).rejects.toThrow(`Process ${process.pid} is working on job a. Wait`);
      expect(await enter("b")).toBe("entered");
    });
    expect(await enter("a")).toBe("entered");
  });
});

it("stops at Ctrl-C, with nothing committed", async () => {
  const space = workspace();
  const file = space.file("f.csv", longCsv(peakedFleet({ each: 600, noise: 3 })));
  const child = spawn(process.execPath, [CLI, "run", file, "--k", "2..900", "--restarts", "1000"], {
    cwd: space.folder,
  });
  await expect.poll(() => readdirSync(space.store), { timeout: 60_000 }).toContain("scratch");
  child.kill("SIGINT");
  expect((await once(child, "exit"))[1]).toBe("SIGINT");
  expect(await space.query("FROM runs")).toEqual([]);
});
