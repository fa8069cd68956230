import type { Settings } from "../core/settings/index.ts";
import type { InputFile, Inputs } from "../stores/stores.ts";
import { LikeFiles } from "./like-files.ts";
import { type PointBatch, type ReadOptions, readPoints } from "./points/points.ts";
import { type Remark, Remarks } from "./points/remarks.ts";
import { addScores, checkScore, type Score } from "./points/tolerance.ts";
import type { Piece } from "./splits.ts";
import { withAddedColumns } from "./table/added.ts";
import { tableOf } from "./table/open.ts";
import { Precedent } from "./table/precedent.ts";
import type { Table } from "./table/table.ts";
import { type Head, openSource, readHead, type Source } from "./text/source.ts";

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

  async *read(piece: Piece): AsyncIterable<PointBatch> {
    yield* this.#readAlone(await this.#open(piece.file), piece);
  }

  /** The points of all the pieces, in no set order. A batch may hold the rows of many small files. */
  async *readAll(pieces: readonly Piece[]): AsyncIterable<PointBatch> {
    let like: LikeFiles | undefined;
    for (const piece of pieces) {
      const { file, part } = piece;
      const stored = await readHead(file, this.#inputs);
      // Most files are plain text as they are stored, and are then spared even the look at their encoding.
      const source = !part && like?.takesStored && like.add(file, stored) ? undefined : await this.#open(file, stored);
      const isTaken = !source || (!part && like?.add(file, source, source));
      if (isTaken && !like?.isFull) continue;
      if (like) yield* this.#readTaken(like);
      if (isTaken) continue;
      const table = yield* this.#readAlone(source, piece);
      like = LikeFiles.after(table, this.#precedent, this.#options);
    }
    if (like) yield* this.#readTaken(like);
  }

  async *#readTaken(like: LikeFiles): AsyncIterable<PointBatch> {
    for (const { file, text, source } of yield* like.read())
      yield* this.#readAlone(source ?? (await this.#open(file, text)), { file });
  }

  #open(file: InputFile, stored?: Head): Promise<Source> {
    return openSource(file, this.#inputs, this.#options.settings.encoding, stored);
  }

  /** Returns the file's table, without the column of its name. */
  async *#readAlone(source: Source, { file, part, known }: Piece): AsyncGenerator<PointBatch, Table> {
    const { settings, roles } = this.#options;
    const opened = await tableOf(source, this.#inputs, settings, known, part ? undefined : this.#precedent);
    const table = withAddedColumns(opened, roles);
    let score: Score | undefined;
    for await (const points of readPoints(table, { ...this.#options, part })) {
      score = points.score;
      yield points;
    }
    if (!score) this.#remarks.add("Files with no rows were passed over.", file.name);
    else if (part) this.#scores.push(score);
    else checkScore(score, settings);
    this.#remarks.merge(table.source.remarks.list());
    return opened;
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
