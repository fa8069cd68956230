import { expect, it } from "vitest";
import { range } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

// Lines come in batches of 8,192. What one has shown must serve the next.

const STEPS = 6000;
const lineOf = (host, step, { fields = "", time = `${1767571200 + 60 * step}000000000` } = {}) =>
  `sys,host=${host},rack=r-${host},cores=8 cpu=${(step % 7) + 0.5}${fields} ${time}`;
const SETTINGS = { k: 1, detect: "none", transform: "none" };

it("finds each series' points and attributes, whenever they first come", async () => {
  const lines = range(STEPS).flatMap((step) => [
    lineOf("a", step),
    lineOf("b", step, { fields: step === STEPS - 10 ? ',state="down"' : ',state="up"' }),
    // Its only row in the first batch is of no use, and its next is in the second.
    ...(step === 0 ? [lineOf("c", step, { time: "99999999999999999999999" })] : step > 4500 ? [lineOf("c", step)] : []),
  ]);
  const space = workspace();
  await space.run(space.file("f.txt", lines.join("\n")), { ...SETTINGS, align: "resample" });
  const sql =
    "SELECT points, attributes['rack'] AS rack, attributes['cores'] AS cores, attributes['state'] AS state FROM assignments ORDER BY rack";
  expect(await space.query(sql)).toEqual([
    { points: STEPS, rack: "r-a", cores: "8", state: null },
    { points: STEPS, rack: "r-b", cores: "8", state: "(varies)" },
    { points: STEPS - 4501, rack: "r-c", cores: "8", state: null },
  ]);
});

it("reads the same from files in turn, whose columns are the same or not", async () => {
  const space = workspace();
  const fileOf = (host, fields) =>
    range(20)
      .map((step) => lineOf(host, step, { fields }))
      .join("\n");
  const fields = { a: "", b: "", c: ',state="up"', d: ',note="new"', e: "" };
  for (const [host, own] of Object.entries(fields)) space.file(`in/${host}.txt`, fileOf(host, own));
  await space.run(`${space.folder}/in`, SETTINGS);
  const sql =
    "SELECT attributes['rack'] AS rack, coalesce(attributes['state'], attributes['note']) AS extra FROM assignments ORDER BY rack";
  expect(await space.query(sql)).toEqual([
    { rack: "r-a", extra: null },
    { rack: "r-b", extra: null },
    { rack: "r-c", extra: "up" },
    { rack: "r-d", extra: "new" },
    { rack: "r-e", extra: null },
  ]);
});
