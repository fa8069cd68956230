// Many small files mostly come from one program. To find the header and the kinds of the columns afresh in each would
// take longer than to read it, so a file is only checked against the last one that was looked at in full.

import type { Settings } from "../../core/settings/index.ts";
import type { Batch } from "../cells/batch.ts";
import { isMissing } from "../cells/numbers.ts";
import type { Dialect, Format } from "../formats/format.ts";
import type { Source } from "../text/source.ts";
import { ConventionFinder, type Conventions } from "./conventions.ts";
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

/** The layout of an earlier file, for those that are like it. */
export class Precedent {
  #earlier?: { source: Source; format: Format; dialect: Dialect; profiles: readonly Column[]; natures: string[] };

  /** `profiles` are the columns before their conventions are settled. */
  remember(source: Source, format: Format, dialect: Dialect, profiles: readonly Column[]): void {
    // A file with something to remark on, such as a row of units, has to say so for itself.
    if (source.remarks.list().length > 0) return;
    this.#earlier = { source, format, dialect, profiles, natures: profiles.map(natureOf) };
  }

  /** The layout of a short file with the same header and the same kinds of cells. Its conventions are its own. */
  async layoutOf(source: Source, settings: Settings): Promise<FileLayout | undefined> {
    if (!this.#earlier || !source.isShort) return undefined;
    const { format, dialect, profiles, natures } = this.#earlier;
    if (!format.sharesDialect?.(source, this.#earlier.source, dialect)) return undefined;
    for await (const batch of format.batches(source, dialect)) {
      if (!batch.endsFile || batch.faults.size > 0) return undefined;
      const examples = profiles.map((_, i) => [batch.cell(0, i), batch.cell(batch.rows - 1, i)]);
      const own = profiles.map(({ name, origin, kind }, i) => ({
        ...profile(name, kind === "empty" ? examples[i].filter(Boolean) : examples[i], settings.timeFormat),
        origin,
      }));
      const areEndsAlike = (column: Column, i: number): boolean =>
        natureOf(column) === natures[i] && (column.kind === "empty" || !examples[i].some(isMissing));
      if (!own.every(areEndsAlike)) return undefined;
      const finder = new ConventionFinder({ source, dialect }, own, examples, settings);
      finder.add(batch);
      const { columns, conventions } = finder.settle();
      return columns.every((column, i) => isUniform(batch, i, column))
        ? { format, dialect, conventions, columns }
        : undefined;
    }
    return undefined;
  }
}

/** Whether the rows between the first and the last hold no surprise: no word among numbers, and so on. */
function isUniform(batch: Batch, position: number, { kind, numberStyle }: Column): boolean {
  if (kind === "time") return [0, batch.rows].includes(batch.instants?.(position, true)?.open ?? 0);
  const numbers = batch.numbers(position, numberStyle.mark);
  if (kind === "number") return !numbers.includes(Number.POSITIVE_INFINITY);
  for (let row = 0; row < numbers.length; row++) {
    if (kind === "empty" ? !Number.isNaN(numbers[row]) : Number.isFinite(numbers[row])) return false;
  }
  return true;
}
