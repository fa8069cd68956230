/**
 * Pads cells into columns; those in `right` are aligned right. By default each character is taken to be one column wide,
 * which spares loading the Unicode tables. Users' text needs `aligned`.
 */
export function padded(
  rows: readonly (readonly string[])[],
  right: (column: number) => boolean,
  widthOf = (cell: string): number => cell.length,
): string[][] {
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, widthOf(row[column])), 0),
  );
  return rows.map((row) =>
    row.map((cell, column) => {
      const padding = " ".repeat(widths[column] - widthOf(cell));
      return right(column) ? padding + cell : cell + padding;
    }),
  );
}
