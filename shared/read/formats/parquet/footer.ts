import { deserializeTCompactProtocol } from "hyparquet/src/thrift.js";
import type { ByteRange, InputFile } from "../../../stores/stores.ts";
import { collect, type Source } from "../../text/source.ts";

export const MAGIC = "PAR1";
/** DuckDB's own column, by which it skips row groups. */
export const ROW_NUMBER = "file_row_number";
/** The footer's length and the magic end the file. */
const TRAILER_BYTES = 8;
const LONGEST_FOOTER = 2 ** 28;

/** Rows that are stored together, and can be read without the others. */
export interface RowGroup extends ByteRange {
  /** How many rows come before it. */
  readonly firstRow: number;
  readonly rows: number;
}

export interface Footer {
  /** The end of the file, from where the footer starts. */
  readonly bytes: Uint8Array;
  readonly groups: readonly RowGroup[];
  readonly rows: number;
  /** A nested column counts once for each of its leaves. */
  readonly columns: number;
}

// Thrift names fields by number. Only these are decoded, so a type or a statistic that is new does no harm.
interface FileMetaData {
  readonly field_2?: readonly { readonly field_4: Uint8Array }[];
  readonly field_4?: readonly { readonly field_1: readonly { readonly field_3: ColumnMetaData }[]; field_3: bigint }[];
}
interface ColumnMetaData {
  readonly field_7: bigint;
  readonly field_9: bigint;
  readonly field_11?: bigint;
}

/** Nothing, if the file does not end as Parquet does. */
export async function readFooter({ size }: InputFile, stream: Source["stream"]): Promise<Footer | undefined> {
  const end = size - TRAILER_BYTES;
  if (end < MAGIC.length) return undefined;
  const trailer = await collect(stream({ start: end, end: size }));
  if (trailer.toString("latin1", 4) !== MAGIC) return undefined;
  const length = trailer.readUInt32LE(0);
  if (length > Math.min(LONGEST_FOOTER, end - MAGIC.length)) return undefined;
  const bytes = new Uint8Array(Buffer.concat([await collect(stream({ start: end - length, end })), trailer]));
  try {
    const footer = decode(bytes);
    const isSound = footer.groups.every((group) => group.rows > 0 && group.start >= 0 && group.end <= end - length);
    return isSound ? footer : undefined;
  } catch {
    return undefined;
  }
}

function decode(bytes: Uint8Array): Footer {
  const metadata = deserializeTCompactProtocol({ view: new DataView(bytes.buffer), offset: 0 }) as FileMetaData;
  const groups: RowGroup[] = [];
  let [firstRow, columns] = [0, 0];
  for (const { field_1: chunks, field_3: count } of metadata.field_4 ?? []) {
    const group = { firstRow, rows: Number(count), start: Number.POSITIVE_INFINITY, end: 0 };
    for (const { field_3: chunk } of chunks) {
      const { field_7: size, field_9: firstPage, field_11: dictionary } = chunk;
      // Some writers give 0 for a dictionary that is absent.
      const start = Math.min(Number(firstPage), Number(dictionary || firstPage));
      group.start = Math.min(group.start, start);
      group.end = Math.max(group.end, start + Number(size));
    }
    if (group.rows !== 0) groups.push(group);
    firstRow += group.rows;
    columns = chunks.length;
  }
  // A file's own column of that name hides DuckDB's, and its groups can then only be read all at once.
  const isWhole = metadata.field_2?.some(({ field_4: name }) => String(Buffer.from(name)).toLowerCase() === ROW_NUMBER);
  return { bytes, groups: isWhole ? runsOf(groups, "rows", () => Infinity) : groups, rows: firstRow, columns };
}

/** Joins consecutive row groups. A run ends once its size reaches `most`, which is told the size of all runs before it. */
export function runsOf(groups: Footer["groups"], by: "rows" | "bytes", most: (before: number) => number): RowGroup[] {
  const runs: RowGroup[] = [];
  let [before, size] = [0, 0];
  for (const group of groups) {
    const last = size < most(before) ? runs.pop() : undefined;
    if (!last) [before, size] = [before + size, 0];
    size += by === "rows" ? group.rows : group.end - group.start;
    const { firstRow, start, end } = last ?? group;
    const rows = group.firstRow + group.rows - firstRow;
    runs.push({ firstRow, rows, start: Math.min(start, group.start), end: Math.max(end, group.end) });
  }
  return runs;
}
