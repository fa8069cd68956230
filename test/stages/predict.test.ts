import { describe, expect, it } from "vitest";
import { describeSettings } from "../../shared/core/settings/index.ts";
import { GROUPS } from "../../shared/tasks/registry.ts";
import { csv, HOUR, longCsv, longRows, peakedFleet, range, rowsCsv, START } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const ASSIGNED = "SELECT * EXCLUDE (run_id, held_out) FROM latest_assignments ORDER BY series_id, chunk_start";
const choicesOf = (name) =>
  describeSettings(GROUPS.clustering)
    .find((setting) => setting.name === name)
    .argument.split("|");

const fleet = { ...peakedFleet({ each: 12, length: 48, noise: 0.3 }), odd: range(48).map((i) => i % 5) };

/** A model of `fleet`, and a way to predict with it. */
async function fitted(settings = {}, content = longCsv(fleet)) {
  const space = workspace();
  const run = await space.run(space.file("fit.csv", content), { k: 3, ...settings });
  return { space, run, predict: (text, options) => space.predict(space.file("new.csv", text), options) };
}

describe("predict on a run's own input", () => {
  const paired = longRows(fleet).map((row, i) => `${row},${(i * i) % 11}`);
  const ragged = Object.fromEntries(Object.entries(fleet).map(([id, values], i) => [id, values.slice(0, 48 - i)]));
  it.each([
    ...choicesOf("features").map((features) => [{ features }]),
    ...choicesOf("method").map((method) => [{ method }]),
    ...choicesOf("distance").map((distance) => [{ method: "medoids", distance }]),
    [{ chunk: "12h", holdout: 0.3, clip: 3, timezone: "Asia/Kolkata", having: "mean > 4" }],
    [{ align: "pad", normalize: "none" }, longCsv(ragged)],
    [{ align: "resample" }, longCsv(ragged)],
    [{ layout: "rows" }, rowsCsv(fleet)],
    [{ value: ["a", "b"], combine: true }, csv(paired, "id,time,a,b")],
    [
      { layout: "table", id: ["n"], value: ["x", "kind"] },
      csv(
        range(40).map((n) => `${n},${n * n},k${n % 3}`),
        "n,x,kind",
      ),
    ],
  ])("reproduces the assignments exactly, with %j", async (settings, content = longCsv(fleet)) => {
    const { space, run, predict } = await fitted(settings, content);
    const expected = await space.query(ASSIGNED);
    const result = await predict(content, { shardPoints: 500 });
    expect(result).toMatchObject({
      sizes: run.sizes,
      outliers: run.outliers,
      modelRunId: run.runId,
      rounds: 0,
      warnings: [],
    });
    expect(await space.query("SELECT DISTINCT run_id FROM latest_assignments")).toEqual([{ run_id: result.runId }]);
    expect(await space.query(ASSIGNED)).toEqual(expected);
  });
});

describe("predict", () => {
  it.each([{}, { chunk: "1d" }])("assigns a later day's series and scores them, with %j", async (settings) => {
    const { space, predict } = await fitted(
      { ...settings, k: 3 },
      longCsv(peakedFleet({ length: 48 }), { step: HOUR / 2 }),
    );
    const [{ cluster }] = await space.query("SELECT cluster FROM assignments WHERE series_id = 'g1-0'");
    const later = { new: peakedFleet({ length: 48, seed: 9 })["g1-0"].with(0, null), odd: fleet.odd };
    const result = await predict(longCsv(later, { start: START + 15 * 24 * HOUR, step: HOUR / 2 }));
    expect(result).toMatchObject({ series: 2, k: 3, warnings: [], topOutliers: [{ seriesId: "odd" }] });
    expect(await space.query(ASSIGNED)).toMatchObject([{ cluster, is_outlier: false }, { is_outlier: true }]);
  });

  it("takes the newest model, or that of --run", async () => {
    const { space, run, predict } = await fitted();
    const newest = await space.run(space.file("f.csv", longCsv(fleet)), { k: 2 });
    await predict(longCsv(fleet));
    expect(await predict(longCsv(fleet))).toMatchObject({ k: 2, modelRunId: newest.runId });
    const { stdout } = space.cli(["predict", "f.csv", "--run", run.runId, "--k", "3", "--json"]);
    expect(JSON.parse(stdout)).toMatchObject({ k: 3, modelRunId: run.runId, warnings: [] });
    await expect(predict(longCsv(fleet), { run: "other" })).rejects.toThrow('no model from run "other"');
    await expect(predict(longCsv(fleet), { job: "new" })).rejects.toThrow("Job new has no model yet");
  });

  it("reads other column names when told to, and keeps to the model's preparation", async () => {
    const { run, predict } = await fitted();
    const options = { id: ["host"], time: "at", value: ["cpu"], normalize: "none", k: 3 };
    expect(await predict(csv(longRows(fleet), "host,at,cpu"), options)).toMatchObject({
      sizes: run.sizes,
      warnings: [expect.stringContaining("--normalize none has no effect")],
    });
  });

  const repeated = (times) => ({ a: range(48 * times).map((i) => i % 7) });
  it.each([
    ["other columns", csv(longRows(fleet), "id,time,cpu"), /"value".*reads its input with --layout long --id id/],
    ["a longer span", longCsv(repeated(2)), /it spans 4d and the model 2d/],
    ["a far shorter one", longCsv(repeated(0.25)), /it spans 12h and the model 2d; no series is left/],
    ["a coarser step", longCsv(repeated(0.25), { step: 4 * HOUR }), /its points are 4h apart and the model's 1h/],
  ])("refuses %s, and says how it differs", async (_, content, message) => {
    const { space, predict } = await fitted();
    await expect(predict(content)).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringMatching(message),
    });
    expect(await space.query("SELECT task FROM runs")).toEqual([{ task: "run" }]);
  });

  it.each([
    [longCsv(repeated(0.75)), /it spans 1.5d and the model 2d/],
    [longCsv(repeated(2), { step: HOUR / 2 }), /its points are 30m apart and the model's 1h/],
    [
      longCsv(Object.fromEntries(range(6).map((n) => [n, range(48).map((i) => i % (n + 2))]))),
      /100% of the input is unlike/,
    ],
  ])("warns of data that differs but can be placed (%#)", async (content, message) => {
    const { predict } = await fitted({}, longCsv(peakedFleet({ length: 48 })));
    expect((await predict(content)).warnings).toContainEqual(expect.stringMatching(message));
  });
});
