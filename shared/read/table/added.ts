// Columns that a file does not have, and its roles ask for.

import type { Roles } from "../roles/roles.ts";
import { hasColumn } from "./columns.ts";
import { fileStem, folded, wordsOf } from "./names.ts";
import type { Column } from "./profile.ts";
import { isEmpty, lacks, type Table, widened, withConstant } from "./table.ts";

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

function withFailures(table: Table): Table {
  const outcome = table.columns.find(saysSuccess) ?? table.columns.find(({ name }) => STATUS_NAME.test(wordsOf(name)));
  if (!outcome) return table;
  const codeOf = (text: string): number => (text === "" ? 2 : Number(!/^(true|yes|[1-3]\d\d)$/i.test(text)));
  return widened(table, [{ name: EVENT_FAILED, kind: "number", origin: "derived" }], (batch) => {
    const { codes, dictionary } = batch.texts(table.columns.indexOf(outcome));
    return [{ dictionary: ["0", "1", ""], codes: codes.map((code) => codeOf(dictionary[code])) }];
  });
}

/** The table with the columns that the roles name, and that are worked out: its file's name, and those of events. */
export function withAddedColumns(table: Table, { id = [], value = [], eachRow }: Partial<Roles>): Table {
  const isWanted = (name: string, asked: readonly string[]): boolean =>
    asked.some((each) => folded(each) === name) && lacks(table, name) && !isEmpty(table);
  let wider = table;
  if (isWanted(FILE_COLUMN, id))
    wider = withConstant(
      wider,
      { name: FILE_COLUMN, kind: "text", origin: "folder" },
      fileStem(table.source.file.name),
    );
  if (eachRow && isWanted(EVENT_COUNT, value))
    wider = withConstant(wider, { name: EVENT_COUNT, kind: "number", origin: "derived" }, "1");
  return eachRow && isWanted(EVENT_FAILED, value) ? withFailures(wider) : wider;
}

/** The table with an empty column for each that `--id` names and only other files have. */
export function withBlankIds(table: Table, id: readonly string[] = []): Table {
  if (id.length === 0 || hasColumn(table, id.join(","))) return table;
  const names = id.filter((name) => folded(name) !== FILE_COLUMN && !hasColumn(table, name));
  return names.reduce((wider, name) => withConstant(wider, { name, kind: "empty", origin: "blank" }, ""), table);
}
