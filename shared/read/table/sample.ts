import { indices } from "../../math/statistics.ts";
import type { Batch } from "../cells/batch.ts";
import { folded, ID_NAME, TIME_NAME } from "./names.ts";
import { isNonDataRow } from "./non-data-rows.ts";
import type { Column } from "./profile.ts";
import type { Table } from "./table.ts";

/** A stretch of rows has this many cells, within these numbers of rows. */
const STRETCH = { cells: 20_000, cellsWithTimes: 60_000, leastRows: 4, mostRows: 2000 };
/** How far below the first rows further stretches are looked for, and for how many columns. */
const SEARCH = { cells: 5_000_000, columns: 8, stretches: 8 };
/** A label that changes so seldom shows a file sorted by series. The first rows of so many more series are then taken. */
const SORTED = { changes: 16, series: 12, rows: 100 };

/** A table with some of its rows, column by column. */
export interface Sampled extends Table {
  readonly sample: readonly (readonly string[])[];
  /** Whether the sample is all there is. */
  readonly isWhole: boolean;
}

const hasTimes = ({ columns }: Table): boolean =>
  columns.some(({ kind, name }) => kind === "time" || TIME_NAME.test(name));

/**
 * The table's first rows. With `looksFurther`, also the rows that settle what those leave open: where a label that has
 * been the same so far first changes, where one that has hardly repeated comes round again, and where more series start.
 */
export async function sampled(table: Table, looksFurther = false, mostRows = STRETCH.mostRows): Promise<Sampled> {
  const sample = table.columns.map((): string[] => []);
  const cells = looksFurther && hasTimes(table) ? STRETCH.cellsWithTimes : STRETCH.cells;
  const length = Math.max(STRETCH.leastRows, Math.min(mostRows, Math.floor(cells / sample.length)));
  const { isGrid, columns: header } = table.dialect;
  const isData = (batch: Batch, row: number): boolean =>
    !batch.faults.has(row) && !(isGrid && isNonDataRow(batch, row, header));
  let open: OpenLabel[] | undefined;
  let [wanted, stretches, searched] = [length, 0, 0];
  for await (const batch of table.batches()) {
    for (let row = 0; row < batch.rows; row++) {
      if (wanted === 0) {
        open ??= looksFurther && hasTimes(table) ? openLabels(table, sample) : [];
        if (open.length === 0 || stretches === SEARCH.stretches || searched > SEARCH.cells)
          return { ...table, sample, isWhole: false };
        const turns = open.map((label) => turnOf(label, batch, row));
        row = Math.min(...turns);
        if (row === batch.rows) break;
        if (!isData(batch, row)) continue;
        const isFull = open.some(({ hasChanged }, i) => turns[i] === row && !hasChanged);
        wanted = isFull ? length : Math.min(length, SORTED.rows);
        stretches += Number(isFull);
        open = open.flatMap((label, i) => {
          if (turns[i] >= row + wanted || turns[i] === batch.rows) return label;
          const first = batch.cell(turns[i], label.position);
          // A label that was blank has yet to show a second value.
          if (label.first === "") return { ...label, first };
          return label.seriesLeft > 0 ? { ...label, first, hasChanged: true, seriesLeft: label.seriesLeft - 1 } : [];
        });
      }
      if (!isData(batch, row)) continue;
      for (let column = 0; column < sample.length; column++) sample[column].push(batch.cell(row, column));
      wanted--;
    }
    searched += batch.rows * sample.length;
  }
  return { ...table, sample, isWhole: open === undefined };
}

/** A column that may name series, though the first rows cannot show it. */
interface OpenLabel {
  readonly position: number;
  readonly first: string;
  readonly isConstant: boolean;
  /** In a file that is sorted by series: whether it has been seen to change, and at how many more changes to look. */
  readonly hasChanged: boolean;
  readonly seriesLeft: number;
}

function openLabels({ columns }: Table, sample: Sampled["sample"]): OpenLabel[] {
  const isLabel = ({ kind, name }: Column): boolean => kind === "text" || kind === "empty" || ID_NAME.test(name);
  // A few series cannot show which of several labels it takes to tell them all apart.
  const hasSeveral = columns.filter((column) => isLabel(column) && !column.origin).length > 1;
  const open = indices(columns.length).flatMap((position) => {
    const [column, cells] = [columns[position], sample[position]];
    if (column.origin || !(isLabel(column) || /^\d{1,9}$/.test(cells[0]))) return [];
    const changes = cells.filter((cell, row) => row > 0 && cell !== cells[row - 1]).length;
    const isSorted = hasSeveral && isLabel(column) && changes <= SORTED.changes;
    const isConstant = changes === 0 || isSorted;
    if (!isConstant && !(isLabel(column) && 2 * new Set(cells).size > cells.length)) return [];
    const [first, hasChanged] = [cells[isConstant ? cells.length - 1 : 0], isSorted && changes > 0];
    const rank = Number(!isLabel(column) || column.kind === "empty") + Number(first === "0") + 3 * Number(hasChanged);
    return { position, first, isConstant, hasChanged, seriesLeft: isSorted ? SORTED.series : 0, rank };
  });
  return open.sort((a, b) => a.rank - b.rank).slice(0, SEARCH.columns);
}

/** The row at which the label changes or comes round again, or else the batch's length. */
function turnOf({ position, first, isConstant }: OpenLabel, batch: Batch, from: number): number {
  const { codes, dictionary } = batch.texts(position);
  let row = from;
  while (row < batch.rows && (dictionary[codes[row]] === first) === isConstant) row++;
  return row;
}

/** The rows of several files as one sample, with the first one's columns. A file that lacks some is left out. */
export function pooled(first: Sampled, others: readonly Sampled[]): Sampled {
  const alike = others.flatMap(({ columns, sample }) => {
    const byName = new Map(columns.map(({ name }, i) => [folded(name), sample[i]]));
    const own = first.columns.map(({ name }) => byName.get(folded(name)));
    return own.every((cells) => cells !== undefined) ? [own] : [];
  });
  const sample = first.sample.map((cells, i) => cells.concat(...alike.map((own) => own[i])));
  return alike.length === 0 ? first : { ...first, sample, isWhole: false };
}
