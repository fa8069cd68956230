import { chmodSync, existsSync, readFileSync, statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { afterAll, describe, expect, it, onTestFinished } from "vitest";
import { demoCsv } from "../../cli/demo-fleet.ts";
import { CHROMIUM, launchChromium } from "../../scripts/chromium.ts";
import { csv, longCsv, longRows, peakedFleet, range, rowsCsv } from "../support/fleets.ts";
import { workspace } from "../support/workspace.ts";

// Without Chromium the tests of the page are skipped, except in CI.
const browser = CHROMIUM || process.env.CI ? await launchChromium() : undefined;
afterAll(() => browser?.close());

/** Opens a report, and fails the test on any error, dialog or request besides that for the file. */
async function open({ report }, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, ...options });
  const url = pathToFileURL(report).href;
  const troubles = [];
  for (const event of ["console", "pageerror", "dialog"])
    page.on(event, (what) => troubles.push(`${event}: ${what.text?.() ?? what}`));
  page.on("request", (request) => request.url() === url || troubles.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(url);
  expect((await page.innerHTML("main")).match(/.{0,40}(NaN|undefined|Infinity|\[object)/)?.[0]).toBeUndefined();
  return page;
}

async function reportOn(content, settings) {
  const space = workspace();
  return { space, ...(await space.run(space.file("f.csv", content), settings)) };
}

const texts = (page, selector) => page.locator(selector).allTextContents();
const overflow = (page) => page.evaluate("document.documentElement.scrollWidth - innerWidth");

async function tipOf(page, target) {
  await target.scrollIntoViewIfNeeded();
  await expect.poll(() => target.hover({ force: true }).then(() => page.isVisible("#tip"))).toBe(true);
  return page.textContent("#tip");
}

describe.skipIf(!browser)("the report", () => {
  it("tells the demo's story, and its search and tooltips work", async () => {
    const page = await open(await reportOn(demoCsv(), { chunk: "1d" }));
    expect(await page.textContent(".findings")).toMatch(
      /1,575 days of 225 series fall into 5 clusters.*3 of 225 series changed/s,
    );
    expect(await texts(page, "#changes h3")).toEqual(["web-007", "video-021", "backup-013"]);
    expect(await texts(page, "#outliers h3")).toContain("backup-013");
    expect(await page.locator("#clusters .card").first().textContent()).toMatch(
      /560 days.*peaks 09:00–17:00.*role web/s,
    );

    expect(await tipOf(page, page.locator("#clusters .chart > svg").first())).toMatch(
      /^1[12]:\d\d\nMedian: 1\.\d+\n10–90%/,
    );
    expect(await tipOf(page, page.locator("#how-many-clusters .dot.ink").first())).toContain("k = 5, chosen");
    expect(await tipOf(page, page.locator("#map .dot.alert").last())).toContain("outlier score");

    await page.fill("#search", "WEB-007");
    expect(await texts(page, "#matches .id")).toEqual(["web-007"]);
    expect((await texts(page, "#matches i")).join("")).toBe("0002000");
    expect(await tipOf(page, page.locator("#matches .marked"))).toMatch(/^web-007, 2026-03-05\nCluster 2: peaks 02:00/);
    await page.fill("#search", "");
    await page.selectOption("#filter", "4");
    expect(await page.textContent("#tally")).toBe("20 found.");
    await page.fill("#search", "web");
    expect(await page.textContent("#tally")).toBe("Nothing matches.");
  });

  it("keeps ids and attributes that look like code as text, as does query --format csv", async () => {
    const ids = ["<script>alert(1)</script>", "=1+1", '"><img src=x onerror=alert(1)>', "</script><!--"];
    const curves = Object.values(peakedFleet({ groups: 2, each: 20 }));
    const rows = curves.map(
      (values, i) =>
        `"${(ids[i] ?? `s${i}`).replaceAll('"', '""')}",${i < 20 ? "<b>bold" : "plain"},${i === 0 ? range(24).map((t) => t % 2) : values}`,
    );
    const result = await reportOn(csv(rows, `id,<i>tag,${range(24).map((t) => `t${t}`)}`), { k: 2, id: ["id"] });
    const page = await open(result);
    expect(await page.textContent("#outliers h3")).toBe(ids[0]);
    expect((await texts(page, ".traits")).join()).toContain("<i>tag <b>bold");
    for (const id of ids) {
      await page.fill("#search", id);
      expect((await texts(page, "#matches .id"))[0]).toBe(id);
    }
    expect([await page.locator("script").count(), await page.locator("img").count()]).toEqual([2, 0]);
    const { stdout } = result.space.cli(["query", "SELECT series_id FROM assignments", "--format", "csv"]);
    expect(stdout.split("\n")).toEqual(expect.arrayContaining(["'=1+1", ids[0]]));
  });

  it("follows the colour scheme, fits a phone, and prints on white", async () => {
    const named = Object.entries(peakedFleet({ length: 72 })).map(([id, values]) => [id.padEnd(90, "x"), values]);
    const result = await reportOn(longCsv(Object.fromEntries(named)), { chunk: "1d" });
    const page = await open(result, { viewport: { width: 360, height: 700 }, colorScheme: "dark" });
    const paper = () => page.evaluate("getComputedStyle(document.querySelector('.card')).backgroundColor");
    expect([await overflow(page), await paper()]).toEqual([0, "rgb(26, 30, 39)"]);
    await page.emulateMedia({ media: "print" });
    expect([await page.isVisible("#search"), await paper()]).toEqual([false, "rgb(255, 255, 255)"]);
  });

  const fleet = peakedFleet({ each: 8 });
  const records = [...range(60).map((i) => `${(i % 2) * 50 + (i % 7)},k${i % 2}`), "900,k0"];
  it.each([
    ["a hierarchy", longCsv(fleet), { method: "hierarchical", k: 3 }, /All merges of the 24 members/],
    [
      "combined columns",
      csv(
        longRows(fleet).map((row, i) => `${row},${i % 5}`),
        "id,time,cpu,disk",
      ),
      { value: ["cpu", "disk"], combine: true },
      /cpu.*Most typical/s,
    ],
    [
      "a table",
      csv(records, "price,kind"),
      { layout: "table", value: ["price", "kind"], k: 3 },
      /61 records.*price 900 \(usually/s,
    ],
    ["one flat series", longCsv({ a: [1, 1, 1] }), {}, /1 series falls into 1 cluster/],
    [
      "single points",
      longCsv({ a: [1], b: [5], c: [6] }),
      { normalize: "none", k: 2 },
      /3 series fall into 2 clusters/,
    ],
    ["what was set aside", `${longCsv(fleet)}g0-0,soon,1\n`, {}, /1 value was set aside/],
  ])("shows %s", async (_, content, settings, expected) => {
    const page = await open(await reportOn(content, settings), { viewport: { width: 360, height: 700 } });
    expect(await page.textContent("main")).toMatch(expected);
    expect(await overflow(page)).toBe(0);
  });

  it("of a prediction names the clusters that stayed empty", async () => {
    const { space } = await reportOn(longCsv(fleet), { k: 3 });
    const page = await open(await space.predict(space.file("new.csv", longCsv({ a: fleet["g1-0"] }))));
    expect(await page.textContent(".findings")).toContain("1 of the model's 3 clusters");
    expect(await texts(page, "#clusters td.number")).toEqual(["0", "0"]);
  });

  it("stays under 3 MB, says what is a sample, and gives queries that work", async () => {
    const many = Object.entries(peakedFleet({ groups: 30, each: 100, length: 512, noise: 0.5 }));
    const content = rowsCsv(
      Object.fromEntries(many.map(([id, values]) => [id.padEnd(250, "é"), values.map((value) => value.toFixed(1))])),
    );
    const result = await reportOn(content, { k: 30, features: "shape", restarts: 1 });
    expect(statSync(result.report).size).toBeLessThan(3e6);
    const page = await open(result);
    expect(await page.textContent("#series")).toMatch(/This page holds a sample: [\d,]+ of 3,000 series/);
    const queries = await texts(page, ".note code");
    expect(queries.length).toBeGreaterThan(1);
    for (const sql of queries) expect(await result.space.query(sql.replace("…", "g1-"))).not.toEqual([]);
  });
});

describe("the report command", () => {
  it("prints the newest report's path, or that of --run, and opens it", async () => {
    const { space, runId, report } = await reportOn(longCsv(peakedFleet({ each: 3 })), { k: 3 });
    const newest = await space.run(space.file("g.csv", longCsv(peakedFleet({ each: 2 }))), { job: "other" });
    expect(space.cli(["report"]).stdout).toBe(`${newest.report}\n`);
    expect(space.cli(["report", "--job", "default"]).stdout).toBe(`${report}\n`);

    const [opener, seen] = [
      space.file("opener", '#!/bin/sh\necho "$1" > part; mv part seen\n'),
      `${space.folder}/seen`,
    ];
    chmodSync(opener, 0o755);
    space.cli(["report", "--run", runId, "--open"], { env: { ...process.env, BROWSER: opener } });
    await expect.poll(() => existsSync(seen) && readFileSync(seen, "utf8"), { timeout: 10_000 }).toBe(`${report}\n`);
  });

  it("says when there is none", () => {
    expect(workspace().cli(["report"])).toMatchObject({ status: 2, stderr: expect.stringContaining("no report yet") });
  });
});
