// The history's stages on stores in memory, ending in one that gives the points which a run would answer on.

import { newRunId } from "../../shared/core/names.ts";
import { cleanUpRun, commit } from "../../shared/engine/commit.ts";
import { ASSEMBLED } from "../../shared/engine/input/assemble.ts";
import { readChunks } from "../../shared/engine/input/blocks.ts";
import { MANIFEST, plan } from "../../shared/engine/input/plan.ts";
import { READING } from "../../shared/engine/input/steps.ts";
import { mergeRejectSummaries } from "../../shared/engine/reject-summary.ts";
import { summarizeRun } from "../../shared/engine/run-summary.ts";
import { once } from "../../shared/engine/stage.ts";
import { findRecord } from "../../shared/tables/records.ts";
import { checkRequest } from "../../shared/tasks/registry.ts";
import { executeWorkflow } from "../support/engine.ts";

const JOB = "default";

const answer = once("answer", "Answer", async (state, stores) => {
  const manifest = await MANIFEST.get(stores.objects, state);
  const shards = await ASSEMBLED.all(stores.objects, state, state.shards);
  const chunks = (await Promise.all(shards.map((shard, i) => readChunks(state, i, shard, stores)))).flat();
  const seen = chunks.flatMap(({ id, tracks: [{ times, values }] }) =>
    [...times].map((time, i) => [id, time, values[i]]),
  );
  const rejectSummary = mergeRejectSummaries(shards.map((shard) => shard.rejectSummary));
  const { result, row } = summarizeRun(state, manifest, { series: chunks.length, points: seen.length, rejectSummary });
  await commit(state, stores, { startedAt: manifest.startedAt, tables: [], row, result: { ...result, seen } });
  return state;
});

export function memoryJob(defaults = {}) {
  const [objects, items, files] = [new Map(), new Map(), new Map()];
  const under = (map, prefix) =>
    [...map.keys()].filter((key) => (prefix.endsWith("/") ? key.startsWith(prefix) : key === prefix)).sort();
  const job = { reads: 0, writes: 0, killAt: Number.POSITIVE_INFINITY, versions: 0 };
  const change = (act) => {
    if (job.writes++ >= job.killAt) throw new Error("killed");
    return act();
  };
  const remove = (map, prefix) => change(() => under(map, prefix).map((key) => map.delete(key)));
  const stores = {
    objects: {
      put: async (key, body) => change(() => objects.set(key, Buffer.concat([body].flat()))),
      async get(key, range) {
        job.reads += Number(key.startsWith("history/"));
        return objects.has(key) ? new Uint8Array(objects.get(key).subarray(range?.start, range?.end)) : undefined;
      },
      list: async (prefix) => under(objects, prefix).map((key) => ({ key, size: objects.get(key).length })),
      delete: async (prefix) => remove(objects, prefix),
      address: String,
    },
    models: {
      create: async (_, name, body) => change(() => !items.has(name) && !!items.set(name, body)),
      get: async (_, name) => items.get(name),
      list: async (_, prefix, limit) => under(items, prefix).reverse().slice(0, limit),
      delete: async (_, prefix) => remove(items, prefix),
    },
    inputs: {
      list: async (names) => names.flatMap((name) => under(files, name)).map((key) => files.get(key).file),
      async *stream({ key }, range) {
        yield new Uint8Array(files.get(key).bytes.subarray(range?.start, range?.end));
      },
    },
  };
  return Object.assign(job, {
    stores,
    /** Each row is a host, a time in milliseconds and a value. */
    write(name, rows) {
      const lines = rows.map(([host, time, value]) => `${host},${new Date(time).toISOString()},${value}\n`);
      const [key, bytes] = [`in/${name}`, Buffer.from(`host,time,cpu\n${lines.join("")}`)];
      const version = String(++job.versions);
      files.set(key, {
        bytes,
        file: { name, key, size: bytes.length, version, modifiedAt: Date.now() + job.versions },
      });
    },
    emptyFolder: () => files.clear(),
    storedBytes: () => under(objects, "history/").reduce((total, key) => total + objects.get(key).length, 0),
    request(settings = {}) {
      const startedAt = Date.now();
      const all = { id: ["host"], time: "time", value: ["cpu"], transform: "none", ...defaults, ...settings };
      const runId = newRunId(startedAt, String(++job.versions).padStart(6, "0"));
      return { job: JOB, runId, task: "levels", inputs: ["in/"], settings: all, startedAt };
    },
    async perform(request) {
      await executeWorkflow({ plan, steps: [...READING, answer] }, checkRequest(request), stores);
      await cleanUpRun(request, stores, []);
      return (await findRecord(stores.models, request)).result;
    },
    run: (settings) => job.perform(job.request(settings)),
    feed(name, rows, settings) {
      job.write(name, rows);
      return job.run(settings);
    },
  });
}
