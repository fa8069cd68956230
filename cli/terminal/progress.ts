import { printable } from "../../shared/report/terminal/text.ts";

export interface Progress {
  /** The current step, in a few words. */
  readonly title: string;
  /** How many of its parts are finished, where it has several. */
  readonly finished?: number;
  readonly total?: number;
}

export type OnProgress = (progress: Progress) => void;

const BAR_WIDTH = 20;
/** In a log, work that ends sooner than this says nothing, and longer work says something this often at most. */
const PLAIN_INTERVAL = 2000;

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
}

/** Shows how work goes, on standard error: in one line that rewrites itself on a terminal, and plain lines elsewhere. */
export function withProgress<T>(work: (show: OnProgress) => Promise<T>): Promise<T> {
  let lastShown = Date.now();
  return work(({ title, finished = 0, total = 1 }) => {
    const count = total > 1 ? ` ${finished}/${total}` : "";
    if (process.stderr.isTTY) {
      const bar = total > 1 ? ` ${"█".repeat(Math.round((BAR_WIDTH * finished) / total)).padEnd(BAR_WIDTH, "░")}` : "…";
      process.stderr.write(`\r\x1b[K${printable(title)}${bar}${count}`);
    } else if (Date.now() - lastShown >= PLAIN_INTERVAL) {
      lastShown = Date.now();
      process.stderr.write(`${printable(title)}${count}\n`);
    }
  }).finally(clearProgress);
}
