import { readdirSync } from "node:fs";
import { unlink } from "node:fs/promises";
import { join } from "node:path";

/**
 * Deletes scratch files on Node's own threads, while a step that takes one core runs. Whatever it fails to delete is
 * left to the clean-up at the end of the run.
 */
export class Discarder {
  readonly #pending: Promise<unknown>[] = [];

  /** A slot's files are named after it, with a number for each split, shard or round. */
  discard(folder: string, slots: readonly string[]): void {
    try {
      const names = readdirSync(folder).filter((name) => slots.includes(name.replace(/(-\d+)+$/, "")));
      this.#pending.push(Promise.allSettled(names.map((name) => unlink(join(folder, name)))));
    } catch {
      // The step that follows will say what is wrong with the folder.
    }
  }

  async finish(): Promise<void> {
    await Promise.all(this.#pending);
  }
}
