import { basename } from "node:path";
import { type Batch, perDistinctText } from "./batch.ts";
import type { Catalog } from "./catalog.ts";
import type { Roles } from "./roles.ts";

export const NONE = -1;

/** A file's name without its folder and extensions. */
export function fileStem(name: string): string {
  return basename(name)
    .replace(/\.gz$/i, "")
    .replace(/(?<=.)\.\w+$/, "");
}

/** Gives each row's number in the catalog, or NONE where its id is empty. */
export function entityReader(
  id: readonly number[],
  layout: Roles["layout"],
  file: string,
  catalog: Catalog,
): (batch: Batch) => Int32Array {
  const stem = fileStem(file);
  if (id.length === 0) {
    if (layout === "long" || layout === "columns")
      return (batch) => new Int32Array(batch.rows).fill(catalog.entity(layout === "columns" ? [] : [stem]));
    return (batch) => new Int32Array(batch.rows).map((_, row) => catalog.entity([`${stem}:${batch.line(row)}`]));
  }
  if (id.length === 1) {
    const entitiesOf = perDistinctText((text) => (text === "" ? NONE : catalog.entity([text])));
    return (batch) => new Int32Array(entitiesOf(batch.texts(id[0])));
  }
  // Numbers stand in for the texts, so that a row costs a few map look-ups and no string is built.
  const texts = new Map<string, number>();
  const numberOf = (text: string): number => texts.get(text) ?? texts.set(text, texts.size).size - 1;
  const readers = id.map(() => perDistinctText(numberOf));
  interface Branch {
    entity?: number;
    next?: Map<number, Branch>;
  }
  const root: Branch = {};
  return (batch) => {
    const columns = id.map((column, i) => new Int32Array(readers[i](batch.texts(column))));
    return new Int32Array(batch.rows).map((_, row) => {
      let branch = root;
      for (const numbers of columns) {
        branch.next ??= new Map();
        const known = branch.next.get(numbers[row]);
        const next = known ?? {};
        if (!known) branch.next.set(numbers[row], next);
        branch = next;
      }
      if (branch.entity === undefined) {
        const parts = id.map((column) => batch.cell(row, column));
        branch.entity = parts.some(Boolean) ? catalog.entity(parts) : NONE;
      }
      return branch.entity;
    });
  };
}
