import type { Settings } from "../core/settings/index.ts";
import type { Inputs } from "../stores/stores.ts";
import { type PointBatch, type ReadOptions, readPoints } from "./points/points.ts";
import { type Remark, Remarks } from "./points/remarks.ts";
import { addScores, checkScore, type Score } from "./points/tolerance.ts";
import type { Piece } from "./splits.ts";
import { withFileColumn } from "./table/file-column.ts";
import { openTable } from "./table/open.ts";
import { Precedent } from "./table/precedent.ts";

/** What reading a split showed that can only be judged together with the other splits. */
export interface Findings {
  readonly remarks: readonly Remark[];
  /** Of parts of files. */
  readonly scores: readonly Score[];
}

/** Reads one split's pieces as points, and keeps its findings. */
export class SplitReader {
  readonly #inputs: Inputs;
  readonly #options: Omit<ReadOptions, "part">;
  readonly #remarks = new Remarks();
  readonly #precedent = new Precedent();
  readonly #scores: Score[] = [];

  constructor(inputs: Inputs, options: Omit<ReadOptions, "part">) {
    this.#inputs = inputs;
    this.#options = options;
  }

  async *read({ file, part, known }: Piece): AsyncIterable<PointBatch> {
    const { settings, roles } = this.#options;
    const opened = await openTable(file, this.#inputs, settings, known, part ? undefined : this.#precedent);
    const table = withFileColumn(opened, roles.id);
    let score: Score | undefined;
    for await (const points of readPoints(table, { ...this.#options, part })) {
      score = points.score;
      yield points;
    }
    if (!score) this.#remarks.add("Files with no rows were passed over.", file.name);
    else if (part) this.#scores.push(score);
    else checkScore(score, settings);
    this.#remarks.merge(table.source.remarks.list());
  }

  findings(): Findings {
    return { remarks: this.#remarks.list(), scores: this.#scores };
  }
}

/** The warnings of all splits, in their order. It refuses a divided file of which too much was unreadable. */
export function judgeFindings(findings: readonly Findings[], settings: Settings): string[] {
  const byFile = new Map<string, Score>();
  for (const score of findings.flatMap(({ scores }) => scores)) {
    const earlier = byFile.get(score.file);
    byFile.set(score.file, earlier ? addScores(earlier, score) : score);
  }
  for (const score of byFile.values()) checkScore(score, settings);
  return new Remarks().merge(findings.flatMap(({ remarks }) => remarks)).warnings();
}
