import { expect, it, onTestFinished, vi } from "vitest";
import { segmentRequests } from "../../shared/cloud/estimate.ts";
import * as folder from "../../shared/stores/folder.ts";
import { range } from "../support/fleets.ts";
import { fleetCsv } from "../support/incidents.ts";
import { workspace } from "../support/workspace.ts";

it("the cost model counts the requests that runs make for a history's points", async () => {
  const space = workspace();
  // 1,200 to 1,300 points make 4 shards.
  const settings = { history: "30d", shardPoints: 400, k: 2, features: "raw", detect: "none" };
  const run = (from, to) => space.run(space.file(`${from}.csv`, fleetCsv({ hosts: 6, from, to })), settings);
  await run(0, 200);
  const { folderObjects } = folder;
  const [gets, puts] = [vi.fn(), vi.fn()];
  vi.spyOn(folder, "folderObjects").mockImplementation((...args) => {
    const objects = folderObjects(...args);
    return { ...objects, get: gets.mockImplementation(objects.get), put: puts.mockImplementation(objects.put) };
  });
  onTestFinished(() => void vi.restoreAllMocks());
  for (const hour of range(8)) await run(200 + hour, 201 + hour);
  const perRun = ({ mock }, pattern) => mock.calls.filter(([key]) => pattern.test(key)).length / 8;
  expect(segmentRequests({ splits: 1, shards: 4 })).toEqual({
    reads: perRun(gets, /^history\/.*\/(read-|kept\/)/),
    writes: perRun(puts, /^history\/.*\/kept\//),
  });
});
