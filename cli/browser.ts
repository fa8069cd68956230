import { spawn } from "node:child_process";
import { once } from "node:events";
import { errorMessage, SeriesFlockError } from "../shared/job/errors.ts";

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: "open", win32: "explorer.exe" };

/** With the program that `BROWSER` names, or else the system's own. It does not wait for the browser to close. */
export async function openInBrowser(path: string): Promise<void> {
  const program = process.env.BROWSER || (OPENERS[process.platform] ?? "xdg-open");
  const child = spawn(program, [path], { detached: true, stdio: "ignore" });
  await once(child, "spawn").catch((cause: unknown) => {
    throw new SeriesFlockError(
      `The report cannot be opened (${errorMessage(cause)}). Open the file in a browser, or name one in BROWSER.`,
      { cause },
    );
  });
  child.unref();
}
