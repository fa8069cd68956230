// Many small files mostly come from one program. To find the header and the kinds of the columns afresh in each would
// take longer than to read it, so a file is only checked against the last one that was looked at in full.

import type { Settings } from "../../core/settings/index.ts";
import type { Batch } from "../cells/batch.ts";
import { isMissing } from "../cells/numbers.ts";
import type { Dialect, Format } from "../formats/format.ts";
import type { Head, Source } from "../text/source.ts";
import { ConventionFinder, type Conventions } from "./conventions.ts";
import { YEAR_NAME } from "./names.ts";
import { type Column, profile } from "./profile.ts";

/** How a file is laid out, and how it writes its cells. */
export interface FileLayout {
  readonly format: Format;
  readonly dialect: Dialect;
  readonly conventions: Conventions;
  readonly columns: readonly Column[];
}

/** What a column's cells are, apart from its decimal mark and its order of day and month. */
const natureOf = ({ kind, numberStyle, hasStates, timeStyle }: Column): string =>
  JSON.stringify([kind, numberStyle.unit, hasStates, timeStyle]);

/** Forms of cell that make the same profile whatever their digits are. */
const PLAIN_FORMS = [
  /^-?(0|[1-9]\d{0,2})(\.\d+)?$/,
  /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?$/,
  /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/,
];

/** Checks one column of later files against that of the precedent. */
class ColumnPrecedent {
  readonly #earlier: Column;
  readonly #nature: string;
  /** One of the plain forms, once cells of that form have passed. */
  #passed?: { readonly form: RegExp; readonly column: Column };

  constructor(earlier: Column) {
    this.#earlier = earlier;
    this.#nature = natureOf(earlier);
  }

  /** The profile of a column with this first and last cell, if it is like the earlier one. */
  profileOf(ends: readonly string[], { timeFormat }: Settings): Column | undefined {
    const { name, origin, kind } = this.#earlier;
    const hasForm = (form: RegExp): boolean => ends.every((cell) => form.test(cell));
    if (this.#passed && hasForm(this.#passed.form)) return this.#passed.column;
    if (kind !== "empty" && ends.some(isMissing)) return undefined;
    const column = { ...profile(name, kind === "empty" ? ends.filter(Boolean) : ends, timeFormat), origin };
    if (natureOf(column) !== this.#nature) return undefined;
    const form = timeFormat === undefined && !YEAR_NAME.test(name) ? PLAIN_FORMS.find(hasForm) : undefined;
    if (form) this.#passed = { form, column };
    return column;
  }
}

/** The layout of an earlier file, for those that are like it. */
export class Precedent {
  #earlier?: { source: Source; format: Format; dialect: Dialect; columns: readonly ColumnPrecedent[] };

  /** `profiles` are the columns before their conventions are settled. */
  remember(source: Source, format: Format, dialect: Dialect, profiles: readonly Column[]): void {
    // A file with something to remark on, such as a row of units, has to say so for itself.
    if (source.remarks.list().length > 0) return;
    this.#earlier = { source, format, dialect, columns: profiles.map((column) => new ColumnPrecedent(column)) };
  }

  get dialect(): Dialect | undefined {
    return this.#earlier?.dialect;
  }

  /** One that stays as it is now, whatever this one goes on to remember. */
  frozen(): Precedent {
    const copy = new Precedent();
    copy.#earlier = this.#earlier;
    return copy;
  }

  /** Whether a file is short, and has the same header. */
  isFollowedBy(file: Head): boolean {
    const earlier = this.#earlier;
    return file.isShort && earlier?.format.sharesDialect?.(file, earlier.source, earlier.dialect) === true;
  }

  /** Whether a column with this first and last cell is of the same kind. */
  hasEnds(column: number, ends: readonly string[], settings: Settings): boolean {
    return this.#earlier?.columns[column].profileOf(ends, settings) !== undefined;
  }

  /** The layout of a short file with the same header and the same kinds of cells. Its conventions are its own. */
  async layoutOf(source: Source, settings: Settings): Promise<FileLayout | undefined> {
    if (!this.#earlier || !this.isFollowedBy(source)) return undefined;
    const { format, dialect, columns: precedents } = this.#earlier;
    for await (const batch of format.batches(source, dialect)) {
      if (!batch.endsFile || batch.faults.size > 0) return undefined;
      const examples = precedents.map((_, i) => [batch.cell(0, i), batch.cell(batch.rows - 1, i)]);
      const own = precedents.map((precedent, i) => precedent.profileOf(examples[i], settings));
      if (!own.every((column) => column !== undefined)) return undefined;
      const finder = new ConventionFinder({ source, dialect }, own, examples, settings);
      finder.add(batch);
      const { columns, conventions } = finder.settle();
      return columns.every((column, i) => hasUniformColumn(batch, i, column))
        ? { format, dialect, conventions, columns }
        : undefined;
    }
    return undefined;
  }
}

/** Whether the rows between the first and the last hold no surprise: no word among numbers, and so on. */
function hasUniformColumn(batch: Batch, position: number, { kind, numberStyle }: Column): boolean {
  if (kind === "time") return [0, batch.rows].includes(batch.instants?.(position, true)?.open ?? 0);
  return isUniform(batch.numbers(position, numberStyle.mark), kind);
}

/** Whether cells, as `Batch.numbers` gives them, are all of a kind other than times. */
export function isUniform(numbers: Float64Array, kind: Column["kind"]): boolean {
  if (kind === "number") return !numbers.includes(Number.POSITIVE_INFINITY);
  for (let row = 0; row < numbers.length; row++) {
    if (kind === "empty" ? !Number.isNaN(numbers[row]) : Number.isFinite(numbers[row])) return false;
  }
  return true;
}
