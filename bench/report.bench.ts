import { statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { launchChromium } from "../scripts/browsers.ts";
import { median } from "../shared/math/statistics.ts";
import { writeFleet } from "./generate.ts";
import { type Benchmark, DATA, measure, printTable, RUNS, ratio, SERIESFLOCK } from "./measure.ts";

/** Seconds from the start of loading until the page is painted with its lists, and then until a search is answered. */
async function timePage(browser: Browser, report: string, words: string): Promise<number[]> {
  const page = await browser.newPage();
  await page.goto(pathToFileURL(report).href);
  const times = await page.evaluate<number[]>(`(async () => {
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))));
    const usable = await painted();
    const search = Object.assign(document.querySelector("[name=find]"), { value: ${JSON.stringify(words)} });
    search.dispatchEvent(new Event("input", { bubbles: true }));
    return [usable, (await painted()) - usable];
  })()`);
  await page.waitForSelector("#find td a");
  await page.close();
  return times.map((milliseconds) => milliseconds / 1000);
}

export const benchmark: Benchmark = async (folder) => {
  writeFleet(join(folder, "few.csv"), 10);
  writeFleet(join(folder, "many.csv"), 100_000, 96);
  const inputs = [
    ["10 generated series", "few.csv", "h000007"],
    ...(DATA ? [["Bitbrains, 2,495 series", join(DATA, "bitbrains/week.csv.gz"), "vm 59"]] : []),
    ["100,000 generated series", "many.csv", "h099999"],
  ];
  const browser = await launchChromium();
  const rows: string[][] = [];
  let least: number | undefined;
  for (const [name, input, words] of inputs) {
    const { report } = JSON.parse(measure([...SERIESFLOCK, "run", input, "--json"], folder).stdout);
    const laps: number[][] = [];
    while (laps.length < RUNS) laps.push(await timePage(browser, report, words));
    const [usable, search] = [0, 1].map((i) => median(laps.map((lap) => lap[i])));
    least ??= usable;
    const size = `${(statSync(report).size / 1e6).toFixed(1)} MB`;
    rows.push([name, size, `${usable.toFixed(2)} s`, ratio(usable / least), `${search.toFixed(2)} s`]);
  }
  await browser.close();
  printTable("The report in Chromium", [["Input", "Size", "Usable after", "As long", "First search"], ...rows]);
};
