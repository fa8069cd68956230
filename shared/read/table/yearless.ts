import { DAY } from "../../core/duration.ts";
import { quoted } from "../../core/wording.ts";
import { ANY_YEAR, dateOf, readWritten, withYear } from "../cells/dates.ts";
import { patternReader } from "../cells/time-pattern.ts";
import { headText, type Source } from "../text/source.ts";
import type { Column } from "./profile.ts";

const FULL_DATE = /(?<!\d)(?:(?:19|20)\d\d-?\d\d-?\d\d|\d\d?[ ./-](?:\p{L}{3,9}|\d\d?)[ ./-](?:19|20)\d\d)(?!\d)/gu;

/**
 * Places a column of times that state no year. They start in the month of the `first` one, and in the year that puts it
 * nearest to a date in the file's first lines or in its name.
 */
export function withStart(column: Column, first: string, source: Source): Column {
  const { timeStyle: style } = column;
  if (style?.kind !== "written") return column;
  const written = (style.pattern ? patternReader(style.pattern)(first) : undefined) ?? readWritten(first, style.order);
  if (!written?.isYearless || written.date === undefined) return column;
  const stated = (`${headText(source, 2048)}\n${source.file.name}`.match(FULL_DATE) ?? [])
    .flatMap((text) => ([undefined, style.order, "dmy", "mdy"] as const).map((order) => readWritten(text, order)?.date))
    .find(Boolean);
  if (stated === undefined) {
    const about = `These times state no year, so they start in ${ANY_YEAR}, and their weekdays may be wrong. Put a date such as 2026-01-05 in the file's name.`;
    source.remarks.add(about, `${source.file.name}, ${quoted(first)}`);
  }
  const start = new Date((stated !== undefined && withYear(written.date, stated - 183 * DAY)) || written.date);
  return { ...column, timeStyle: { ...style, since: dateOf(start.getUTCFullYear(), start.getUTCMonth() + 1, 1) } };
}
