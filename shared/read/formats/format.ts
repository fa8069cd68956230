import type { Settings } from "../../job/settings/index.ts";
import type { ByteRange } from "../../stores/stores.ts";
import type { Batch } from "../batch.ts";
import type { Source } from "../source.ts";

/** What a format needs to read a file's records. It is kept in the manifest, so it must be plain data. */
export interface Dialect {
  readonly columns: readonly string[];
}

/** Whole records in the middle of a file. */
export interface Part extends ByteRange {
  readonly firstLine: number;
}

/** Presents one kind of file as records of cells. What the cells mean is decided elsewhere, alike for all formats. */
export interface Format<D extends Dialect = Dialect> {
  readonly name: string;
  recognises(source: Source): boolean;
  describe(source: Source, settings: Settings): Promise<D>;
  /** The records of one part, or of the whole file. */
  batches(source: Source, dialect: D, part?: Part): AsyncIterable<Batch>;
  /** Divides a seekable file into parts of about this size. Without it, a file is one task's work. */
  cut?(source: Source, dialect: D, bytes: number): Promise<Part[]>;
}
