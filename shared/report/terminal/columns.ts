import stringWidth from "string-width";
import { dim } from "./text.ts";

/** Pads cells into columns, by their width on screen; those in `right` are aligned right. */
export function aligned(rows: readonly (readonly string[])[], right: (column: number) => boolean): string[][] {
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, stringWidth(row[column])), 0),
  );
  return rows.map((row) =>
    row.map((cell, column) => {
      const padding = " ".repeat(widths[column] - stringWidth(cell));
      return right(column) ? padding + cell : cell + padding;
    }),
  );
}

/** Rows under a dim header, as lines. */
export function listing(rows: readonly (readonly string[])[], right: (column: number) => boolean): string[] {
  const [header, ...body] = aligned(rows, right).map((cells) => cells.join("  ").trimEnd());
  return [dim(header), ...body];
}
