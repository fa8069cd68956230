import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { eng } from "stopword";
import { expect, it } from "vitest";
import { frequentSets } from "../../shared/tasks/cluster/explain/attributes/fp-growth.ts";
import { boundedTexts, mergeTexts } from "../../shared/tasks/cluster/explain/attributes/texts.ts";
import { csv, range } from "../support/fleets.ts";
import { DATA, data, workspace } from "../support/workspace.ts";

/** Counts every subset of every text. */
function bruteForce(texts, minCount, maxSize) {
  const counts = new Map();
  const visit = (words, prefix, size) =>
    words.forEach((word, i) => {
      counts.set(prefix + word, (counts.get(prefix + word) ?? 0) + 1);
      if (size < maxSize) visit(words.slice(i + 1), `${prefix}${word} `, size + 1);
    });
  for (const words of texts) visit([...new Set(words)].sort(), "", 1);
  return [...counts].flatMap(([items, count]) => (count >= minCount ? `${items}: ${count}` : [])).sort();
}

const listed = (rows) => rows.map(({ items, count }) => `${items}: ${count}`).sort();

it("counts what brute force counts", () => {
  const check = (texts, minCount, maxSize) => {
    const found = frequentSets(texts, { minCount, maxSize, maxSets: 1000 });
    expect(listed(found.map(({ items, count }) => ({ items: items.toSorted().join(" "), count })))).toEqual(
      bruteForce(texts, minCount, maxSize),
    );
  };
  const [texts, small] = [fc.array(fc.uniqueArray(fc.nat(8)), { maxLength: 40 }), fc.integer({ min: 1, max: 6 })];
  fc.assert(fc.property(texts, small, small, check), { seed: 1, numRuns: 200 });
});

it("lower-cases, drops stop words, and puts the distinctive words into the description", async () => {
  const space = workspace();
  const rows = range(60).map((i) => (i % 2 ? `1,"The Wine, of ripe CHERRY cherry."` : "90,a wine with oak"));
  const file = space.file("t.csv", csv(rows, "price,note"));
  await space.run(file, { layout: "table", value: ["price"], k: 2, terms: "NOTE", maxWords: 2, stopWords: ["Ripe"] });
  expect(listed(await space.query("SELECT items, count FROM itemsets"))).toEqual(
    ["cherry wine", "cherry", "oak wine", "oak", "wine", "wine"].map((items) => `${items}: 30`),
  );
  const descriptions = (await space.query("SELECT description FROM clusters")).map((row) => row.description);
  expect(descriptions.map((text) => /cherry|oak/.exec(text)?.[0]).sort()).toEqual(["cherry", "oak"]);
  await expect(space.run(file, { layout: "table", value: ["price"], terms: "notes" })).rejects.toThrow(
    'Did you mean "note"?',
  );
});

it("samples the same texts however too many are merged", () => {
  const texts = range(200).map((i) => [0, ((i * 37) % 200) / 200, "ten chars."]);
  const parts = [texts.slice(0, 20), texts.slice(20, 150), texts.slice(150)].map((some) => boundedTexts(some, 1, 2000));
  expect(parts.reduce((a, b) => mergeTexts(a, b, 2000))).toEqual({
    rate: 0.25,
    characters: 50 * 30,
    members: texts.filter(([, lot]) => lot < 0.25),
  });
});

it.skipIf(!DATA)("counts what brute force counts in the reviews of Pinot Noir", async () => {
  const [space, file] = [workspace(), data("wine/wine_descriptions.csv.gz")];
  const settings = { layout: "table", value: ["points"], where: "variety = 'Pinot Noir'", k: 2 };
  await space.run(file, { ...settings, terms: "description", minSupport: 0.03, shardPoints: 300_000 });
  const lines = gunzipSync(readFileSync(file)).toString().split("\n");
  const members = await space.query("SELECT cluster, series_id FROM assignments");
  expect(members).toHaveLength(1736);
  for (const cluster of [0, 1]) {
    const texts = members
      .filter((member) => member.cluster === cluster)
      .map(({ series_id }) => /("(?:[^"]|"")*"|[^,]*)\r?$/.exec(lines[series_id.split(":")[1] - 1])[1])
      .map((text) =>
        text
          .toLowerCase()
          .replaceAll("’", "'")
          .split(/--+|[^\p{L}\p{N}'-]+/u),
      )
      .map((words) => words.map((word) => word.replace(/^['-]+|['-]+$/g, "")))
      .map((words) => words.filter((word) => word && !eng.includes(word)));
    const found = listed(await space.query(`SELECT items, count FROM itemsets WHERE cluster = ${cluster}`));
    expect(found.length).toBeGreaterThan(300);
    // No set is commoner than its words, and the rare ones would make millions of subsets.
    const least = 0.03 * texts.length;
    const common = new Set(bruteForce(texts, least, 1).map((entry) => entry.split(":")[0]));
    const shorter = texts.map((words) => words.filter((word) => common.has(word)));
    expect(found).toEqual(bruteForce(shorter, least, 3));
  }
});
