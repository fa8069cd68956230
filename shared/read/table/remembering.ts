import type { Batch, Mark, TextColumn } from "../cells/batch.ts";
import { WidenedBatch } from "./widened.ts";

type Instants = ReturnType<WidenedBatch["instants"]>;

/** A batch whose columns are first checked and then read. Each is parsed for the check, and handed over for the reading. */
export class RememberingBatch extends WidenedBatch {
  readonly #texts = new Map<number, TextColumn>();
  readonly #numbers = new Map<number, Float64Array>();
  readonly #instants = new Map<string, Instants>();

  constructor(batch: Batch, width: number) {
    super(batch, width, []);
  }

  override texts(column: number): TextColumn {
    return handedOver(this.#texts, column, () => super.texts(column));
  }

  /** Without a mark the result differs only in cells that are left for a closer look, and so serves for a point too. */
  override numbers(column: number, mark?: Mark): Float64Array {
    return mark === ","
      ? super.numbers(column, mark)
      : handedOver(this.#numbers, column, () => super.numbers(column, mark));
  }

  override instants(column: number, isUtc: boolean): Instants {
    return handedOver(this.#instants, `${column} ${isUtc}`, () => super.instants(column, isUtc));
  }
}

/** What was kept under a key, only once, since its reader may change it. If nothing was, it is made and kept. */
function handedOver<Key, Value>(kept: Map<Key, Value>, key: Key, make: () => Value): Value {
  const value = kept.get(key) ?? make();
  if (!kept.delete(key)) kept.set(key, value);
  return value;
}
