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
  return `${[bold(line(header)), dim(rule), ...body.map(line), dim(counted(rows.length, "row"))].join("\n")}\n`;
}

function csvCell(value: QueryValue): string {
  // A spreadsheet would run text that starts like a formula; a leading apostrophe keeps it text.
  const text = typeof value === "string" && /^[=+\-@\t\r]/.test(value) ? `'${value}` : plain(value);
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function asCsv({ columns, rows }: QueryResult): string {
  return [columns, ...rows].map((row) => `${row.map(csvCell).join(",")}\n`).join("");
}

export const ROW_FORMATS: ReadonlyMap<string, (result: QueryResult) => string> = new Map([
  ["table", asTable],
  ["csv", asCsv],
  ["json", (result) => `${JSON.stringify(asObjects(result))}\n`],
]);
