import { EmptyInputError } from "../core/errors.ts";
import { listed } from "../core/wording.ts";
import { fileSaver } from "./files.ts";
import { type PullRequest, planPull } from "./plan.ts";
import { type QueryProgress, saveProgress } from "./progress.ts";
import type { PulledSeries, Query } from "./source.ts";
import { describeSpan, type Span, uncovered, union } from "./spans.ts";

export interface PullResult {
  /** Whether the deadline came first. Call again, with the same `now`. */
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
export async function pull(options: PullRequest): Promise<PullResult> {
  const { source, destination, now, deadline = Number.POSITIVE_INFINITY, onProgress } = options;
  const warnings = new Set<string>();
  const { step, span, settledUntil, queries, pieces, progress } = await planPull(options, (text) => warnings.add(text));
  const states = new Map(progress.queries.map((state) => [state.key, state]));
  const stateOf = ({ key }: Query): QueryProgress =>
    states.get(key) ?? { key, pulled: [], settled: [], hasPoints: false };
  const record = (): Promise<void> => saveProgress(destination, { ...progress, queries: [...states.values()] });
  const [files, done] = [new Set<string>(), { step, span, points: 0 }];
  const saveToFiles = fileSaver(destination, step, (key, points) => {
    files.add(key);
    done.points += points;
  });
  const result = (more: boolean): PullResult => ({ ...done, more, files: [...files], warnings: [...warnings] });

  /** Returns the last series that it fetched, if others are left. */
  async function fetchSome(query: Query, span: Span, after: string | undefined): Promise<string | undefined> {
    const before = stateOf(query);
    let { hasPoints } = before;
    const save = async (series: readonly PulledSeries[]): Promise<void> => {
      hasPoints ||= series.some(({ values }) => values.some(Number.isFinite));
      // The origin and the step are on record before the first file depends on them.
      if (states.size === 0 && hasPoints) {
        states.set(query.key, before);
        await record();
      }
      await saveToFiles(series, span);
    };
    const { stoppedAt, partial = [], spacing: seen } = await query.fetch({ span, step, after, save });
    const spacing = Math.min(seen, before.spacing ?? seen);
    const settled =
      stoppedAt === undefined ? uncovered({ ...span, end: Math.min(span.end, settledUntil(spacing)) }, partial) : [];
    states.set(query.key, {
      key: query.key,
      pulled: union([...before.pulled, span]),
      settled: union([...before.settled, ...settled]),
      hasPoints,
      spacing: Number.isFinite(spacing) ? spacing : undefined,
      reached: { ...span, now, after: stoppedAt },
    });
    await record();
    return stoppedAt;
  }

  let fetches = 0;
  for (const [finished, piece] of pieces.entries()) {
    let { after } = piece;
    do {
      if (fetches++ > 0 && Date.now() >= deadline) return result(true);
      onProgress?.({ title: `Pull ${piece.query.name}`, finished, total: pieces.length });
      after = await fetchSome(piece.query, { start: piece.start, end: piece.end }, after);
    } while (after !== undefined);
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
