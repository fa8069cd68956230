import type { Settings } from "../../core/settings/index.ts";
import type { DateOrder } from "../../core/settings/reading.ts";
import { quoted } from "../../core/wording.ts";
import type { Batch, Mark } from "../cells/batch.ts";
import { type Ambiguity, likelierMark, MarkEvidence, OrderEvidence, readingsOf } from "../cells/evidence.ts";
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

const REMARKS = {
  successiveDays:
    "The dates were read as successive days. If they are months apart, give --time-format dmy or mdy for the order of day and month.",
  decimalPoints: "Points were read as decimal marks. If they separate thousands, give --decimal ,",
  groupingCommas:
    "Commas were read as separating thousands, since three digits always follow, among whole numbers. If they are decimal marks, give --decimal ,",
  groupingPoints:
    "Points were read as separating thousands, since three digits always follow and the dates are European. If they are decimal points, give --decimal .",
};

/**
 * Settles each column's decimal mark and order of day and month, from as many rows as that takes. `known` is what an
 * earlier look at the same file found, and spares a second search to its end.
 */
export function conventionFinder(
  { source, dialect: { delimiter, isGrid } }: { readonly source: Source; readonly dialect: Dialect },
  profiles: readonly Column[],
  examples: readonly (readonly string[])[],
  settings: Settings,
  known?: Conventions,
): { add(batch: Batch): boolean; settle(): { columns: Column[]; conventions: Conventions } } {
  const given = settings.decimal as Mark | undefined;
  const [byColumn, orders] = [new Map<number, MarkEvidence>(), new Map<number, OrderEvidence>()];
  for (const [i, { kind, timeStyle }] of profiles.entries()) {
    if (!given && (kind === "number" || kind === "empty")) byColumn.set(i, new MarkEvidence());
    const isOpen = kind === "time" && timeStyle?.kind === "written" && !timeStyle.order && timeStyle.states !== "clock";
    if (isOpen && examples[i].some(dependsOnOrder)) orders.set(i, new OrderEvidence());
  }
  const marks = [...byColumn.values()];
  const hasDottedDates = [...orders.keys()].some((i) => /^\d\d?\. ?\d\d?\./.test(examples[i][0]));

  /** Returns whether further rows could still settle something. */
  function add(batch: Batch): boolean {
    for (const [column, evidence] of [...byColumn, ...orders]) evidence.add(batch, column);
    if (known) return false;
    // Semicolons are how spreadsheets make room for decimal commas, so there even whole numbers prove nothing.
    const isMarkOpen =
      marks.length > 0 &&
      marks.every(({ mark }) => !mark) &&
      (delimiter === ";" || marks.some((evidence) => evidence.ambiguity && !isPlainPoint(evidence)));
    return isMarkOpen || (!hasDottedDates && [...orders.values()].some(({ order }) => !order));
  }

  function settle(): { columns: Column[]; conventions: Conventions } {
    const dates = [...orders.values()];
    const proven = dates.map(({ order }) => order).find(Boolean) ?? known?.order;
    const likely = proven ?? dates.map(({ monthly }) => monthly).find(Boolean) ?? (hasDottedDates ? "dmy" : undefined);
    const log = likely ? undefined : dates.find(({ daily }) => daily);
    if (log?.ambiguity) remark(REMARKS.successiveDays, log.ambiguity);
    const order = likely ?? log?.daily;
    const mark = given ?? known?.mark ?? fileMark();
    const columns = profiles.map((column, i): Column => {
      const [numbers, days, { timeStyle }] = [byColumn.get(i), orders.get(i), column];
      if (days && timeStyle?.kind === "written") {
        const own = days.order ?? order;
        const doubt = !own && days.ambiguity ? orderDoubt(source.file.name, days.ambiguity, days.possible) : undefined;
        return { ...column, doubt, timeStyle: { ...timeStyle, order: own ?? days.possible[0] } };
      }
      const own = numbers?.mark ?? mark;
      const open = own ? undefined : numbers?.ambiguity;
      const doubt =
        open && numbers && !isPlainPoint(numbers) ? markDoubt(source.file.name, column.name, open) : undefined;
      if (open && !doubt && delimiter === ";") remark(REMARKS.decimalPoints, open);
      const isCounted = timeStyle?.kind === "epoch" || timeStyle?.kind === "serial";
      const numberStyle = { ...column.numberStyle, mark: own };
      return { ...column, doubt, numberStyle, timeStyle: isCounted ? { ...timeStyle, mark: own } : timeStyle };
    });
    const placed = columns.map((column, i) => withStart(column, examples[i][0] ?? "", source));
    return { columns: placed, conventions: { mark, order } };
  }

  /** What most columns prove, or else what many groups of three among whole numbers suggest. */
  function fileMark(): Mark | undefined {
    const [points, commas] = [".", ","].map((each) => marks.filter(({ mark }) => mark === each).length);
    if (points + commas > 0 || delimiter !== (hasDottedDates ? ";" : ",")) return likelierMark(points, commas);
    const isGrouped = ({ ambiguity, ambiguous, hasWhole }: MarkEvidence): boolean =>
      ambiguous >= MANY_GROUPS &&
      ambiguity?.text.includes(hasDottedDates ? "." : ",") === true &&
      (hasDottedDates ? hasWhole : marks.some((each) => each.hasWhole));
    const grouped = marks.find(isGrouped)?.ambiguity;
    if (grouped) remark(hasDottedDates ? REMARKS.groupingPoints : REMARKS.groupingCommas, grouped);
    return grouped && (hasDottedDates ? "," : ".");
  }

  function remark(about: string, { text, line }: Ambiguity): void {
    source.remarks.add(about, `${source.file.name}, line ${line}, ${quoted(text)}`);
  }

  /** Programs write 1.234 for a little over one. Only a sheet with signs of Europe or of thousands casts doubt on it. */
  function isPlainPoint({ ambiguity, hasWhole }: MarkEvidence): boolean {
    if (!ambiguity?.text.includes(".")) return false;
    if (!isGrid || delimiter === ",") return true;
    return !hasWhole && !(hasDottedDates && delimiter === ";");
  }

  return { add, settle };
}

function dependsOnOrder(text: string): boolean {
  return !/^\d{4}-/.test(text) && (readingsOf(text).differ || /^\d\d?[-./] ?\d\d?[-./ ]/.test(text));
}
