import { counted } from "../../core/wording.ts";

/** Something that a user should know about how the input was read, though nothing was rejected. */
export interface Remark {
  /** Whole sentences, the same wherever it occurs, so that remarks merge across files. */
  readonly about: string;
  /** Where it was first met. */
  readonly place: string;
  /** How many rows it concerns; 0 if it is about a file as a whole. */
  readonly rows: number;
}

export class Remarks {
  readonly #byTopic = new Map<string, Remark>();

  add(about: string, place: string, rows = 0): void {
    const known = this.#byTopic.get(about);
    this.#byTopic.set(about, { about, place: known?.place ?? place, rows: (known?.rows ?? 0) + rows });
  }

  merge(remarks: readonly Remark[]): this {
    for (const { about, place, rows } of remarks) this.add(about, place, rows);
    return this;
  }

  /** Rows that were only looked at, to decide how to read them, would otherwise count twice. */
  forgetRows(): void {
    for (const { about, rows } of this.list()) if (rows > 0) this.#byTopic.delete(about);
  }

  list(): Remark[] {
    return [...this.#byTopic.values()];
  }

  warnings(): string[] {
    return this.list().map(
      ({ about, place, rows }) => `${place}${rows > 1 ? ` and ${counted(rows - 1, "more row")}` : ""}: ${about}`,
    );
  }
}
