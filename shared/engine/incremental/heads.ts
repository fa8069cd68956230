import { StoreError } from "../../core/errors.ts";
import { pack } from "../../stores/pack.ts";
import type { ModelStore } from "../../stores/stores.ts";
import { findNewest, headName } from "../../tables/head.ts";

/** A job's numbered commits. Only the newest counts, and creating the next fails if another run came first. */
export class Heads<Head extends { readonly sequence: number }> {
  readonly #models: ModelStore;
  readonly #job: string;
  readonly #prefix: string;

  constructor(models: ModelStore, job: string, prefix: string) {
    this.#models = models;
    this.#job = job;
    this.#prefix = prefix;
  }

  newest(): Promise<Head | undefined> {
    return findNewest<Head>(this.#models, this.#job, this.#prefix);
  }

  /**
   * Creates the head that `build` gives as the one after `before`, unless another commit comes first. Only `newest` tells
   * whether it counts: old heads are removed, which frees their numbers.
   */
  async commit(before: Head | undefined, build: (sequence: number) => Promise<Head>): Promise<void> {
    if (await this.#isOvertaken(before)) return;
    const head = await this.unlessOvertaken(before, () => build((before?.sequence ?? 0) + 1));
    if (head) await this.#models.create(this.#job, headName(head.sequence, this.#prefix), pack(head));
  }

  async removeBefore(sequence: number): Promise<void> {
    for (const name of await this.#models.list(this.#job, this.#prefix)) {
      if (name < headName(sequence, this.#prefix)) await this.#models.delete(this.#job, name);
    }
  }

  async #isOvertaken(head: Head | undefined): Promise<boolean> {
    return (await this.newest())?.sequence !== head?.sequence;
  }

  /** Later commits remove what an old head refers to. That is no damage: the work is then given up, to be done again. */
  async unlessOvertaken<T>(head: Head | undefined, work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof StoreError && (await this.#isOvertaken(head))) return undefined;
      throw error;
    }
  }
}
