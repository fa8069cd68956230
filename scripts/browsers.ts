import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";

function onPath(...names: string[]): string | undefined {
  return names
    .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

/** The system's own, since the libraries that drive them bring none. */
export const CHROMIUM = onPath("chromium", "chromium-browser", "google-chrome");
export const FIREFOX = onPath("firefox-esr", "firefox");

export function launchChromium(): Promise<Browser> {
  if (CHROMIUM === undefined) throw new Error("There is no chromium on the PATH. Install it.");
  return chromium.launch({ executablePath: CHROMIUM });
}
