import type { Progress } from "../local/runner.ts";

const BAR_WIDTH = 20;
/** In a log, work that ends sooner than this says nothing, and longer work says something this often at most. */
const PLAIN_INTERVAL = 2000;

/** One line that rewrites itself on a terminal; plain lines elsewhere. */
export class ProgressLine {
  readonly #stream: NodeJS.WriteStream;
  #lastShown = Date.now();

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
  }

  readonly show = ({ title, finished = 0, total = 1 }: Progress): void => {
    const count = total > 1 ? ` ${finished}/${total}` : "";
    if (this.#stream.isTTY) {
      const bar = total > 1 ? ` ${"█".repeat(Math.round((BAR_WIDTH * finished) / total)).padEnd(BAR_WIDTH, "░")}` : "…";
      this.#stream.write(`\r\x1b[K${title}${bar}${count}`);
    } else if (Date.now() - this.#lastShown >= PLAIN_INTERVAL) {
      this.#lastShown = Date.now();
      this.#stream.write(`${title}${count}\n`);
    }
  };

  readonly clear = (): void => {
    if (this.#stream.isTTY) this.#stream.write("\r\x1b[K");
  };
}
