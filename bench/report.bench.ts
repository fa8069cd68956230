import { statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { launchChromium } from "../scripts/browsers.ts";
import { median } from "../shared/math/statistics.ts";
import { address } from "../shared/report/kit/addresses.ts";
import { writeFleet } from "./generate.ts";
import { type Benchmark, DATA, measure, printTable, RUNS, ratio, SERIESFLOCK } from "./measure.ts";

const PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now() / 1000))))";

/** Seconds until the page is painted with its lists, and the processor time of that and of a first search. */
async function timePage(browser: Browser, report: string, words: string): Promise<number[]> {
  const page = await browser.newPage();
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable");
  const threadTime = async (): Promise<number> =>
    Number((await session.send("Performance.getMetrics")).metrics.find(({ name }) => name === "ThreadTime")?.value);
  await page.goto(pathToFileURL(report).href);
  const usable = await page.evaluate<number>(PAINTED);
  const loading = await threadTime();
  await page.evaluate(`location.hash = ${JSON.stringify(address({ find: words }))}; ${PAINTED}`);
  const searching = (await threadTime()) - loading;
  await page.waitForSelector(`#find td a:has-text("${words}")`);
  await page.close();
  return [usable, loading, searching];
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
    const times = [0, 1, 2].map((i) => median(laps.map((lap) => lap[i])));
    least ??= times[0];
    const size = `${(statSync(report).size / 1e6).toFixed(1)} MB`;
    rows.push([name, size, ratio(times[0] / least), ...times.map((seconds) => `${seconds.toFixed(2)} s`)]);
  }
  await browser.close();
  const header = ["Input", "Size", "As long", "Usable after", "Its processor time", "That of a first search"];
  printTable("The report in Chromium", [header, ...rows]);
};
