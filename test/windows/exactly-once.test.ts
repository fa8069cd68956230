import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { localStores } from "../../cli/local/stores.ts";
import { cleanUpRun } from "../../shared/engine/commit.ts";
import { stagesOf } from "../../shared/engine/stage.ts";
import { seededRandom } from "../../shared/math/random.ts";
import { checkRequest, TASKS, taskNamed } from "../../shared/tasks/registry.ts";
import { execute } from "../support/engine.ts";
import { range } from "../support/fleets.ts";
import { COLUMNS, eventsCsv, stream } from "./support.ts";

it("gives the tables of one batch for any split into files, in any order within the lateness, with repeats", async () => {
  const delivery = fc.record({
    seed: fc.nat(),
    count: fc.integer({ min: 1, max: 2500 }),
    lateness: fc.constantFrom(0, 7, 45, 600),
    drops: fc.array(
      fc.record({
        files: fc.integer({ min: 1, max: 3 }),
        again: fc.nat(),
        shardPoints: fc.constantFrom(undefined, 50, 300),
      }),
      { minLength: 1, maxLength: 10, size: "max" },
    ),
  });
  const holds = async ({ seed, count, lateness, drops }) => {
    const random = seededRandom(seed);
    const events = range(count).map(() => {
      const value = random() < 0.1 ? 0 : (100 * random() - 30) * (random() < 0.02 ? 50 : 1);
      return [`h${Math.floor(8 * random() ** 4)}`, 1350 + 180 * random(), value];
    });
    const arriving = events
      .map((event) => ({ event, at: event[1] + 0.99 * lateness * random() }))
      .sort((a, b) => a.at - b.at)
      .map(({ event }) => event);
    const ends = [...drops.slice(1).map(() => Math.ceil(count * random())), count].sort((a, b) => a - b);
    const space = stream({ lateness: `${lateness}m`, trend: 3 });
    const sent = [];
    for (const [i, { files, again, shardPoints }] of drops.entries()) {
      const some = arriving.slice(ends[i - 1] ?? 0, ends[i]).reverse();
      const fresh = range(files).map((n) =>
        space.file(`${i}-${n}.csv`, eventsCsv(some.filter((_, row) => row % files === n))),
      );
      sent.push(...fresh);
      expect(await space.add([...fresh, sent[again % sent.length]], { shardPoints, splitBytes: 4000 })).toMatchObject({
        events: some.length,
        late: 0,
      });
    }
    await space.drop(events, { job: "batch" });
    expect(await space.tables()).toEqual(await space.tables("batch"));
    expect(await space.total()).toBe(2 * count);
    expect(await space.strays()).toEqual([]);
  };
  await fc.assert(fc.asyncProperty(delivery, holds), {
    seed: 1,
    numRuns: Number(process.env.SERIESFLOCK_CASES ?? 10),
    endOnFailure: true,
  });
}, 600_000);

describe("a drop that is cut short, or goes on after it was stopped", () => {
  const eventsOf = (n) => range(6).map((i) => [`h${i % 2}`, 5 * n + i / 2, 10 * n + i]);

  /** Has made `earlier` drops. Drop n is its own run, of a file with six events. */
  async function setting(earlier, settings = { lateness: "1d" }) {
    const space = stream(settings);
    for (const n of range(earlier)) await space.drop(eventsOf(n));
    const request = (n, runId = `run-${n}`) => ({
      ...{ job: "default", runId, task: "windows", startedAt: 0, settings: { ...COLUMNS, ...settings } },
      inputs: [paths[n]],
    });
    const paths = range(12).map((n) => space.file(`${n}.csv`, eventsCsv(eventsOf(n))));
    const expectTablesOf = async (count) => {
      await space.drop(range(count).flatMap(eventsOf), { job: `batch${count}` });
      expect(await space.tables()).toEqual(await space.tables(`batch${count}`));
      expect(await space.strays()).toEqual([]);
    };
    return { space, stores: localStores(space.store), request, expectTablesOf };
  }

  /** Stores that call `before` ahead of each write. */
  function watched(stores, before) {
    const watch = (store) =>
      new Proxy(store, {
        get: (_, name) =>
          ["put", "create", "delete"].includes(name)
            ? async (...args) => {
                await before(name, ...args);
                return store[name](...args);
              }
            : store[name].bind(store),
      });
    return { ...stores, objects: watch(stores.objects), models: watch(stores.models) };
  }

  it.each([
    ["/overview", 1],
    ["heads/", 1],
    ["heads/", 3],
  ])("fails if it is overtaken as it writes %s, by %i, and counts when it is given again", async (key, count) => {
    const { stores, request, expectTablesOf } = await setting(1);
    const others = range(count).map((i) => request(2 + i));
    const overtake = async (_, ...args) => {
      if (args.some((arg) => String(arg).includes(key)))
        for (const other of others.splice(0)) await execute(other, stores);
    };
    await expect(execute(request(1), watched(stores, overtake))).rejects.toThrow("has changed since");
    await cleanUpRun(request(1), stores, TASKS);
    await execute(request(1, "run-9"), stores);
    await expectTablesOf(2 + count);
  });

  it("survives a failure at every write, whether the stage, the workflow or only the file is tried again", async () => {
    const { space, stores, request } = await setting(0, { lateness: "0s" });
    await space.drop(range(2).flatMap(eventsOf), { job: "batch" });
    const { plan } = taskNamed("windows").workflow;
    let [moment, failed] = [0, true];
    const jobs = [];
    for (; failed; moment++) {
      for (const retry of ["stage", "workflow", "file"]) {
        const job = `${retry}${moment}`;
        const drop = { ...request(1), job };
        await execute({ ...request(0), job }, stores);
        let [writes, state] = [0, await plan(checkRequest(drop), stores)];
        failed = false;
        const failing = watched(stores, () => {
          if (writes++ >= moment) throw new Error("killed");
        });
        for (const step of stagesOf(taskNamed("windows").workflow)) {
          const run = async (given) =>
            step.kind === "once" ? step.run(state, given) : step.run(state, 0, given).then(() => state);
          const next = failed
            ? undefined
            : await run(failing).catch((error) => {
                expect(error.message).toBe("killed");
                failed = true;
              });
          if (failed && retry !== "stage") break;
          state = next ?? (await run(stores));
        }
        if (retry === "workflow") await execute(drop, stores);
        if (retry === "file") await execute({ ...drop, runId: "run-2" }, stores);
        await cleanUpRun(drop, stores, TASKS);
        jobs.push(job);
      }
    }
    expect(moment).toBeGreaterThan(15);
    const rowsByJob = (name) =>
      `SELECT job, list(t ORDER BY t)::TEXT AS ${name}_rows FROM (SELECT job, row(*COLUMNS(* EXCLUDE (job, run_id)))::TEXT AS t FROM ${name}) GROUP BY job`;
    const [only, ...others] = await space.query(
      `SELECT count(*) AS jobs FROM (${["windows", "trends", "rollups"].map(rowsByJob).join(") NATURAL JOIN (")}) GROUP BY windows_rows, trends_rows, rollups_rows`,
    );
    expect([only, others]).toEqual([{ jobs: jobs.length + 1 }, []]);
    expect(await space.query("SELECT DISTINCT sum(points) AS points FROM runs GROUP BY job")).toEqual([{ points: 12 }]);
  }, 120_000);
});
