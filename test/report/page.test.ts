import { chmodSync, existsSync, readFileSync, statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { afterAll, describe, expect, it, onTestFinished } from "vitest";
import { demoCsv } from "../../cli/demo-fleet.ts";
import { CHROMIUM, launchChromium } from "../../scripts/chromium.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { csv, HOUR, longCsv, longRows, peakedFleet, range, rowsCsv, START } from "../support/fleets.ts";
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
  it("tells the demo's story: its kinds, its planted incidents, and what to look at", async () => {
    const page = await open(await reportOn(demoCsv(), { chunk: "1d" }));
    const [kinds, happened, first] = await texts(page, ".overview .card");
    expect(kinds).toMatch(/1,575 days of 225 series fall into 5 clusters.*Busy by day/s);
    expect(happened).toMatch(/4 incidents.*2026-03-04 06:00.*12 series.*r07/s);
    expect(first).toContain("web-007");
    const incidents = (await texts(page, ".incidents summary")).sort();
    expect(incidents).toEqual(
      [/03-04 06:00.*r07/, /03-05 01:.*web-007/, /03-06 0[0-2]:.*backup-013/, /03-07 08:00.*video-021/].map((pattern) =>
        expect.stringMatching(pattern),
      ),
    );
    expect(await page.locator("#clusters .card").first().textContent()).toMatch(/High 09:00–17:\d0.*role web/s);

    // A web host idles at 8 to 18%, and its work adds 30 to 55.
    expect(await tipOf(page, page.locator("#clusters .chart > svg").first())).toMatch(
      /^1[12]:\d\d\nMedian: 5\d(\.\d)?%\n10–90%/,
    );
    await page.getByText("How well the clusters separate").click();
    expect(await tipOf(page, page.locator("#clusters .dot.ink").first())).toContain("k = 5, chosen");

    await page.fill("#search", "WEB-007");
    expect(await texts(page, "#matches .id")).toEqual(["web-007"]);
    expect(await tipOf(page, page.locator("#matches i").first())).toBe("web-007, 2026-03-02\nCluster 0: Busy by day");
    await page.fill("#search", "rack=r07");
    expect(await page.textContent("#tally")).toBe("12 found.");
    await page.fill("#search", "");
    await page.selectOption("#filter", { label: "Rising through the day" });
    await page.fill("#search", "web");
    expect(await page.textContent("#tally")).toBe("Nothing matches.");
  });

  describe("of hosts with two metrics", () => {
    // Hosts 0 to 5 work by day and 6 to 11 by night. The memory of every other one grows. Host 3 is pinned for a while.
    const random = seededRandom(1);
    const rows = range(12).flatMap((n) =>
      range(14 * 24).map((t) => {
        const isBusy = (t + (n < 6 ? 15 : 2)) % 24 < 8;
        const cpu = n === 3 && t >= 218 && t < 222 ? 99 : 10 + 40 * isBusy + gaussian(random);
        const memory = 4e9 + (n % 2) * 1e7 * t + 1e7 * gaussian(random);
        return `host-${n},=r${n % 3},${new Date(START + t * HOUR).toISOString()},${cpu.toFixed(1)},${Math.round(memory)}`;
      }),
    );
    const openHosts = async (options) =>
      open(await reportOn(csv(rows, "host,rack,time,cpu_pct,memory_bytes"), { id: ["host"] }), options);

    it("has a section for each, in its unit, and opens an incident by keyboard or from the first screen", async () => {
      const page = await openHosts();
      expect(await texts(page, "h2")).toEqual(expect.arrayContaining(["Incidents", "cpu_pct", "memory_bytes"]));
      expect(await page.textContent("#clusters")).toMatch(/A typical weekday.*40%/s);
      expect(await texts(page, "#clusters-2 .chart text")).toContain("GB");
      const heights = await page
        .locator("#clusters .heat canvas")
        .evaluateAll((all) => all.map(({ height }) => height));
      expect(heights).toEqual([6, 6]);

      const chart = page.locator("#incidents details .chart > svg").first();
      expect(await chart.isVisible()).toBe(false);
      await page.locator(".overview a[href^='#incident-']").first().click();
      expect(await chart.getAttribute("data-readings")).toMatch(/Observed: 99%\nExpected: (9|1\d)(\.\d+)?%/);
      expect(await chart.isVisible()).toBe(true);
      await page.locator("#incidents summary").first().press("Enter");
      expect(await chart.isVisible()).toBe(false);
    });

    it("finds a host, shows it beside its cluster, and lists and downloads a cluster's members", async () => {
      const page = await openHosts({ viewport: { width: 360, height: 700 } });
      await page.fill("#search", "host-7");
      expect(await page.locator("#detail .curve").count()).toBe(2);
      expect((await texts(page, "#detail .siblings li")).sort()).toEqual([
        "cpu_pct Busy at night",
        "memory_bytes Rising over time",
      ]);
      expect(await overflow(page)).toBe(0);

      await page.locator(".card", { hasText: "Rising over time" }).getByText("6 series").press("Enter");
      expect(await page.textContent("#tally")).toBe("6 found.");
      const [download] = await Promise.all([page.waitForEvent("download"), page.press("#download", "Enter")]);
      const [header, ...lines] = readFileSync(await download.path(), "utf8")
        .trimEnd()
        .split("\n");
      expect(header).toBe("series_id,metric,chunk_start,cluster,name,attributes");
      expect(lines.map((line) => line.replace(/,\d+,/, ",N,")).sort()).toEqual(
        [1, 3, 5, 7, 9, 11]
          .map((n) => `"host-${n}|memory_bytes","memory_bytes","",N,"Rising over time","rack==r${n % 3}"`)
          .sort(),
      );
    });
  });

  it("draws a calendar of one series' days", async () => {
    const load = range(8 * 168).map((t) => 10 + 30 * Number(t % 24 === (t % 168 < 120 ? 9 : 20)));
    const page = await open(await reportOn(longCsv({ load }), { chunk: "1d", k: 2 }));
    const paths = await page.locator(".years path").evaluateAll((all) => all.map((path) => path.getAttribute("d")));
    const rowsOf = (path) => [...new Set(path.match(/(?<= )\d/g))].join("");
    expect(paths.map(rowsOf)).toEqual(["01234", "56"]);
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
    await page.fill("#search", ids[1]);
    const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
    expect(readFileSync(await download.path(), "utf8")).toContain(`\n"'=1+1",`);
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
    expect(await page.textContent(".overview")).toContain("1 of the model's 3 clusters");
    expect(await texts(page, "#clusters td.number + .number")).toEqual(["0", "0"]);
  });

  it("of a hundred metrics stays under 3 MB, and has a section for each", async () => {
    const curves = Object.values(peakedFleet({ groups: 3, each: 3, length: 300 }));
    const rows = curves.flatMap((values, n) =>
      values.map(
        (value, t) =>
          `h${n},${new Date(START + t * HOUR).toISOString()},${range(100).map((m) => (value + m).toFixed(2))}`,
      ),
    );
    const result = await reportOn(csv(rows, `host,time,${range(100).map((m) => `load_${m}x`)}`), {
      by: "metric",
      k: 3,
      detect: "none",
      restarts: 1,
    });
    expect(statSync(result.report).size).toBeLessThan(3e6);
    expect(await (await open(result)).locator("section[id^=clusters]").count()).toBe(100);
  });

  it("stays under 3 MB, says what is a sample, and gives queries that work", async () => {
    const many = Object.entries(peakedFleet({ groups: 30, each: 100, length: 512, noise: 0.5 }));
    const content = rowsCsv(
      Object.fromEntries(many.map(([id, values]) => [id.padEnd(250, "é"), values.map((value) => value.toFixed(1))])),
    );
    const result = await reportOn(content, { k: 30, features: "shape", restarts: 1 });
    expect(statSync(result.report).size).toBeLessThan(3e6);
    const page = await open(result);
    expect(await page.textContent("#series")).toMatch(/hold a sample: [\d,]+ of 3,000 series/);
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
