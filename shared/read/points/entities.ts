import { type Batch, perDistinctText } from "../cells/batch.ts";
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
    if (current?.catalog !== catalog) current = { catalog, read: readerFor(catalog) };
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
  const entitiesOf = perDistinctText(Int32Array, (text) => (text === "" ? NONE : catalog.entity([text])));
  return (batch) => entitiesOf(batch.texts(column));
}

/** Numbers the distinct pairs of two columns of numbers, and writes them over the first. All count up from 0. */
function pairNumberer(): (firsts: Int32Array, seconds: Int32Array) => Int32Array {
  // By the first number. Most keep their partner, as a host does its only metric, and then take no map.
  const [partners, latest]: number[][] = [[], []];
  const others: (Map<number, number> | undefined)[] = [];
  let count = 0;
  function meet(first: number, second: number): void {
    if (first < latest.length) others[first] ??= new Map([[partners[first], latest[first]]]);
    else others.push(undefined);
    const known = others[first]?.get(second);
    partners[first] = second;
    latest[first] = known ?? count++;
    if (known === undefined) others[first]?.set(second, latest[first]);
  }
  return (firsts, seconds) => {
    for (let row = 0; row < firsts.length; row++) {
      if (partners[firsts[row]] !== seconds[row]) meet(firsts[row], seconds[row]);
      firsts[row] = latest[firsts[row]];
    }
    return firsts;
  };
}

function byColumns({ dialect }: Table, id: readonly number[], catalog: Catalog): EntitiesOf {
  // Numbers stand in for the texts, so that no string is built for a row.
  const readers = id.map(() => {
    const texts = new Map<string, number>();
    return perDistinctText(Int32Array, (text) => texts.get(text) ?? texts.set(text, texts.size).size - 1);
  });
  const pairers = id.map(pairNumberer);
  const known: number[] = [];
  return (batch) => {
    const own = id.map((column, i): Int32Array => readers[i](batch.texts(column)));
    const numbers = own.reduce((firsts, seconds, i) => pairers[i](firsts, seconds));
    for (let row = 0; row < numbers.length; row++) {
      // Numbers are given out in the order of the rows.
      if (numbers[row] === known.length) known.push(entityAt(batch, row));
      numbers[row] = known[numbers[row]];
    }
    return numbers;
  };

  function entityAt(batch: Batch, row: number): number {
    const parts = id.map((column) => batch.cell(row, column));
    // A monitoring system's series may have no labels or no name, and its id then no gap.
    return parts.some(Boolean) ? catalog.entity(dialect.isLabelled ? parts.filter(Boolean) : parts) : NONE;
  }
}
