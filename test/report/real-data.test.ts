// The report agrees with itself on public data. What a chart shows is read back from its drawing, by its own axis.

import { mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launch } from "puppeteer-core";
import { afterAll, describe, expect, it } from "vitest";
import { query, run } from "../../cli/library.ts";
import { FIREFOX } from "../../scripts/browsers.ts";
import { DATA, data } from "../support/workspace.ts";
import { hasChromium, texts, tipOf, useChromium, visit } from "./browser.ts";

const store = mkdtempSync(join(tmpdir(), "seriesflock-test-"));
const INPUTS = {
  bitbrains: ["bitbrains/week.csv.gz"],
  historian: ["historian/it-data-4metrics.csv.gz"],
  onions: ["trades/onions.csv"],
  grid: ["trades/grid_load.csv.gz", { chunk: "1d" }],
};
const runs = {};
const reportOn = (job) => (runs[job] ??= run(data(INPUTS[job][0]), { store, job, workers: 1, ...INPUTS[job][1] }));

const open = useChromium();
let firefox = null;
async function openInFirefox(result) {
  firefox ??= launch({ browser: "firefox", executablePath: FIREFOX });
  return visit(await (await firefox).newPage(), result);
}
afterAll(async () => {
  await (await firefox)?.close();
  rmSync(store, { recursive: true, force: true });
});

/** Runs in the page. For each address: its title, and for each chart in `within` its words, axis and heights. */
async function readViews({ addresses, within }) {
  const views = [];
  for (const address of addresses) {
    await new Promise((done) => {
      addEventListener("hashchange", done, { once: true });
      location.hash = address;
    });
    // As if they had come into sight.
    for (const chart of within ? document.querySelectorAll(`${within} .chart`) : [])
      chart.dispatchEvent(new Event("seen"));
    const charts = [...(within ? document.querySelectorAll(`${within} .card:has(.chart)`) : [])].map((card) => ({
      name: card.querySelector("h3")?.textContent,
      words: [...card.querySelectorAll(".caption")].map(({ textContent }) => textContent).join(" "),
      unit: card.querySelector(".chart text:not([x])")?.textContent ?? "",
      ticks: [...card.querySelectorAll("text[text-anchor=end]")].map((tick) => [
        tick.textContent,
        tick.getAttribute("y"),
      ]),
      heights: [...card.querySelectorAll(":is(.line, .band):is(.ink, .alert)")].flatMap((path) =>
        path
          .getAttribute("d")
          .match(/(?<=\d )\d+/g)
          .map(Number),
      ),
      dots: [...card.querySelectorAll(".dot")].map((dot) => Number(/,(\d+)/.exec(dot.getAttribute("d"))[1])),
    }));
    views.push({ title: document.querySelector("#view h2")?.textContent, charts });
  }
  return views;
}

const [SUFFIXES, PREFIXES] = [
  { M: 1e6, G: 1e9, T: 1e12 },
  { k: 1e3, M: 1e6, G: 1e9, T: 1e12 },
];
const AMOUNT = String.raw`−?[\d,.]*\d(?:e[-+]\d+)?[MGT]?(?: [kMGT]?B)?`;

function amountOf(text) {
  const [, digits, suffix, prefix] = /(−?[\d,.]+(?:e[-+]\d+)?)([MGT])?%?(?: ([kMGT])B)?/.exec(text);
  return Number(digits.replace("−", "-").replaceAll(",", "")) * (SUFFIXES[suffix] ?? 1) * (PREFIXES[prefix] ?? 1);
}

/** The figure lies between the least and the greatest of some heights, but for its rounding and a pixel. */
function expectOn({ name, words, ticks, unit }, heights, figure) {
  const [[a, atA], [b, atB]] = [ticks[0], ticks.at(-1)].map(([label, y]) => [
    amountOf(`${label} ${unit}`),
    10 * parseFloat(y),
  ]);
  const values = heights.map((height) => a + ((b - a) * (height - atA)) / (atB - atA));
  const slack = Math.abs((10 * (b - a)) / (atB - atA)) + Math.abs(figure) / 200;
  expect(figure, `${name} ${words}`).toBeGreaterThanOrEqual(Math.min(...values) - slack);
  expect(figure, `${name} ${words}`).toBeLessThanOrEqual(Math.max(...values) + slack);
}

const quoted = (words, pattern) => new RegExp(`${pattern} ?(${AMOUNT})`).exec(words)?.[1];

const CASES = [
  ...["bitbrains", "historian", "onions"].map((job) => ["Chromium", job, open]),
  ...(FIREFOX ? [["Firefox", "historian", openInFirefox]] : []),
];

describe.skipIf(!DATA || !hasChromium)("on public data", () => {
  describe.each(CASES)("in %s, the report on %s", (_, job, openIn) => {
    it("draws each incident's named series first, and every figure of an incident or outlier lies on its line", async () => {
      const result = await reportOn(job);
      const page = await openIn(result);
      const sql = `SELECT incident, description FROM incidents WHERE run_id = '${result.runId}' ORDER BY score DESC`;
      // Of a long list, the strongest and an even sample of the rest.
      const incidents = (await query(sql, { store })).filter(
        (_, i, all) => i < 30 || i % Math.ceil(all.length / 80) === 0,
      );
      const addresses = incidents.map(({ incident }) => `incident=${incident}`);
      const views = await page.evaluate(readViews, { addresses, within: "#view" });
      expect(views.map(({ title }) => title)).toEqual(incidents.map(({ description }) => description));
      expect(views.length).toBeGreaterThan(0);
      for (const { title, charts } of views) {
        expect(title).toContain(charts[0].name);
        const verb = /series (spiked|dipped|shifted \w+|went silent|got stuck) together/.exec(title)?.[1] ?? "";
        const first = /: (.*) moved first/.exec(title)?.[1];
        if (first) expect(charts[1].name).toBe(first);
        for (const chart of charts) {
          const isOpenOne = title.includes(`; still going on, ${chart.name} `);
          if (chart.name !== first && !isOpenOne) expect(chart.words).toContain(verb);
          const [seen, usual] = [quoted(chart.words, " (?:to|at)"), quoted(chart.words, "expected")];
          if (seen) expectOn(chart, chart.heights, amountOf(seen));
          if (usual) expectOn(chart, chart.dots, amountOf(usual));
        }
      }

      const [{ charts }] = await page.evaluate(readViews, { addresses: ["outliers"], within: "#outliers" });
      expect(charts.length).toBeGreaterThan(0);
      for (const chart of charts) {
        const figures = ["(?:Mean|Always)", "(?:range .*?(?:–| to)|Always)"].map((words) => quoted(chart.words, words));
        for (const figure of figures) expectOn(chart, chart.heights, amountOf(figure));
      }
    });

    it("finds each name that it prints, and each link leads somewhere, also after a reload and Back", async () => {
      const page = await openIn(await reportOn(job));
      const links = await page.evaluate(() =>
        [...document.querySelectorAll("#whole a[href*='=']")].map((link) => [
          link.getAttribute("href"),
          link.textContent,
        ]),
      );
      const named = [...new Map(links.filter(([href]) => /^#(series|cluster)=/.test(href)))];
      const firstFound = await page.evaluate((names) => {
        const search = document.querySelector("[name=find]");
        return names.map(([href, name]) => {
          search.value = name;
          search.dispatchEvent(new Event("input", { bubbles: true }));
          const column = href.startsWith("#series") ? "td:first-child" : "td:nth-child(2)";
          return [...document.querySelectorAll(`#find ${column}`)][0]?.textContent;
        });
      }, named);
      expect(firstFound).toEqual(named.map(([, name]) => name));
      const views = await page.evaluate(readViews, { addresses: named.map(([href]) => href) });
      expect(views.map(({ title }) => title)).toEqual(named.map(([, name]) => name));

      const shown = () =>
        page.evaluate(() =>
          [...document.querySelectorAll("#view :is(h2, p, td)")].map((part) => part.textContent).join(),
        );
      const addresses = ["#incident=", "#series=", "#cluster="].map(
        (kind) => links.find(([href]) => href.startsWith(kind))[0],
      );
      const contents = [];
      for (const address of addresses) {
        await page.evaluate(readViews, { addresses: [address] });
        contents.push(await shown());
      }
      for (const content of contents.toReversed()) {
        await expect.poll(shown).toBe(content);
        await page.reload();
        expect(await shown()).toBe(content);
        await page.evaluate(() => history.back());
      }
    });
  });

  it("Bitbrains' report is under 4 MB, and VM 59's peak of 94.6% can be hovered among its five metrics", async () => {
    const result = await reportOn("bitbrains");
    expect(statSync(result.report).size).toBeLessThan(4e6);
    const page = await open(result);
    expect(await page.textContent("header")).toMatch(/2013-08-05.* to 2013-08-11.*2,495 series of 499 entities/);
    await page.fill("[name=find]", "vm 59");
    await page.getByText("All metrics of vm 59").click();
    const chart = page.locator("#view .chart").first();
    await chart.locator(".band").waitFor();
    expect(await page.locator("#view .chart").count()).toBe(5);
    // It came on Thursday at 10:40, and the plot lies 46 and 14 pixels within the chart.
    const { width } = await chart.boundingBox();
    await page.locator("#view .dot").evaluateAll((dots) => dots.map((dot) => dot.remove()));
    const x = 46 + ((width - 60) * (3 * 24 + 10.7)) / 168;
    expect(await tipOf(page, chart, { x, y: 19 })).toMatch(/^2013-08-08 .*\nLeast and greatest: .* to 94\.6%$/);
  });

  it("no line crosses the years in which an onion market has no data", async () => {
    const page = await open(await reportOn("onions"));
    await page.fill("[name=find]", "BOMBORI(MS) quantity");
    await page.locator("#find td a").first().click();
    const path = await page.locator("#view .band.ink").getAttribute("d");
    const steps = path
      .split("M")
      .flatMap((run) => (run.match(/[\d.]+/g) ?? []).map((x, i, all) => (i % 2 ? 0 : Math.abs(x - (all[i - 2] ?? x)))));
    // It has no row for ten of its thirteen years, and the chart is 1,000 wide.
    expect(Math.max(...steps)).toBeGreaterThan(0);
    expect(Math.max(...steps)).toBeLessThan(40);
  });

  it("each cluster of the grid load's days lists and downloads all of them, and the calendar has every year", async () => {
    const result = await reportOn("grid");
    const page = await open(result);
    expect(await texts(page, ".years .track")).toEqual(Array.from({ length: 17 }, (_, i) => String(2002 + i)));
    // 2002 began on a Tuesday, so the eleventh week's Thursday is 14 March.
    const year = page.locator(".years svg").first();
    const { width, height } = await year.boundingBox();
    expect(await tipOf(page, year, { x: (10.4 * width) / 54, y: (3.4 * height) / 7 })).toMatch(/^2002-03-14\n/);
    for (const { cluster, size } of result.clusters) {
      await page.evaluate(readViews, { addresses: [`cluster=${cluster}`] });
      const [download] = await Promise.all([
        page.waitForEvent("download"),
        page.locator("#view").getByText("as CSV").click(),
      ]);
      const lines = readFileSync(await download.path(), "utf8")
        .trim()
        .split("\n");
      expect(new Set(lines.slice(1)).size).toBe(size);
    }
  });
});
