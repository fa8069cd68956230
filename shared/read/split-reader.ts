import { group } from "d3-array";
import type { Settings } from "../core/settings/index.ts";
import type { Inputs } from "../stores/stores.ts";
import { batchReader, type PointBatch, type ReadOptions } from "./points/points.ts";
import { type Remark, Remarks } from "./points/remarks.ts";
import { addScores, checkScore, type Score } from "./points/tolerance.ts";
import { Precedent } from "./precedent.ts";
import type { Piece } from "./splits.ts";
import { withAddedColumns } from "./table/added.ts";
import { tableOf } from "./table/open.ts";
import { isEmpty } from "./table/table.ts";
import { openSource } from "./text/source.ts";

/** What reading a split showed that can only be judged together with the other splits. */
export interface Findings {
  readonly remarks: readonly Remark[];
  /** Of parts of files. */
  readonly scores: readonly Score[];
}

/** Reads one split's pieces as points, and keeps its findings. */
export class SplitReader {
  readonly #inputs: Inputs;
  readonly #options: ReadOptions;
  readonly #remarks = new Remarks();
  readonly #precedent: Precedent;
  readonly #scores: Score[] = [];

  /** Readers that each have one piece of a split share a `precedent`. */
  constructor(inputs: Inputs, options: ReadOptions, precedent = new Precedent()) {
    this.#precedent = precedent;
    this.#inputs = inputs;
    this.#options = options;
  }

  async *read({ file, part, known }: Piece): AsyncIterable<PointBatch> {
    const { settings, roles, catalog } = this.#options;
    const source = await openSource(file, this.#inputs, settings.encoding);
    if (!part && (yield* this.#precedent.read(source, catalog()))) return;
    const opened = await tableOf(source, this.#inputs, settings, known);
    let score: Score | undefined;
    if (!isEmpty(opened)) {
      const table = withAddedColumns(opened, roles);
      const read = await batchReader(table, this.#options);
      source.remarks.forgetRows();
      for await (const batch of table.batches(part)) {
        const points = await read(batch, catalog());
        score = points.score;
        yield points;
      }
    }
    if (!score) this.#remarks.add("Files with no rows were passed over.", file.name);
    else if (part) this.#scores.push(score);
    else checkScore(score, settings);
    this.#remarks.merge(source.remarks.list());
    if (score && !part) await this.#precedent.remember(opened, this.#options);
  }

  findings(): Findings {
    return { remarks: this.#remarks.list(), scores: this.#scores };
  }
}

/** The warnings of all splits, in their order. It refuses a divided file of which too much was unreadable. */
export function judgeFindings(findings: readonly Findings[], settings: Settings): string[] {
  const scores = findings.flatMap((own) => own.scores);
  for (const parts of group(scores, ({ file }) => file).values()) checkScore(parts.reduce(addScores), settings);
  return new Remarks().merge(findings.flatMap(({ remarks }) => remarks)).warnings();
}
