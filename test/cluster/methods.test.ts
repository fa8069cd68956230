import { describe, expect, it } from "vitest";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { csv, foundGroups, HOUR, longCsv, peakedFleet, range, START, trueGroups } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const METHODS = [
  { method: "kshape" },
  ...["medoids", "hierarchical"].flatMap((method) =>
    ["dtw", "msm"].map((distance) => ({ method, distance, band: "50%" })),
  ),
];

/** One bump, a bump and a dip, or a dip, shifted by up to its width. */
function shiftedFleet(each) {
  const random = seededRandom(3);
  const bump = (t) => Math.exp(-((t / 2) ** 2));
  const shapes = [bump, (t) => bump(t + 3) - bump(t - 3), (t) => -bump(t)];
  return Object.fromEntries(
    shapes.flatMap((shape, group) =>
      range(each).map((i) => {
        const centre = 17 + Math.floor(4 * random());
        return [`g${group}-${i}`, range(40).map((t) => shape(t - centre) + 0.02 * gaussian(random))];
      }),
    ),
  );
}

describe.each(METHODS)("$method $distance", (settings) => {
  it("groups shifted shapes, and chooses their number", async () => {
    const [space, fleet] = [workspace(), shiftedFleet(15)];
    const { warnings } = await space.run(space.file("in.csv", longCsv(fleet)), { ...settings, k: "2..6" });
    expect(await foundGroups(space)).toEqual(trueGroups(fleet));
    expect(warnings).toEqual([]);
  });

  it("labels every shard from a sample, says so, and is blind to the sharding", async () => {
    const [space, fleet] = [workspace(), shiftedFleet(60)];
    const file = space.file("in.csv", longCsv(fleet));
    const assignments = async (shardPoints) => {
      const { warnings } = await space.run(file, { ...settings, k: 3, sampleSize: 60, shardPoints });
      expect(warnings.join()).toMatch(/fitted on a sample of \d\d of the 180 series/);
      return space.query("SELECT series_id, cluster, distance FROM latest_assignments ORDER BY 1");
    };
    expect(await assignments(2000)).toEqual(await assignments(1e6));
    expect(await foundGroups(space)).toEqual(trueGroups(fleet));
  });

  it("makes no more clusters than there are shapes, flat ones included", async () => {
    const space = workspace();
    const fleet = { "a-1": [1, 1, 1, 1], "a-2": [7, 7, 7, 7], "b-1": [1, 2, 3, 5], "b-2": [2, 4, 6, 10] };
    const result = await space.run(space.file("in.csv", longCsv(fleet)), { ...settings, k: 4 });
    expect(result).toMatchObject({ k: 2, inertia: expect.closeTo(0, 6) });
    expect(await foundGroups(space)).toEqual(trueGroups(fleet));
  });
});

it.each([
  ...["pattern", "shape", "dft", "dft-real", "dwt", "sax", "sax-counts", "stats", "raw"].map((features) => ({
    features,
  })),
  ...METHODS,
  { method: "medoids" },
  { method: "hierarchical", linkage: "average" },
])("predicts its own input exactly under %j", async (settings) => {
  const space = workspace();
  const file = space.file("in.csv", longCsv(peakedFleet({ each: 30, noise: 0.6 })));
  const { runId } = await space.run(file, { ...settings, k: 5, sampleSize: 50, shardPoints: 1000 });
  const predicted = await space.predict(file);
  const assignments = (id) =>
    space.query(`SELECT series_id, cluster, distance FROM assignments WHERE run_id = '${id}' ORDER BY 1`);
  const expected = await assignments(runId);
  expect(expected).toHaveLength(90);
  expect(await assignments(predicted.runId)).toEqual(expected);
});

it.each(["ward", "average", "complete", "single"])("builds a hierarchy by %s linkage", async (linkage) => {
  const [space, fleet] = [workspace(), peakedFleet({ groups: 4 })];
  await space.run(space.file("in.csv", longCsv(fleet)), { method: "hierarchical", linkage, k: 4 });
  expect(await foundGroups(space)).toEqual(trueGroups(fleet));
});

it("keeps a chain together under single linkage, though its end is nearer to another centre", async () => {
  const space = workspace();
  const rows = [...range(21).map((x) => `a-${x},${x}`), "b-1,24", "b-2,25"];
  const settings = { layout: "table", id: ["id"], value: ["x"], method: "hierarchical", linkage: "single", k: 2 };
  expect(await space.run(space.file("in.csv", csv(rows, "id,x")), settings)).toMatchObject({ sizes: [21, 2] });
});

it.each(["dtw", "msm"])("gives the same labels under %s whatever the unit and level", async (distance) => {
  const [space, fleet] = [workspace(), shiftedFleet(10)];
  for (const scale of [1e-4, 1e9]) {
    const scaled = Object.entries(fleet).map(([id, values]) => [id, values.map((value) => scale * (value + 100))]);
    const settings = { method: "medoids", distance, band: 20, normalize: "none", k: 3 };
    await space.run(space.file("in.csv", longCsv(Object.fromEntries(scaled))), settings);
    expect(await foundGroups(space)).toEqual(trueGroups(fleet));
  }
});

it.each([
  ...["pattern", "shape", "dft", "dft-real", "dwt", "sax", "sax-counts", "stats", "raw"].map((features) => ({
    features,
  })),
  ...METHODS,
])("combines two measures under %j", async (settings) => {
  const space = workspace();
  const random = seededRandom(1);
  const curves = [(t) => Math.cos((Math.PI * t) / 6), (t) => Number(t >= 20 && t < 24)];
  const ids = range(4).flatMap((group) => range(8).map((i) => `g${group}-${i}`));
  // Either measure alone shows two groups; only both together show four.
  const rows = ids.flatMap((id) =>
    range(48).map((t) => {
      const values = [id[1] & 1, id[1] >> 1].map((curve) => curves[curve](t) + 0.01 * gaussian(random));
      return `${id},${new Date(START + t * HOUR).toISOString()},${values}`;
    }),
  );
  const file = space.file("in.csv", csv(rows, "id,time,cpu,memory"));
  await space.run(file, { ...settings, value: ["cpu", "memory"], combine: true, k: 4 });
  expect(await foundGroups(space)).toEqual(trueGroups(Object.fromEntries(ids.map((id) => [id]))));
});

it.each([
  [{ distance: "dtw" }, "Give --method medoids --distance dtw"],
  [{ method: "kshape", distance: "msm" }, "give --method medoids --distance msm"],
  [{ method: "kshape", features: "dft" }, "Give --features raw"],
  [{ method: "kshape", normalize: "none" }, "ignores level and size"],
  [{ method: "medoids", distance: "dtw", features: "stats" }, "has no time order"],
  [{ method: "medoids", band: 3 }, "--band limits"],
  [{ method: "medoids", distance: "dtw", band: "101%" }, "--band cannot be"],
  [{ linkage: "single" }, "give --method hierarchical"],
  [{ method: "medoids", sampleSize: 50_000 }, "5,000 at most"],
  [{ method: "kshape", layout: "table", value: ["value"] }, "a table has plain records"],
])("refuses %j", async (settings, cure) => {
  const space = workspace();
  await expect(space.run(space.file("in.csv", longCsv(peakedFleet({ each: 2 }))), settings)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(cure),
  });
});
