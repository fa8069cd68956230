import { EmptyInputError } from "../core/errors.ts";
import { listed } from "../core/wording.ts";
import { savePoints } from "./files.ts";
import { type PullRequest, planPull } from "./plan.ts";
import { type QueryProgress, saveProgress } from "./progress.ts";
import type { Query } from "./source.ts";
import { describeSpan, type Span, union } from "./spans.ts";

export interface PullOptions extends PullRequest {
  /** No further piece is begun after this time, or after this many. Every call does at least one. */
  readonly budget?: { readonly deadline?: number; readonly pieces?: number };
  readonly onProgress?: (progress: { title: string; finished: number; total: number }) => void;
}

export interface PullResult {
  /** Whether the budget ran out first. Call again, with the same `now`. */
  readonly more: boolean;
  /** The keys of the files that were made or replaced. */
  readonly files: readonly string[];
  /** The points that are new, or whose value changed. */
  readonly points: number;
  readonly step: number;
  readonly span: Span;
  readonly warnings: readonly string[];
}

/** Fetches what the destination lacks, piece by piece. Progress is recorded after a piece's files are whole. */
export async function pull(options: PullOptions): Promise<PullResult> {
  const { source, destination, now, budget = {}, onProgress } = options;
  const warnings = new Set<string>();
  const { step, span, settledUntil, queries, pieces, progress } = await planPull(options, (text) => warnings.add(text));
  const states = new Map(progress.queries.map((state) => [state.key, state]));
  const stateOf = ({ key }: Query): QueryProgress =>
    states.get(key) ?? { key, pulled: [], settled: [], hasPoints: false };
  const record = (): Promise<void> => saveProgress(destination, { ...progress, queries: [...states.values()] });
  const files = new Set<string>();
  let points = 0;
  const result = (more: boolean): PullResult => ({
    more,
    files: [...files],
    points,
    step,
    span,
    warnings: [...warnings],
  });

  for (const [finished, { query, start, end }] of pieces.entries()) {
    const isSpent = finished >= (budget.pieces ?? pieces.length) || Date.now() >= (budget.deadline ?? Infinity);
    if (finished > 0 && isSpent) return result(true);
    onProgress?.({ title: `Pull ${query.name}`, finished, total: pieces.length });
    const series = (await query.fetch({ start, end }, step)).filter(({ values }) => values.some(Number.isFinite));
    // The origin and the step are on record before the first file depends on them.
    if (states.size === 0 && series.length > 0) {
      states.set(query.key, stateOf(query));
      await record();
    }
    const saved = await savePoints(destination, series, { start, end }, step);
    for (const key of saved.files) files.add(key);
    points += saved.points;
    const { key, pulled, settled, hasPoints } = stateOf(query);
    states.set(key, {
      key,
      pulled: union([...pulled, { start, end }]),
      settled: union([...settled, { start, end: Math.min(end, settledUntil) }]),
      hasPoints: hasPoints || series.length > 0,
      finishedAt: pieces[finished + 1]?.query === query ? undefined : now,
    });
    await record();
  }

  // A query that has never found anything is asked in full next time: its data may be loaded by then.
  const empty = queries.filter((query) => query.series === 0 || !stateOf(query).hasPoints);
  if (empty.filter((query) => !stateOf(query).hasPoints && states.delete(query.key)).length > 0) await record();
  if (empty.length > 0) {
    const names = listed(empty.map(({ name }) => name));
    const message = `${source.origin} has no points for ${names} ${describeSpan(span)}. ${source.cureForEmpty}`;
    if (empty.length === queries.length) throw new EmptyInputError(message);
    warnings.add(message);
  }
  return result(false);
}
