import { type Batch, numberPerDistinctText } from "../cells/batch.ts";
import type { Roles } from "../roles/roles.ts";
import { fileStem, folderFields } from "../table/names.ts";
import type { Table } from "../table/table.ts";
import type { Catalog } from "./catalog.ts";

export const NONE = -1;

type EntitiesOf = (batch: Batch) => Int32Array;

/** Gives each row's number in a catalog, or NONE where its id is empty. */
export function entityReader(
  table: Table,
  id: readonly number[],
  layout: Roles["layout"],
): (batch: Batch, catalog: Catalog) => Int32Array {
  const placeOf = placeNamer(table);
  const readerFor = (catalog: Catalog): EntitiesOf => {
    if (id.length > 0) return id.length === 1 ? byColumn(id[0], catalog) : byColumns(table, id, catalog);
    if (layout === "rows" || layout === "table") {
      return (batch) => new Int32Array(batch.rows).map((_, row) => catalog.entity([placeOf(batch, row)]));
    }
    const parts = layout === "columns" ? [] : [fileStem(table.source.file.name)];
    return (batch) => new Int32Array(batch.rows).fill(catalog.entity(parts));
  };
  let current: { catalog: Catalog; read: EntitiesOf } | undefined;
  return (batch, catalog) => {
    if (current?.catalog !== catalog) {
      current = { catalog, read: readerFor(catalog) };
    }
    return current.read(batch);
  };
}

/** Names rows that have no id, in their order, as `file:line`. Partitions often give their files one name. */
function placeNamer({ source, dialect }: Table): (batch: Batch, row: number) => string {
  const folders = [...folderFields(source.file.name)].map(([key, text]) => `${key}=${text}/`);
  const file = folders.join("") + fileStem(source.file.name);
  let count = 0;
  return (batch, row) => `${file}:${dialect.sharesLines ? ++count : batch.line(row)}`;
}

function byColumn(column: number, catalog: Catalog): EntitiesOf {
  const entitiesOf = numberPerDistinctText((text) => (text === "" ? NONE : catalog.entity([text])));
  return (batch) => entitiesOf(batch.texts(column));
}

/** A node in the tree of ids, which has a level for each id column. */
class Branch {
  entity: number | undefined;
  /** Most have one child, such as a host's only metric, which then takes no map. */
  #firstKey = -1;
  #first: Branch | undefined;
  #others: Map<number, Branch> | undefined;

  child(key: number): Branch {
    if (this.#first === undefined) [this.#firstKey, this.#first] = [key, new Branch()];
    if (key === this.#firstKey) return this.#first;
    this.#others ??= new Map();
    let child = this.#others.get(key);
    if (child === undefined) {
      child = new Branch();
      this.#others.set(key, child);
    }
    return child;
  }
}

function byColumns({ dialect }: Table, id: readonly number[], catalog: Catalog): EntitiesOf {
  // Numbers stand in for the texts, so that a row costs a few map look-ups and no string is built.
  const texts = new Map<string, number>();
  const numberOf = (text: string): number => texts.get(text) ?? texts.set(text, texts.size).size - 1;
  const readers = id.map(() => numberPerDistinctText(numberOf));
  const root = new Branch();
  /** By the first column's number: the other columns' numbers in its last row, and then that row's entity plus 2. */
  let latest = new Int32Array(0);
  const width = id.length;

  function entityAt(batch: Batch, columns: readonly Int32Array[], row: number): number {
    let branch = root;
    for (let i = 0; i < width; i++) branch = branch.child(columns[i][row]);
    if (branch.entity === undefined) {
      const parts = id.map((column) => batch.cell(row, column));
      // A monitoring system's series may have no labels or no name, and its id then no gap.
      branch.entity = parts.some(Boolean) ? catalog.entity(dialect.isLabelled ? parts.filter(Boolean) : parts) : NONE;
    }
    return branch.entity;
  }

  return (batch) => {
    const columns = id.map((column, i) => readers[i](batch.texts(column)));
    if (latest.length < width * texts.size) latest = new Int32Array(2 * width * texts.size);
    const [known, entities] = [latest, new Int32Array(batch.rows)];
    for (let row = 0; row < entities.length; row++) {
      const at = width * columns[0][row];
      let isKnown = known[at + width - 1] > 0;
      for (let i = 1; i < width && isKnown; i++) isKnown = known[at + i - 1] === columns[i][row];
      if (!isKnown) {
        for (let i = 1; i < width; i++) known[at + i - 1] = columns[i][row];
        known[at + width - 1] = entityAt(batch, columns, row) + 2;
      }
      entities[row] = known[at + width - 1] - 2;
    }
    return entities;
  };
}
