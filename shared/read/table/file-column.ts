import { PLAIN } from "../cells/numbers.ts";
import { fileStem, folded } from "./names.ts";
import { isEmpty, type Table, widened } from "./table.ts";

/** In `--id`, the file's name, unless the file has a column that is called so. */
export const FILE_COLUMN = "file";

/** The table with a column for its file's name, if the id asks for one. */
export function withFileColumn(table: Table, id: readonly string[] = []): Table {
  const isFile = (name: string): boolean => folded(name) === FILE_COLUMN;
  if (isEmpty(table) || !id.some(isFile) || table.columns.some(({ name }) => isFile(name))) return table;
  const dictionary = [fileStem(table.source.file.name)];
  return widened(table, [{ name: FILE_COLUMN, kind: "text", origin: "folder", numberStyle: PLAIN }], (batch) => [
    { dictionary, codes: new Int32Array(batch.rows) },
  ]);
}
