import { statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { localStores } from "../../cli/local/stores.ts";
import { InputError } from "../../shared/core/errors.ts";
import { newRunId } from "../../shared/core/names.ts";
import { NOTHING_SEEN, receiptsOf, unseenAmong } from "../../shared/engine/history/seen.ts";
import { placeOf, stampOf } from "../../shared/engine/incremental/receipts.ts";
import { findRecord } from "../../shared/tables/records.ts";
import { execute } from "../support/engine.ts";
import { HOUR, range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";
import { addHours, assignmentsSql, oneRun } from "./support.ts";

const DAY = 24 * HOUR;
const SETTINGS = { history: "1d", k: 3, features: "raw", detect: "none" };

function requestFor(inputs, startedAt = Date.now()) {
  return { job: "default", runId: newRunId(startedAt), task: "run", inputs, settings: SETTINGS, startedAt };
}

describe("what a job has seen", () => {
  it("stops growing, and no file becomes new again", async () => {
    const stored = new Map();
    const objects = {
      put: async (key, bytes) => stored.set(key, bytes),
      get: async (key) => stored.get(key),
      address: String,
    };
    const filesOn = (day) =>
      range(144).map((i) => ({ key: `${day}/${i}`, version: "1", modifiedAt: day * DAY + i * 600_000 }));
    let seen = NOTHING_SEEN;
    const sizes = [];
    for (const day of range(60)) {
      seen = { ...seen, horizon: (day - 3) * DAY };
      const added = filesOn(day).map((file) => [placeOf(file), { ...stampOf(file), generation: 0 }]);
      const next = await receiptsOf(seen, objects).with(added, `${day}/`);
      for (const key of next.replaced) stored.delete(key);
      seen = { ...seen, receipts: next.root };
      sizes.push([...stored.values()].reduce((total, { length }) => total + length, 0));
    }
    expect(sizes[59]).toBeLessThan(1.1 * sizes[10]);
    expect(await unseenAmong(range(61).flatMap(filesOn), seen, objects)).toEqual(filesOn(60));
    const rewritten = { ...filesOn(0)[0], version: "2", modifiedAt: 60 * DAY };
    expect(await unseenAmong([rewritten], seen, objects)).toEqual([rewritten]);
  });

  it("includes a bad file, but not one that could not be fetched", async () => {
    const space = workspace();
    const stores = localStores(space.store);
    const folder = join(space.folder, "in");
    addHours(space, 0, 12);
    space.file("in/bad.csv", "\0\0\0");
    const denied = addHours(space, 12);
    const inputs = {
      list: (patterns) => stores.inputs.list(patterns),
      async *stream(file, range) {
        if (file.name === denied) throw new InputError(`${denied} cannot be read (HTTP 403).`);
        yield* stores.inputs.stream(file, range);
      },
    };
    await execute(requestFor([folder]), { ...stores, inputs });
    expect(await space.run(folder, SETTINGS)).toMatchObject({ filesRead: 1, points: 13 * 48, warnings: [] });
  });
});

describe("a run", () => {
  it("fetches a new file once, and no byte of any other", async () => {
    const space = workspace();
    const stores = localStores(space.store);
    await space.run(addHours(space, 0, 12), SETTINGS);
    const { size } = statSync(addHours(space, 12, 200));
    let fetched = 0;
    const inputs = {
      list: (patterns) => stores.inputs.list(patterns),
      async *stream(file, range) {
        for await (const piece of stores.inputs.stream(file, range)) {
          fetched += piece.length;
          yield piece;
        }
      },
    };
    await execute(requestFor([join(space.folder, "in")]), { ...stores, inputs });
    // Its last bytes are looked at first, to tell Parquet.
    expect(fetched / size).toBeCloseTo(1, 2);
  });

  it("looks no further back as its job gets older", async () => {
    const space = workspace();
    const stores = localStores(space.store);
    const [list, get] = [vi.spyOn(stores.models, "list"), vi.spyOn(stores.models, "get")];
    const recordsRead = [];
    for (const day of range(4)) {
      get.mockClear();
      const request = requestFor([addHours(space, 24 * day, 24 * day + 24)]);
      await execute({ ...request, settings: { ...SETTINGS, detect: "auto" } }, stores);
      recordsRead.push(get.mock.calls.filter(([, name]) => name.startsWith("runs/")).length);
    }
    expect(recordsRead[3]).toBe(recordsRead[1]);
    expect(new Set(list.mock.calls.flatMap(([, prefix, limit]) => (limit ? [] : prefix)))).toEqual(
      new Set(["history/", "mutes/"]),
    );
  });
});

describe("a run that is cut short", () => {
  it("at any write to the history loses and repeats nothing, whether it is tried again or not", async () => {
    const space = workspace();
    const stores = localStores(space.store);
    const folder = join(space.folder, "in");
    await space.run(addHours(space, 0, 12), SETTINGS);
    let kills = 0;
    for (const hour of range(12).map((i) => 12 + i)) {
      addHours(space, hour);
      let writes = 0;
      const failing = (store, methods) =>
        new Proxy(store, {
          get:
            (target, name) =>
            (...args) => {
              const isWrite =
                methods.includes(name) && args.some((key) => typeof key === "string" && key.startsWith("history/"));
              if (isWrite && writes++ === (hour - 12) >> 1) throw new Error("killed");
              return target[name](...args);
            },
        });
      const request = requestFor([folder]);
      const faulty = {
        ...stores,
        objects: failing(stores.objects, ["put", "delete"]),
        models: failing(stores.models, ["create", "delete"]),
      };
      await execute(request, faulty).catch(({ message }) => {
        kills += Number(message === "killed");
      });
      if (hour % 2 === 1) await space.run(folder, SETTINGS);
      else {
        await execute(request, stores);
        expect((await findRecord(stores.models, request)).result).toMatchObject({
          filesRead: 1,
          points: 48 * (hour + 1),
        });
      }
    }
    expect(kills).toBe(12);
    expect(await space.query(assignmentsSql())).toEqual(await oneRun(folder, { ...SETTINGS, history: undefined }));
  });

  it("cannot add to the history once a later run has", async () => {
    const space = workspace();
    await space.run(addHours(space, 0, 12), SETTINGS);
    const spread = async (step, state) => {
      await step.run(state, 0, localStores(space.store));
      await execute(requestFor([addHours(space, 13)], Date.now() + 1), localStores(space.store));
    };
    await expect(execute(requestFor([addHours(space, 12)]), localStores(space.store), { spread })).rejects.toThrow(
      "has changed since this command began",
    );
    expect(await space.run(join(space.folder, "in"), SETTINGS)).toMatchObject({ filesRead: 1, points: 14 * 48 });
  });
});
