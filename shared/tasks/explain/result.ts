import type { TaskResult } from "../../engine/run-summary.ts";

export interface ExplainResult extends TaskResult {
  /** The moment, in ISO 8601. */
  readonly at: string;
  /** How many series were compared, how many certainly changed, and how many of those materially. */
  readonly compared: number;
  readonly changed: number;
  readonly material: number;
  /** Those counts, and then the answer, in sentences. */
  readonly summary: readonly string[];
  /** The first ten rows of `causes`. `when` is `start` by the job's time zone. */
  readonly causes: readonly {
    readonly suspect: string;
    readonly score: number;
    readonly start: string;
    readonly when: string;
    readonly description: string;
    readonly isMaterial: boolean;
  }[];
  /** Where the HTML report is: a path or an S3 address. */
  readonly report?: string;
}
