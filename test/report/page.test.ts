import { chmodSync, existsSync, readFileSync, statSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { demoCsv } from "../../cli/demo-fleet.ts";
import { correlate, explain, forecast, levels, windows } from "../../cli/library.ts";
import { gaussian, seededRandom } from "../../shared/math/random.ts";
import { AT, OUTAGE } from "../causes/support.ts";
import { csv, HOUR, longCsv, longRows, peakedFleet, range, rowsCsv, START } from "../support/fleets.ts";
import { during, fleetCsv } from "../support/incidents.ts";
import { workspace } from "../support/workspace.ts";
import { drawAll, expectAccessible, expectSound, hasChromium, texts, tipOf, useChromium } from "./browser.ts";

const open = useChromium();

async function reportOn(content, settings) {
  const space = workspace();
  return { space, ...(await space.run(space.file("f.csv", content), settings)) };
}

const PHONE = { viewport: { width: 390, height: 700 } };
const names = (page) => texts(page, "#find tbody td:first-child");
const title = (page) => page.locator("#view h2").textContent();

async function downloadFrom(page, within) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.locator(within).getByText("as CSV").press("Enter"),
  ]);
  return readFileSync(await download.path(), "utf8");
}

describe.skipIf(!hasChromium)("the report", () => {
  it("tells the demo's story: its kinds, its planted incidents, and what to look at", async () => {
    const result = await reportOn(demoCsv(), { chunk: "1d" });
    const [kinds, happened, first] = await texts(await open(result, { javaScriptEnabled: false }), ".overview .card");
    expect(kinds).toMatch(/1,575 days of 225 series fall into 5 clusters.*Busy by day/s);
    expect(happened).toMatch(/4 incidents.*2026-03-04 06:00.*12 series.*r07/s);
    expect(first).toContain("web-007");

    const page = await open(result);
    expect((await texts(page, ".incidents li")).sort()).toEqual(
      [/03-04 06:00.*r07/, /03-05 01:.*web-007/, /03-06 0[0-2]:.*backup-013/, /03-07 08:00.*video-021/].map((pattern) =>
        expect.stringMatching(pattern),
      ),
    );
    // A web host idles at 8 to 18%, and its work adds 30 to 55.
    expect(await tipOf(page, page.locator("#clusters .chart").first())).toMatch(/^1[01]:\d\d\nMedian: 5\d(\.\d)?%/);
    await page.getByText("How well the clusters separate").click();
    expect(await tipOf(page, page.locator("#clusters .dot.ink").first())).toContain("k = 5, chosen");

    await page.fill("[name=from]", "2026-03-05");
    await page.fill("[name=to]", "2026-03-06");
    await page.reload();
    expect((await texts(page, ".incidents li")).join()).toMatch(/^(?!.*(r07|video))(?=.*web-007)(?=.*backup-013)/);

    await page.fill("[name=find]", "rack=r07");
    expect(await page.textContent("#find .tally")).toBe("12 found.");
    await page.getByText("These on one time axis").click();
    await expect.poll(() => page.locator("#view .stack > div").count()).toBe(12);
    await page.goBack();
    await page.selectOption("[name=cluster]", { label: "Rising through the day" });
    await page.fill("[name=find]", "WEB-007");
    expect(await names(page)).toEqual([]);
    await page.getByText("Drop the filters").click();
    await expect.poll(() => names(page)).toEqual(["web-007 cpu_pct"]);
    expect(await tipOf(page, page.locator(".cells i").first())).toBe("2026-03-02\nCluster 0: Busy by day");
    await expectAccessible(page);

    // The link is to one day, which the view names and draws. Back returns to the same place.
    const link = page.locator("#changes h3 a").first();
    await link.scrollIntoViewIfNeeded();
    const top = await page.evaluate(() => scrollY);
    await link.click();
    expect(await page.textContent("#view")).toMatch(/web-007.*On 2026-03-05: in .*2026-03-05 · change score/s);
    await expectAccessible(page);
    await page.goBack();
    await expect.poll(() => page.evaluate(() => scrollY)).toBe(top);

    await page.fill("[name=find]", "");
    await page.locator("#find").getByText("Show more").press("Enter");
    expect(await page.evaluate(() => document.activeElement.sectionRowIndex)).toBe(15);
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

    it("has a section for each, in its unit, and opens an incident by keyboard", async () => {
      const page = await openHosts({ colorScheme: "dark" });
      await expectAccessible(page);
      expect(await texts(page, "h2")).toEqual(expect.arrayContaining(["Incidents", "cpu_pct", "memory_bytes"]));
      expect(await texts(page, "#clusters-2 .chart text")).toContain("GB");
      const heights = await page.locator("#clusters canvas").evaluateAll((all) => all.map(({ height }) => height));
      expect(heights).toEqual([6, 6]);

      await page.locator(".incidents a").first().press("Enter");
      expect(await tipOf(page, page.locator("#view .dot.alert"))).toMatch(/to 99%, expected (9|1\d)(\.\d+)?%/);
      await expectAccessible(page);
    });

    it("gives each host a kind, which leads to its members' metrics, and prints on white with each incident's chart", async () => {
      const page = await openHosts({ colorScheme: "dark" });
      expect((await texts(page, ".overview .card"))[0]).toContain("12 entities fall into 4 kinds, across 2 metrics.");
      const kind = page.locator("#kinds .card", { hasText: /Busy at night.*Rising over time/s });
      await kind.getByText("Its members").click();
      expect(await kind.locator("details a").allTextContents()).toEqual(["host-7", "host-9", "host-11"]);
      await kind.locator("details a").last().click();
      await expect.poll(() => title(page)).toBe("host-11");
      await page.goBack();

      const paper = () => page.evaluate("getComputedStyle(document.querySelector('.card')).backgroundColor");
      expect(await paper()).toBe("rgb(26, 30, 39)");
      await page.emulateMedia({ media: "print" });
      await drawAll(page);
      await page.waitForSelector(".incidents .line.ink");
      expect([await page.isVisible("[name=find]"), await paper()]).toEqual([false, "rgb(255, 255, 255)"]);
    });

    it("on a phone shows a host's metrics together, lists and downloads a cluster, and follows a tap", async () => {
      const page = await openHosts({ ...PHONE, hasTouch: true });
      await page.locator("#clusters canvas").first().tap();
      expect(await title(page)).toMatch(/^host-\d+ cpu_pct$/);
      await page.goBack();

      await page.fill("[name=find]", "host-7");
      await page.getByText("All metrics of host-7").click();
      await expect
        .poll(() => texts(page, "#view .track a:first-child"))
        .toEqual(["host-7 cpu_pct", "Busy at night", "host-7 memory_bytes", "Rising over time"]);
      await expectAccessible(page);

      await page.locator("#view").getByText("Rising over time").click();
      const [header, ...lines] = (await downloadFrom(page, "#view")).trimEnd().split("\n");
      expect(header).toBe("\ufeffseries_id,metric,chunk_start,cluster,name,outlier_score,attributes");
      expect(lines.map((line) => line.replace(/,-?[\d.]+,/g, ",N,")).sort()).toEqual(
        [1, 3, 5, 7, 9, 11]
          .map((n) => `"host-${n}|memory_bytes","memory_bytes","",N,"Rising over time",N,"rack==r${n % 3}"`)
          .sort(),
      );
      await expectSound(page);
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
      await page.fill("[name=find]", id);
      await page.locator("#find td a").first().click();
      await expect.poll(() => title(page)).toBe(id);
      await page.goBack();
    }
    expect([await page.locator("script").count(), await page.locator("img").count()]).toEqual([2, 0]);
    await page.fill("[name=find]", ids[1]);
    expect(await downloadFrom(page, "#find")).toContain(`\n"'=1+1",`);
    const { stdout } = result.space.cli(["query", "SELECT series_id FROM assignments", "--format", "csv"]);
    expect(stdout.split("\n")).toEqual(expect.arrayContaining(["'=1+1", ids[0]]));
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
    [
      "long names",
      longCsv(Object.fromEntries(Object.entries(fleet).map(([id, values]) => [id.padStart(90, "x"), values]))),
      { chunk: "12h" },
      /x{80}g\d-\d/,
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
    const page = await open(await reportOn(content, settings), PHONE);
    expect(await page.textContent("main")).toMatch(expected);
    await expectSound(page);
    await page.locator("#find td a").first().click();
    await page.waitForSelector("#view h2");
    await expectSound(page);
  });

  it.each([
    ["correlate", correlate, {}, /rise and fall together/],
    ["explain", explain, { at: AT }, /pg-0 moved first/, OUTAGE],
    ["forecast", forecast, { horizon: "6h" }, /95% band/],
    ["levels", levels, {}, /at middle/],
    ["windows", windows, { every: "3h" }, /Percentiles over time/],
  ])(
    "of %s draws its charts, fits a phone and is accessible",
    async (_, task, settings, expected, content = longCsv(fleet)) => {
      const { file, store } = workspace();
      const page = await open(await task(file("f.csv", content), { store, workers: 1, ...settings }), PHONE);
      expect(await page.textContent("main")).toMatch(expected);
      await expectAccessible(page);
      expect(await page.locator(".chart .line").count()).toBeGreaterThan(0);
    },
  );

  it("of correlate leads from a name in its heat map to that series' pairs, also after a reload", async () => {
    const { file, store } = workspace();
    const page = await open(await correlate(file("f.csv", longCsv(fleet)), { store, workers: 1 }));
    await page.locator(".heat").getByText("g1-3").click();
    await page.reload();
    const rows = await texts(page, "#pairs tbody tr");
    expect(rows.length).toBeGreaterThan(6);
    expect(rows.filter((row) => !row.includes("g1-3"))).toEqual([]);
  });

  it("of a later run leads with what is new, however strong the known was, and filters by state", async () => {
    const { file, run } = workspace();
    const edit = (host, hour, value) => {
      if (host === 1 && during(hour, 10 * 24, 3)) return value + 400;
      if (host === 2 && during(hour, 14 * 24 + 6, 3)) return value + 60;
    };
    const runTo = (day) => run(file("f.csv", fleetCsv({ hosts: 6, to: 24 * day, edit })), { k: 1, features: "raw" });
    await runTo(14);
    const page = await open(await runTo(15));
    expect((await texts(page, ".overview .card"))[1]).toMatch(/1 new, 1 resolved.*new.*host-02.*resolved.*host-01/s);
    await page.locator(".overview").getByText("1 resolved").first().click();
    await expect.poll(() => texts(page, ".incidents li")).toEqual([expect.stringMatching(/host-01.* resolved/)]);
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

  it("says what is a sample, finds the names that it prints, and gives queries that run as printed", async () => {
    const many = Object.entries(peakedFleet({ groups: 3, each: 2000, length: 12 }));
    const content = rowsCsv(Object.fromEntries(many.map(([id, values]) => [id.padEnd(500, "é"), values])));
    const result = await reportOn(content, { k: 3, features: "raw", restarts: 1 });
    expect(statSync(result.report).size).toBeLessThan(1e7);
    const page = await open(result);
    expect(await page.textContent("#find")).toMatch(/Download [\d,]+ of the 6,000 series.*holds a sample/s);
    for (const name of await texts(page, "#clusters .caption a")) {
      await page.fill("[name=find]", name);
      expect((await names(page))[0]).toBe(name);
    }
    await page.locator("#clusters h3 a").first().click();
    await page.waitForSelector("#view .note code");
    for (const sql of await texts(page, ".note code")) expect(await result.space.query(sql)).not.toEqual([]);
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
