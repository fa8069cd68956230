import { errorMessage, SeriesFlockError } from "../shared/core/errors.ts";

/** With the program that `BROWSER` names, or else the system's own. It does not wait for the browser to close. */
export async function openInBrowser(path: string): Promise<void> {
  const { default: open } = await import("open");
  await open(path, process.env.BROWSER ? { app: { name: process.env.BROWSER } } : {}).catch((cause: unknown) => {
    throw new SeriesFlockError(
      `The report cannot be opened (${errorMessage(cause)}). Open the file in a browser, or name one in BROWSER.`,
      { cause },
    );
  });
}
