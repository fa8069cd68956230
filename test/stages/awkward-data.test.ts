import { expect, it } from "vitest";
import { csv, foundGroups, HOUR, longCsv, longRows, peakedFleet, range, START, trueGroups } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

async function cluster(content, settings) {
  const space = workspace();
  return { space, result: await space.run(space.file("f.csv", content), settings) };
}

it.each(["auto", "pattern", "raw", "shape", "dft", "dft-real", "dwt", "sax", "sax-counts", "stats"])(
  "leaves no NaN from a flat series under %s",
  async (features) => {
    const { space } = await cluster(longCsv({ ...peakedFleet({ each: 3 }), flat: range(24).fill(0.1) }), {
      features,
      k: 3,
    });
    const numbers = await space.query(
      "SELECT distance AS x FROM assignments UNION ALL SELECT value FROM centroids UNION ALL SELECT p50 FROM profiles",
    );
    expect(numbers.length).toBeGreaterThan(10);
    expect(numbers.filter(({ x }) => !Number.isFinite(x))).toEqual([]);
  },
);

it("ends with one cluster, and says why, when every chunk is flat", async () => {
  const { space, result } = await cluster(longCsv({ a: [1, 1, 1], b: [5, 5, 5] }), { features: "sax", saxLength: 3 });
  expect(result).toMatchObject({ k: 1, warnings: [expect.stringContaining("flat")] });
  expect(await space.query("SELECT DISTINCT sax FROM assignments")).toEqual([{ sax: "ccc" }]);
});

it("makes no more clusters than there are distinct series", async () => {
  const shapes = Object.values(peakedFleet({ groups: 9, each: 1 }));
  const { result } = await cluster(longCsv(Object.fromEntries(range(17).map((i) => [`s${i}`, shapes[i % 9]]))), {
    k: 10,
  });
  expect(result).toMatchObject({ k: 9, warnings: [expect.stringMatching(/10.* 9 /)] });
});

it("clusters series of 6, 11 and 3 points at irregular times", async () => {
  const times = { a: [0, 1, 5, 6, 14, 20], b: [3, 4, 6, 7, 8, 11, 12, 15, 16, 19, 23], c: [2, 9, 21] };
  const rows = Object.entries(times).flatMap(([id, hours]) =>
    hours.map((hour) => `${id},${(START + hour * HOUR) / 1000},${id === "b" ? -hour : hour}`),
  );
  const { space } = await cluster(csv(rows), { k: 2, features: "raw" });
  expect(await foundGroups(space)).toEqual(["a c", "b"]);
});

it.each(["1970-01-01T00:00:00Z", "2099-01-01T00:00:00Z"])(
  "names a stray point at %s and goes on without it",
  async (time) => {
    const fleet = peakedFleet();
    const { space, result } = await cluster(csv([...longRows(fleet), `g0-1,${time},5`]), { k: 3 });
    expect(result.chosen.align).toBe("window");
    expect(await space.query("SELECT series_id, text FROM rejects")).toEqual([{ series_id: "g0-1", text: time }]);
    expect(await foundGroups(space)).toEqual(trueGroups(fleet));
  },
);

it("refuses a shared window that one stray series would stretch over decades", async () => {
  const content = csv([...longRows(peakedFleet()), "lost,1970-01-01,5"]);
  await expect(cluster(content, { align: "window" })).rejects.toThrow(/1970-01-01T00:00:00Z \("lost"\)/);
});

it("sets aside a chunk that covers too little, and a series with no values, by name", async () => {
  const { space, result } = await cluster("id,t0,t1,t2,t3,t4\na,1,2,3,4,5\nb,,4,3,2,1\nc,1,,,,2\nd,,,,,\n", {
    align: "window",
    step: "1m",
  });
  expect(result).toMatchObject({ series: 2, points: 9, rejected: 2 });
  expect((await space.query("SELECT series_id, reason FROM rejects ORDER BY 1")).map(Object.values)).toEqual([
    ["c", "the coverage is below --min-coverage"],
    ["d", "the series has no values"],
  ]);
});
