import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { afterAll, expect, onTestFinished } from "vitest";
import { CHROMIUM, launchChromium } from "../../scripts/browsers.ts";

/** Without Chromium the tests of the pages are skipped, except in CI. */
export const hasChromium = Boolean(CHROMIUM || process.env.CI);

/** Starts Chromium for one test file, and returns what opens a report in it. */
export function useChromium() {
  let browser = null;
  afterAll(async () => (await browser)?.close());
  return async (result, options = {}) => {
    browser ??= launchChromium();
    return visit(await (await browser).newPage({ viewport: { width: 1280, height: 900 }, ...options }), result);
  };
}

/** Fails the test on any error, dialog or request besides that for the file. */
export async function visit(page, { report }) {
  const url = pathToFileURL(report).href;
  const troubles = [];
  for (const event of ["console", "pageerror", "dialog"])
    page.on(event, (what) => troubles.push(`${event}: ${what.text?.() ?? what}`));
  // Firefox draws its date fields with a font of its own.
  const isOwn = (address) => address.startsWith(url) || address.startsWith("data:font/");
  page.on("request", (request) => isOwn(request.url()) || troubles.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(url);
  return page;
}

export const texts = (page, selector) => page.locator(selector).allTextContents();
export const drawAll = (page) => page.evaluate(() => void dispatchEvent(new Event("beforeprint")));

export async function tipOf(page, target, position) {
  await target.scrollIntoViewIfNeeded();
  await expect.poll(() => target.hover({ force: true, position }).then(() => page.isVisible("#tip"))).toBe(true);
  return page.textContent("#tip");
}

/** With all its charts drawn, the page has no stray value and fits its width. */
export async function expectSound(page) {
  await drawAll(page);
  // The packed numbers of a chart may spell anything.
  const drawn = (await page.innerHTML("main")).replace(/ data-chart="[^"]*"/g, "");
  expect(drawn.match(/.{0,40}(NaN|undefined|Infinity|\[object)/)?.[0]).toBeUndefined();
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBe(0);
}

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

export async function expectAccessible(page) {
  await expectSound(page);
  if (!(await page.evaluate("Boolean(window.axe)"))) await page.evaluate(AXE);
  // A chart is one image with a label, and its ticks have the captions' colour. The slow rule `region` is never serious.
  const { violations } = await page.evaluate(
    `axe.run({ exclude: [".chart > svg"] }, { resultTypes: ["violations"], preload: false, rules: { region: { enabled: false } } })`,
  );
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`)).toEqual([]);
}
