import { headText } from "../text/source.ts";
import { delimited } from "./delimited.ts";

const HEADER = /^labels,metric,(?:[^\n]*,)?\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ\r?\n/;

/** Matches the columns of times, and no label's. */
const PULLED_TIMES = "*T*:*:*Z";

/** The CSV that `pull` writes: a series in each row, with its labels, its metric, and a column for each time. */
export const pulled: typeof delimited = {
  ...delimited,
  recognises: (source) => HEADER.test(headText(source)),
  async describe(source, settings) {
    const dialect = await delimited.describe(source, { ...settings, header: 1 });
    return { ...dialect, kind: "pulled-csv", traits: [], isGrid: false, isLabelled: true, timeColumns: PULLED_TIMES };
  },
};
