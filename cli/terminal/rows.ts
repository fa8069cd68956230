import { stringify } from "csv-stringify/sync";
import stringWidth from "string-width";
import { counted } from "../../shared/core/wording.ts";
import { aligned } from "../../shared/report/terminal/columns.ts";
import { bold, dim, printable } from "../../shared/report/terminal/text.ts";
import { asObjects, type QueryResult, type QueryValue } from "../../shared/tables/query.ts";

function plain(value: QueryValue): string {
  if (value === null) return "";
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

export function asTable({ columns, rows }: QueryResult): string {
  const shown = (value: QueryValue): string =>
    typeof value === "number" && !Number.isInteger(value)
      ? String(Number(value.toPrecision(7)))
      : printable(plain(value));
  const numeric = columns.map((_, column) => rows.some((row) => typeof row[column] === "number"));
  const [header, ...body] = aligned(
    [columns, ...rows].map((row) => row.map(shown)),
    (column) => numeric[column],
  );
  const line = (cells: readonly string[]): string => cells.join("  ").trimEnd();
  const rule = line(header.map((cell) => "─".repeat(stringWidth(cell))));
  return [bold(line(header)), dim(rule), ...body.map(line), dim(counted(rows.length, "row"))].join("\n");
}

function asCsv({ columns, rows }: QueryResult): string {
  const text = (value: QueryValue): string => (process.stdout.isTTY ? printable(plain(value)) : plain(value));
  // A spreadsheet would run text that starts like a formula; a leading apostrophe keeps it text.
  const cell = (value: QueryValue): string =>
    typeof value === "string" && /^[=+\-@\t\r]/.test(value) ? `'${text(value)}` : text(value);
  return stringify(
    [columns, ...rows].map((row) => row.map(cell)),
    { quoted_match: "\r" },
  );
}

export const ROW_FORMATS: ReadonlyMap<string, (result: QueryResult) => string> = new Map([
  ["table", (result) => `${asTable(result)}\n`],
  ["csv", asCsv],
  ["json", (result) => `${printable(JSON.stringify(asObjects(result)))}\n`],
]);
