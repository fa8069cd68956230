import type { Batch, Mark, TextColumn } from "../../cells/batch.ts";
import type { Kinds } from "./kinds.ts";
import type { LineScanner } from "./scanner.ts";
import { isSlot } from "./template.ts";

/** JSON's parser keeps these as text, since a double would lose their digits. */
const LONG_INTEGER = /^-?\d{16,}$/;

/** Rows whose cells are constants of their templates, or values that are still in the scanner's memory. */
export function templateBatch(scanner: LineScanner, known: Kinds, kinds: Int32Array, lines: Int32Array): Batch {
  const rows = kinds.length;
  const textOf = (row: number, index: number): string => scanner.valueText(lines[row], index);
  const faults = new Map<number, string>();
  for (let row = 0; row < rows && known.rows.faults.size > 0; row++) {
    const fault = known.rows.faults.get(kinds[row]);
    if (fault) faults.set(row, fault);
  }

  function cell(row: number, column: number): string {
    const blank = known.rows.cells[column][kinds[row]];
    if (!isSlot(blank)) return String(blank ?? "");
    const text = textOf(row, blank.index);
    if (blank.divisor !== undefined) return String(Number(text) / Number(textOf(row, blank.divisor)));
    return blank.isNumber && !LONG_INTEGER.test(text) ? String(Number(text)) : text.trim();
  }

  const pick = (indices: readonly number[]): LineScanner => scanner.pick(lines, kinds, indices);

  function texts(position: number): TextColumn {
    const { indices, divisors, areNumbers, codes: constants, hasSlots } = known.column(position);
    const { codes, dictionary } = hasSlots
      ? pick(indices).texts(rows)
      : { codes: scanner.cells.take(Int32Array, rows), dictionary: [] };
    const codeOf = (row: number): number => known.codeOf(cell(row, position));
    const scanned = known.codesBy(dictionary);
    for (let row = 0; row < rows; row++) {
      const kind = kinds[row];
      if (!hasSlots || indices[kind] < 0) {
        constants[kind] ||= codeOf(row) + 1;
        codes[row] = constants[kind] - 1;
      } else if (divisors[kind] < 0) {
        const key = 2 * codes[row] + Number(areNumbers[kind]);
        scanned[key] ||= codeOf(row) + 1;
        codes[row] = scanned[key] - 1;
      } else codes[row] = codeOf(row);
    }
    return { codes, dictionary: known.texts };
  }

  function numbers(position: number, mark?: Mark): Float64Array {
    const { indices, divisors, areNumbers, numbers: constants, hasSlots, isAllText } = known.column(position);
    const out = hasSlots ? pick(indices).cells.numbers(rows, 0, mark) : scanner.cells.take(Float64Array, rows);
    if (isAllText) return out;
    let counts: Float64Array | undefined;
    for (let row = 0; row < rows; row++) {
      const kind = kinds[row];
      if (indices[kind] < 0) out[row] = constants[kind];
      if (!areNumbers[kind]) continue;
      // The kernel leaves exponents unread, and a JSON number has a decimal point whatever mark the file's texts have.
      if (mark === "," || out[row] === Number.POSITIVE_INFINITY) out[row] = Number(textOf(row, indices[kind]));
      if (divisors[kind] < 0) continue;
      counts ??= pick(divisors).cells.numbers(rows, 0);
      out[row] /= Number.isFinite(counts[row]) ? counts[row] : Number(textOf(row, divisors[kind]));
    }
    return out;
  }

  return {
    rows,
    faults,
    cell,
    texts,
    numbers,
    instants: (position, isUtc) => pick(known.column(position).indices).cells.instants(rows, 0, isUtc),
    line: (row) => scanner.firstLine + lines[row],
    record: (row) =>
      known.areAlone[kinds[row]]
        ? scanner.lineText(lines[row])
        : known.rows.cells.map((_, column) => cell(row, column)).join(","),
  };
}
