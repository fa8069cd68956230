const MIB = 2 ** 20;

/** Past each of these, input is refused with a message. The docs state them. */
export const LIMITS = {
  /** Bytes in one record of a text file. */
  recordBytes: 16 * MIB,
  columns: 250_000,
  /** Levels of objects and arrays in JSON. */
  nesting: 64,
  /** How many times its size compressed data may unpack to, once it is past `freelyInflatedBytes`. */
  inflation: 250,
  freelyInflatedBytes: 32 * MIB,
  /** Unpacked bytes of a workbook's shared texts, which are held in memory. */
  workbookTextBytes: 128 * MIB,
  /** Cells in the table of `--join`, which is held in memory. */
  joinCells: 5_000_000,
  /** The size of a value; squares of larger ones would overflow. */
  value: 1e150,
  /** Steps in a grid that the user fixed. */
  gridLength: 1_000_000,
  /** Bytes of feature vectors in one shard. */
  shardVectorBytes: 1024 * MIB,
} as const;

export function inMebibytes(bytes: number): string {
  return `${bytes / MIB} MiB`;
}
