const MIB = 2 ** 20;

/** Past each of these, input is refused with a message. The docs state them. */
export const LIMITS = {
  /** Bytes in one record of a text file. */
  recordBytes: 16 * MIB,
  columns: 250_000,
  /** The size of a value; squares of larger ones would overflow. */
  value: 1e150,
  /** Steps in a grid that the user fixed. */
  gridLength: 1_000_000,
  /** Bytes of feature vectors in one shard. */
  shardVectorBytes: 1024 * MIB,
} as const;
