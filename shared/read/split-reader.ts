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

export interface SplitReader {
  read(piece: Piece): AsyncIterable<PointBatch>;
  findings(): Findings;
}

/** Reads one split's pieces as points. Readers that each have one piece of a split share a `precedent`. */
export function splitReader(inputs: Inputs, options: ReadOptions, precedent = new Precedent()): SplitReader {
  const { settings, roles, catalog } = options;
  const remarks = new Remarks();
  const scores: Score[] = [];

  async function* read({ file, part, known }: Piece): AsyncIterable<PointBatch> {
    const source = await openSource(file, inputs, settings.encoding);
    if (!part && (yield* precedent.read(source, catalog()))) return;
    const opened = await tableOf(source, inputs, settings, known);
    let score: Score | undefined;
    if (!isEmpty(opened)) {
      const table = withAddedColumns(opened, roles);
      const pointsOf = await batchReader(table, options);
      source.remarks.forgetRows();
      for await (const batch of table.batches(part)) {
        const points = await pointsOf(batch, catalog());
        score = points.score;
        yield points;
      }
    }
    if (!score) remarks.add("Files with no rows were passed over.", file.name);
    else if (part) scores.push(score);
    else checkScore(score, settings);
    remarks.merge(source.remarks.list());
    if (score && !part) await precedent.remember(opened, options);
  }
  return { read, findings: () => ({ remarks: remarks.list(), scores }) };
}

/** The warnings of all splits, in their order. It refuses a divided file of which too much was unreadable. */
export function judgeFindings(findings: readonly Findings[], settings: Settings): string[] {
  const scores = findings.flatMap((own) => own.scores);
  for (const parts of group(scores, ({ file }) => file).values()) checkScore(parts.reduce(addScores), settings);
  return new Remarks().merge(findings.flatMap(({ remarks }) => remarks)).warnings();
}
