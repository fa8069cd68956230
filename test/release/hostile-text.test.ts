import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { run } from "../../cli/library.ts";
import { csv, longCsv, longRows, peakedFleet } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

const TEXTS = [
  `'); DROP VIEW runs; --`,
  `a"b`,
  "../../up",
  "\x1b[2J\x07",
  "__proto__",
  "two\nlines",
  "$array",
  "%s {x} \\",
  "é😀",
];
const cell = (text) => `"${text.replaceAll('"', '""')}"`;

it("keeps ids, column names and attributes as they were written", async () => {
  const space = workspace();
  const rows = longRows(Object.fromEntries(TEXTS.map((text, i) => [cell(text), [i, 1, 5]]))).map(
    (row) => `${row},${TEXTS.map(cell)}`,
  );
  const file = space.file(`it's "a" [file]; --.csv`, csv(rows, `id,time,value,${TEXTS.map(cell)}`));
  const { stdout, status } = space.cli([
    "run",
    file,
    "--id",
    "id",
    "--k",
    "9",
    "--where",
    `${cell(TEXTS[0])} IS NOT NULL AND "a""b" <> ''`,
  ]);
  expect(status).toBe(0);
  expect(stdout).not.toContain("\x1b");
  const found = await space.query("SELECT series_id, attributes FROM assignments");
  expect(found.map((row) => row.series_id).sort()).toEqual(TEXTS.toSorted());
  expect(Object.entries(found[0].attributes).sort()).toEqual(TEXTS.map((text) => [text, text]).sort());
  expect(readdirSync(space.folder)).toHaveLength(2);
});

it("works in a store whose path has quotes and pattern characters", async () => {
  const space = workspace();
  const store = join(space.folder, `it's [a] *store? job=x`);
  await run(space.file("f.csv", longCsv(peakedFleet())), { store, k: 3 });
  expect(
    JSON.parse(space.cli(["query", "SELECT DISTINCT job FROM clusters", "--json", "--store", store]).stdout),
  ).toEqual([{ job: "default" }]);
});

it.each(["..", "../x", "a/b", "a'b", "a\nb", ".hidden", ""])("refuses the job name %j", async (job) => {
  const space = workspace();
  await expect(space.run(space.file("f.csv", longCsv(peakedFleet())), { job })).rejects.toThrow(
    "A job cannot be named",
  );
  expect(existsSync(space.store)).toBe(false);
});

describe("users' SQL", () => {
  const expressions = (secret, out) => [
    `(SELECT count(*) FROM read_text('${secret}')) > 0`,
    `EXISTS (FROM '${secret}')`,
    `true); COPY (SELECT 1) TO '${out}'; SELECT (true`,
    `true; COPY (SELECT 1) TO '${out}'`,
    `true FROM read_csv('${secret}')`,
    "true; LOAD json",
    "true) OR (true",
    "getenv('HOME') <> ''",
  ];

  it.each(["where", "having", "derive"])("cannot reach a file or an extension through --%s", async (flag) => {
    const space = workspace();
    const [file, secret, out] = [
      space.file("f.csv", longCsv(peakedFleet({ each: 2 }))),
      space.file("secret.csv", "a\n1\n"),
      join(space.folder, "out.csv"),
    ];
    for (const sql of expressions(secret, out)) {
      await expect(space.run(file, { [flag]: flag === "derive" ? [`x=${sql}`] : sql }), sql).rejects.toMatchObject({
        name: "InputError",
      });
    }
    expect(existsSync(out)).toBe(false);
  });

  it("can only read the tables through query", async () => {
    const space = workspace();
    const [secret, out] = [space.file("secret.csv", "a\n1\n"), join(space.folder, "out.csv")];
    const statements = [
      `FROM '${secret}'`,
      `COPY (SELECT 1) TO '${out}'`,
      `EXPLAIN ANALYZE COPY (SELECT 1) TO '${out}'`,
      `COPY (SELECT 1) TO '${out}'; SELECT 1`,
      "SET enable_external_access = true",
      `ATTACH '${out}'`,
      "LOAD json",
    ];
    for (const sql of statements) await expect(space.query(sql), sql).rejects.toMatchObject({ name: "InputError" });
    expect(existsSync(out)).toBe(false);
  });
});
