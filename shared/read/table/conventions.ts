import type { Settings } from "../../core/settings/index.ts";
import type { DateOrder } from "../../core/settings/reading.ts";
import { quoted } from "../../core/wording.ts";
import type { Batch, Mark } from "../cells/batch.ts";
import { type Ambiguity, MarkEvidence, OrderEvidence, readingsOf } from "../cells/evidence.ts";
import type { Dialect } from "../formats/format.ts";
import type { Source } from "../text/source.ts";
import type { Column } from "./profile.ts";
import { withStart } from "./yearless.ts";

/** How a file writes what one of its cells may leave open. */
export interface Conventions {
  readonly mark?: Mark;
  readonly order?: DateOrder;
}

/** Beside numbers with no mark, so many with exactly three digits after a point are no chance. */
const MANY_GROUPS = 20;

export function markDoubt(file: string, column: string, { text, line }: Ambiguity): string {
  return `${file}, line ${line}: ${quoted(text)} in the column ${quoted(column)} may have a decimal mark or separate thousands, and the file does not settle which. Give --decimal . if it writes one and a half as 1.5, or --decimal , if as 1,5.`;
}

function orderDoubt(file: string, { text, line }: Ambiguity, possible: readonly DateOrder[]): string {
  const first = { dmy: "day", mdy: "month", ymd: "year" };
  const cures = possible.map((order) => `--time-format ${order} if the ${first[order]} comes first`);
  return `${file}, line ${line}: ${quoted(text)} can be read as more than one date, and no other row settles which. Give ${cures.join(", or ")}.`;
}

/** Settles each column's decimal mark and order of day and month, from as many rows as that takes. */
export class ConventionFinder {
  readonly #source: Source;
  readonly #delimiter: string | undefined;
  readonly #isGrid: boolean;
  readonly #columns: readonly Column[];
  readonly #examples: readonly (readonly string[])[];
  readonly #given: Mark | undefined;
  readonly #known: Conventions | undefined;
  readonly #marks = new Map<number, MarkEvidence>();
  readonly #orders = new Map<number, OrderEvidence>();
  readonly #hasDottedDates: boolean;

  /** `known` is what an earlier look at the same file found, and spares a second search to its end. */
  constructor(
    { source, dialect }: { readonly source: Source; readonly dialect: Dialect },
    columns: readonly Column[],
    examples: readonly (readonly string[])[],
    settings: Settings,
    known?: Conventions,
  ) {
    this.#source = source;
    this.#delimiter = dialect.delimiter;
    this.#isGrid = dialect.isGrid === true;
    this.#columns = columns;
    this.#examples = examples;
    this.#given = settings.decimal as Mark | undefined;
    this.#known = known;
    for (const [i, { kind, timeStyle }] of columns.entries()) {
      if (!this.#given && (kind === "number" || kind === "empty")) this.#marks.set(i, new MarkEvidence(i));
      const isOpen =
        kind === "time" && timeStyle?.kind === "written" && !timeStyle.order && timeStyle.states !== "clock";
      if (isOpen && examples[i].some(dependsOnOrder)) this.#orders.set(i, new OrderEvidence(i));
    }
    this.#hasDottedDates = [...this.#orders.keys()].some((i) => /^\d\d?\. ?\d\d?\./.test(examples[i][0]));
  }

  /** Returns whether further rows could still settle something. */
  add(batch: Batch): boolean {
    const marks = [...this.#marks.values()];
    for (const evidence of [...marks, ...this.#orders.values()]) evidence.add(batch);
    if (this.#known) return false;
    // Semicolons are how spreadsheets make room for decimal commas, so there even whole numbers prove nothing.
    const isMarkOpen =
      marks.length > 0 &&
      marks.every(({ mark }) => !mark) &&
      (this.#delimiter === ";" || marks.some((evidence) => evidence.ambiguity && !this.#isPlainPoint(evidence)));
    return isMarkOpen || (!this.#hasDottedDates && [...this.#orders.values()].some(({ order }) => !order));
  }

  settle(): { columns: Column[]; conventions: Conventions } {
    const evidence = [...this.#orders.values()];
    const proven = evidence.map(({ order }) => order).find(Boolean) ?? this.#known?.order;
    const order =
      proven ?? evidence.map(({ monthly }) => monthly).find(Boolean) ?? (this.#hasDottedDates ? "dmy" : undefined);
    const mark = this.#given ?? this.#known?.mark ?? this.#fileMark();
    const { name: file } = this.#source.file;
    const columns = this.#columns.map((column, i): Column => {
      const [marks, dates, { timeStyle }] = [this.#marks.get(i), this.#orders.get(i), column];
      if (dates && timeStyle?.kind === "written") {
        const own = dates.order ?? order;
        const doubt = !own && dates.ambiguity ? orderDoubt(file, dates.ambiguity, dates.possible) : undefined;
        return { ...column, doubt, timeStyle: { ...timeStyle, order: own ?? dates.possible[0] } };
      }
      const own = marks?.mark ?? mark;
      const isOpen = !own && marks && !this.#isPlainPoint(marks);
      if (!own && !isOpen && marks?.ambiguity && this.#delimiter === ";") {
        this.#remark(
          "Points were read as decimal marks. If they separate thousands, give --decimal ,",
          marks.ambiguity,
        );
      }
      return {
        ...column,
        doubt: isOpen && marks.ambiguity ? markDoubt(file, column.name, marks.ambiguity) : undefined,
        numberStyle: { ...column.numberStyle, mark: own },
        timeStyle:
          timeStyle?.kind === "epoch" || timeStyle?.kind === "serial" ? { ...timeStyle, mark: own } : timeStyle,
      };
    });
    const placed = columns.map((column, i) => withStart(column, this.#examples[i][0] ?? "", this.#source));
    return { columns: placed, conventions: { mark, order } };
  }

  #fileMark(): Mark | undefined {
    const marks = [...this.#marks.values()];
    const [points, commas] = [".", ","].map((each) => marks.filter(({ mark }) => mark === each).length);
    if (points + commas > 0) return commas > points ? "," : ".";
    const large = marks.find((each) => each.ambiguity?.text.includes(",") && each.ambiguous >= MANY_GROUPS);
    if (
      large?.ambiguity &&
      this.#delimiter === "," &&
      !this.#hasDottedDates &&
      marks.some(({ hasWhole }) => hasWhole)
    ) {
      this.#remark(
        "Commas were read as separating thousands, since three digits always follow, among whole numbers. If they are decimal marks, give --decimal ,",
        large.ambiguity,
      );
      return ".";
    }
    const grouped = marks.find(
      (each) => each.ambiguity?.text.includes(".") && each.hasWhole && each.ambiguous >= MANY_GROUPS,
    );
    if (!grouped?.ambiguity || !this.#hasDottedDates || this.#delimiter !== ";") return undefined;
    this.#remark(
      "Points were read as separating thousands, since three digits always follow and the dates are European. If they are decimal points, give --decimal .",
      grouped.ambiguity,
    );
    return ",";
  }

  #remark(about: string, { text, line }: Ambiguity): void {
    this.#source.remarks.add(about, `${this.#source.file.name}, line ${line}, ${quoted(text)}`);
  }

  /** Programs write 1.234 for a little over one. Only a sheet with signs of Europe or of thousands casts doubt on it. */
  #isPlainPoint({ ambiguity, hasWhole }: MarkEvidence): boolean {
    if (!ambiguity?.text.includes(".")) return false;
    if (!this.#isGrid || this.#delimiter === ",") return true;
    return !hasWhole && !(this.#hasDottedDates && this.#delimiter === ";");
  }
}

function dependsOnOrder(text: string): boolean {
  return !/^\d{4}-/.test(text) && (readingsOf(text).differ || /^\d\d?[-./] ?\d\d?[-./ ]/.test(text));
}
