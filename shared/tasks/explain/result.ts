import type { ReportedResult } from "../per-series.ts";

export interface ExplainResult extends ReportedResult {
  /** The moment, in ISO 8601. */
  readonly at: string;
  /** How many series were compared, how many certainly changed, and how many of those materially. */
  readonly compared: number;
  readonly changed: number;
  readonly material: number;
  /** Those counts, and then the answer, in sentences. */
  readonly summary: readonly string[];
  /** The first ten rows of `causes`. `name` and `when` are `suspect` and `start` for people to read. */
  readonly causes: readonly {
    readonly suspect: string;
    readonly name: string;
    readonly score: number;
    readonly start: string;
    readonly when: string;
    readonly description: string;
    /** "yes", or "no: " and why not. */
    readonly material: string;
  }[];
}
