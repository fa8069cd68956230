// Columns that a file does not have, and its roles ask for.

import type { Batch, TextColumn } from "../cells/batch.ts";
import { PLAIN } from "../cells/numbers.ts";
import { hasColumn } from "./columns.ts";
import { fileStem, folded, wordsOf } from "./names.ts";
import type { Column } from "./profile.ts";
import { isEmpty, type Table, widened } from "./table.ts";

/** In `--id`, the file's name, unless the file has a column that is called so. */
export const FILE_COLUMN = "file";
/** In `--value`, where each row is an event: 1 for each, and 1 for each that failed. */
export const EVENT_COUNT = "count";
export const EVENT_FAILED = "failed";

const SUCCESS_NAME = /(^| )(success|successful|succeeded|passed)$/;
const STATUS_NAME = /(^| )(status( ?code)?|(response|http|return|result) ?code)$/;

const saysSuccess = ({ name, hasStates }: Column): boolean => hasStates === true && SUCCESS_NAME.test(wordsOf(name));

/** Whether a column says how a request ended: as true or false, or by an HTTP status. */
export function isOutcome(column: Column): boolean {
  return saysSuccess(column) || (/^[1-5]\d\d$/.test(column.example ?? "") && STATUS_NAME.test(wordsOf(column.name)));
}

const constant =
  (text: string) =>
  ({ rows }: Batch): TextColumn => ({ dictionary: [text], codes: new Int32Array(rows) });

function failures({ columns }: Table): ((batch: Batch) => TextColumn) | undefined {
  const position = columns.some(saysSuccess)
    ? columns.findIndex(saysSuccess)
    : columns.findIndex(({ name }) => STATUS_NAME.test(wordsOf(name)));
  if (position < 0) return undefined;
  return (batch) => {
    const { codes, dictionary } = batch.texts(position);
    const outcomeOf = (text: string): number => (text === "" ? 2 : Number(!/^(true|yes|[1-3]\d\d)$/i.test(text)));
    return { dictionary: ["0", "1", ""], codes: codes.map((code) => outcomeOf(dictionary[code])) };
  };
}

interface Wanted {
  readonly id?: readonly string[];
  readonly value?: readonly string[];
  readonly eachRow?: string;
}

/** The table with the columns that the roles name, and that are worked out: its file's name, and those of events. */
export function withAddedColumns(table: Table, { id = [], value = [], eachRow }: Wanted): Table {
  const asked = [...id.filter((name) => folded(name) === FILE_COLUMN), ...(eachRow === "event" ? value : [])].map(
    folded,
  );
  if (asked.length === 0 || isEmpty(table)) return table;
  const number = { kind: "number", origin: "derived", numberStyle: PLAIN } as const;
  const known: [Column, ((batch: Batch) => TextColumn) | undefined][] = [
    [
      { name: FILE_COLUMN, kind: "text", origin: "folder", numberStyle: PLAIN },
      constant(fileStem(table.source.file.name)),
    ],
    [{ name: EVENT_COUNT, ...number }, constant("1")],
    [{ name: EVENT_FAILED, ...number }, failures(table)],
  ];
  const isNew = (added: string): boolean =>
    asked.includes(added) && !table.columns.some(({ name }) => folded(name) === added);
  const added = known.flatMap(([column, cellsFor]) => (cellsFor && isNew(column.name) ? { column, cellsFor } : []));
  const columns = added.map(({ column }) => column);
  return added.length === 0 ? table : widened(table, columns, (batch) => added.map(({ cellsFor }) => cellsFor(batch)));
}

/** The table with an empty column for each that `--id` names and only other files have. */
export function withBlankIds(table: Table, { id = [] }: Wanted): Table {
  if (id.length === 0 || isEmpty(table) || hasColumn(table, id.join(","))) return table;
  const names = id.filter((name) => folded(name) !== FILE_COLUMN && !hasColumn(table, name));
  if (names.length === 0) return table;
  const columns = names.map((name): Column => ({ name, kind: "empty", origin: "blank", numberStyle: PLAIN }));
  return widened(table, columns, (batch) => names.map(() => constant("")(batch)));
}
