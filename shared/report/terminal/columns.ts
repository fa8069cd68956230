import stringWidth from "string-width";
import { padded } from "./padding.ts";
import { dim } from "./text.ts";

/** Pads cells into columns, by their width on screen; those in `right` are aligned right. */
export function aligned(rows: readonly (readonly string[])[], right: (column: number) => boolean): string[][] {
  return padded(rows, right, stringWidth);
}

/** Rows under a dim header, as lines. */
export function listing(rows: readonly (readonly string[])[], right: (column: number) => boolean): string[] {
  const [header, ...body] = aligned(rows, right).map((cells) => cells.join("  ").trimEnd());
  return [dim(header), ...body];
}
