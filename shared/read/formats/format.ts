import { InputError } from "../../core/errors.ts";
import { LIMITS } from "../../core/limits.ts";
import type { Settings } from "../../core/settings/index.ts";
import { grouped } from "../../core/wording.ts";
import type { Batch } from "../cells/batch.ts";
import type { Part, Source } from "../text/source.ts";

/** What a format needs to read a file's records. */
export interface Dialect {
  /** As the file spells them; "" where it gives no name. */
  readonly columns: readonly string[];
  /** What the file was recognised as, where that says more than the format's name. */
  readonly kind?: string;
  /** What else was recognised, in a few words each. */
  readonly traits?: readonly string[];
  /** Whether the file itself says what a series is, and so has the columns of `Measurement`. */
  readonly isLabelled?: boolean;
  /** Where a labelled file has a series in each row: the pattern that matches its columns of times. */
  readonly timeColumns?: string;
  /** Whether a labelled file's times only count its reports. */
  readonly countsSteps?: boolean;
  /** Whether it is a sheet or a text that people lay out, with totals and notes among its rows. */
  readonly isGrid?: boolean;
  readonly headerLine?: number;
  /** Whether several records may be on one line, so that only counting tells them apart. */
  readonly sharesLines?: boolean;
  /** What separates the cells of a text, which hints at its decimal mark. */
  readonly delimiter?: string;
  /** In such a text, everything below the header. */
  readonly body?: Part;
}

/** Presents one kind of file as records of cells. What the cells mean is decided elsewhere, alike for all formats. */
export interface Format<D extends Dialect = Dialect> {
  readonly name: string;
  recognises(source: Source): boolean;
  describe(source: Source, settings: Settings): Promise<D>;
  /** The records of one part, or of the whole file. */
  batches(source: Source, dialect: D, part?: Part): AsyncIterable<Batch>;
  /** Divides a seekable file into parts of about this size. Without them, a file is one task's work. */
  cut?(source: Source, dialect: D, bytes: number): Promise<Part[] | undefined>;
}

export function checkWidth({ file }: Source, columns: number): void {
  if (columns <= LIMITS.columns) return;
  throw new InputError(
    `${file.name} has more than the limit of ${grouped(LIMITS.columns)} columns. Export it with one point a row.`,
  );
}
