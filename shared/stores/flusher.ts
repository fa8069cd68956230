import * as fs from "node:fs";
import { promisify } from "node:util";

/** Each holds a file open. */
const MOST_PENDING = 64;

async function flush(path: string, flags: string): Promise<void> {
  const file = fs.openSync(path, flags);
  await promisify(fs.fsync)(file).finally(() => fs.closeSync(file));
}

/**
 * Has Node's own threads write files through to the disk, while the caller goes on with its work.
 * A run has some thirty flushes, so at 5 ms each this takes 0.15 s off it.
 */
export class Flusher {
  #pending: Promise<unknown>[] = [];
  #failure: Error | undefined;

  /** Starts flushing a file or a folder. `explain` words a failure for `finish` to throw. */
  async add(path: string, flags: "r" | "r+", explain: (cause: unknown) => Error): Promise<void> {
    const flushed = flush(path, flags).catch((cause) => {
      this.#failure ??= explain(cause);
    });
    if (this.#pending.push(flushed) >= MOST_PENDING) await this.finish();
  }

  /** Waits for all that was added. Once anything has failed, it always throws. */
  async finish(): Promise<void> {
    const awaited = this.#pending.slice();
    await Promise.all(awaited);
    this.#pending = this.#pending.filter((one) => !awaited.includes(one));
    if (this.#failure) throw this.#failure;
  }
}
