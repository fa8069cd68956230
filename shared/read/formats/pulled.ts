import { headText } from "../text/source.ts";
import { allCells, delimited, firstRows, textFrom } from "./delimited.ts";

/** A day at short steps makes a header that is longer than the text by which a file is recognised. */
const HEADER = /^labels,metric,(?:[^\n]*,)?\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ(\r?\n|[^\n]{0,21}$)/;

/** Matches the columns of times, and no label's. */
const TIMES = "*T*:*:*Z";

/** The CSV that `pull` writes: a series in each row, with its labels, its metric, and a column for each time. */
export const pulled: typeof delimited = {
  ...delimited,
  recognises: (source) => HEADER.test(headText(source)),
  /** Every row below the header is data, whatever it looks like. */
  async describe(source) {
    const [header, first] = await firstRows(source, ",", source.whole, { rows: 2, columns: 2 });
    const [columns, body] = [await allCells(source, ",", header), textFrom(first)];
    return { delimiter: ",", columns, body, headerLine: 1, kind: "pulled-csv", isLabelled: true, timeColumns: TIMES };
  },
};
