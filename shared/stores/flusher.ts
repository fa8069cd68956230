import * as fs from "node:fs";

/** Each holds a file open. */
const MOST_PENDING = 64;

/** Has Node's own threads write files through to the disk, while the caller goes on with its work. */
export class Flusher {
  #pending: Promise<unknown>[] = [];
  #failure: Error | undefined;

  /** Starts flushing an open file or folder, and closes it afterwards. `explain` words a failure for `finish` to throw. */
  async add(file: number, explain: (cause: unknown) => Error): Promise<void> {
    const flushed = new Promise<void>((resolve) =>
      fs.fsync(file, (cause) => {
        if (cause) this.#failure ??= explain(cause);
        fs.close(file, () => resolve());
      }),
    );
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
