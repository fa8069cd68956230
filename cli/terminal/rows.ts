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
  const rounded = (value: QueryValue): QueryValue =>
    typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(7)) : value;
  const cells = [columns, ...rows].map((row) => row.map((value) => printable(plain(rounded(value)))));
  const numeric = columns.map((_, column) => rows.some((row) => typeof row[column] === "number"));
  const [header, ...body] = aligned(cells, (column) => numeric[column]);
  const line = (cells: readonly string[]): string => cells.join("  ").trimEnd();
  const rule = line(header.map((cell) => "─".repeat(stringWidth(cell))));
  return [bold(line(header)), dim(rule), ...body.map(line), dim(counted(rows.length, "row"))].join("\n");
}

function asCsv({ columns, rows }: QueryResult): string {
  const text = (value: QueryValue): string => (process.stdout.isTTY ? printable(plain(value)) : plain(value));
  // A spreadsheet would run text that starts like a formula; a leading apostrophe keeps it text.
  const cell = (value: QueryValue): string =>
    typeof value === "string" && /^[=+\-@\t\r]/.test(value) ? `'${text(value)}` : text(value);
  const cells = [columns, ...rows].map((row) => row.map(cell));
  return stringify(cells, { quoted_match: "\r" });
}

export const ROW_FORMATS: Readonly<Record<string, (result: QueryResult) => string>> = {
  table: (result) => `${asTable(result)}\n`,
  csv: asCsv,
  json: (result) => `${printable(JSON.stringify(asObjects(result)))}\n`,
};
