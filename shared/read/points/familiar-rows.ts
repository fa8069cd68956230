import type { RowKinds } from "../cells/batch.ts";
import type { Catalog } from "./catalog.ts";

/** Remembers the entity of each kind of row, so that its labels are read once and not in every row. */
export class FamiliarRows {
  #catalog: Catalog | undefined;
  #numbering: object | undefined;
  /** By kind: one more than its entity, or 0 until a usable row of that kind has been read. */
  #entities = new Int32Array(0);

  /** Each row's entity, if every row is of a kind that has been learnt. */
  recall({ kinds, numbering }: RowKinds, catalog: Catalog): Int32Array | undefined {
    if (catalog !== this.#catalog || numbering !== this.#numbering) return undefined;
    const [known, entities] = [this.#entities, new Int32Array(kinds.length)];
    for (let row = 0; row < kinds.length; row++) {
      if (kinds[row] >= known.length || known[kinds[row]] === 0) return undefined;
      entities[row] = known[kinds[row]] - 1;
    }
    return entities;
  }

  /** Takes in rows whose labels have been read. One without an entity teaches nothing. */
  learn({ kinds, count, numbering }: RowKinds, entities: Int32Array, catalog: Catalog): void {
    const earlier = catalog === this.#catalog && numbering === this.#numbering ? this.#entities : new Int32Array(0);
    const known = earlier.length >= count ? earlier : new Int32Array(2 * count);
    if (known !== earlier) known.set(earlier);
    for (let row = 0; row < kinds.length; row++) if (entities[row] >= 0) known[kinds[row]] = entities[row] + 1;
    this.#catalog = catalog;
    this.#numbering = numbering;
    this.#entities = known;
  }
}
