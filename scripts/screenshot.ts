// Takes the picture of the demo's report that the README shows.

import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { withTemporaryFolder } from "../shared/stores/temporary.ts";
import { launchChromium } from "./browsers.ts";

await withTemporaryFolder(async (store) => {
  const output = execFileSync(process.execPath, ["dist/cli/main.js", "demo", "--store", store, "--json"]);

  const browser = await launchChromium();
  const page = await browser.newPage({ viewport: { width: 1180, height: 1000 } });
  await page.goto(pathToFileURL(JSON.parse(output.toString()).report).href);
  await page.waitForSelector("#clusters .chart svg");
  const card = await page.locator("#clusters .card").first().boundingBox();
  const height = Math.ceil((card?.y ?? 0) + (card?.height ?? 0)) + 8;
  await page.screenshot({ path: "docs/images/report.png", clip: { x: 0, y: 0, width: 1180, height } });
  await browser.close();
});
