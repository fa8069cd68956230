import { DAY, formatDuration, HOUR, MINUTE, parseDuration } from "../core/duration.ts";
import { InputError } from "../core/errors.ts";
import { type Destination, filePeriod } from "./files.ts";
import { loadProgress, type PullProgress, progressKey } from "./progress.ts";
import type { RangeSettings } from "./settings.ts";
import type { MetricSource, Query, Warn } from "./source.ts";
import { ceilTo, divide, floorTo, type Span, uncovered, union } from "./spans.ts";

const DEFAULT_STEP = 5 * MINUTE;
const DEFAULT_LATE = 3 * HOUR;
/** The slowest that a metric is taken to be published, as S3's sizes are. */
const LONGEST_SPACING = DAY;
/** What a piece may hold, unless one file's period alone has more. */
const POINTS_PER_PIECE = 4e6;
const MOST_FILES_PER_PIECE = 100;

export interface PullRequest {
  readonly source: MetricSource;
  readonly range: RangeSettings;
  readonly destination: Destination;
  /** The time of the pull. Calls that continue one pull must give the same. */
  readonly now: number;
  /** Where `range.last` counts back from, if not from now. */
  readonly until?: number;
  /** No further fetch is begun after this time. Every call does at least one. */
  readonly deadline?: number;
  readonly onProgress?: (progress: { title: string; finished: number; total: number }) => void;
}

/** What is asked of a query in one go. */
export interface Piece extends Span {
  readonly query: Query;
  /** The series up to this one have been fetched. */
  readonly after?: string;
}

export interface PullPlan {
  readonly step: number;
  readonly span: Span;
  /** Points after this time may still arrive or change, so the next pull asks for them again. */
  settledUntil(spacing: number): number;
  readonly queries: readonly Query[];
  readonly pieces: readonly Piece[];
  readonly progress: PullProgress;
}

/** Works out what the destination lacks: `pieces`, query by query and oldest first. It fetches no points and writes nothing. */
export async function planPull(request: PullRequest, warn: Warn): Promise<PullPlan> {
  const { source, range, destination, now } = request;
  const until = Math.min(now, request.until ?? now);
  const since = until - parseDuration(range.last);
  const loaded = await loadProgress(destination);
  // A pull that found nothing binds the folder to nothing.
  const stored = loaded?.queries.length === 0 ? undefined : loaded;
  if (stored && stored.origin !== source.origin) {
    const address = destination.store.address(progressKey(destination));
    throw new InputError(
      `This folder was pulled from ${stored.origin}, and ${source.origin} could overwrite its series. Pull into another folder, or delete ${address} if the server has only moved.`,
    );
  }
  const step = chooseStep(request, now - since, stored?.step, warn);
  const oldest = now - (source.retention?.(step) ?? Number.POSITIVE_INFINITY);
  if (since < oldest) {
    const [kept, every] = [formatDuration(now - oldest), formatDuration(step)];
    warn(`${source.origin} keeps points ${every} apart for only ${kept}, so nothing older is pulled.`);
  }
  const span = { start: Math.max(floorTo(since, step), ceilTo(oldest, step)), end: source.endAt(until, step) };
  const settledUntil = (spacing: number): number => {
    const usual = Math.max(DEFAULT_LATE, 3 * step, 3 * Math.min(spacing, LONGEST_SPACING));
    return floorTo(now - (range.late === undefined ? usual : parseDuration(range.late)), step);
  };
  const progress = stored ?? { origin: source.origin, step, queries: [] };
  const queries = await source.queries(warn);
  const pieces = queries.flatMap((query): Piece[] => {
    const { pulled = [], settled = [], reached } = progress.queries.find(({ key }) => key === query.key) ?? {};
    if (query.series === 0) return [];
    if ((pulled.at(-1)?.end ?? span.start) < span.start && request.until === undefined) {
      warn(`The last pull of ${query.name} ended more than ${range.last} ago, which leaves a gap.`);
    }
    const latest = reached?.now === now ? [reached] : [];
    const covered = [...settled, ...latest.map(({ end }) => ({ start: Number.NEGATIVE_INFINITY, end }))];
    // What earlier pulls left unsettled is asked for again, even if it is older than this one reaches.
    const rest = union([span, ...pulled])
      .flatMap(({ start, end }) =>
        uncovered({ start: Math.max(start, ceilTo(oldest, step)), end: Math.min(end, span.end) }, covered),
      )
      .flatMap((part) => divide(part, filePeriod(step), filesPerPiece(query, step)));
    return [...latest.filter(({ after }) => after !== undefined), ...rest].map((part) => ({ ...part, query }));
  });
  return { step, span, settledUntil, queries, pieces, progress };
}

/** A folder keeps the step of its first pull, since that fixes which file and column a point belongs in. */
function chooseStep({ source, range }: PullRequest, age: number, earlier: number | undefined, warn: Warn): number {
  const asked = range.step === undefined ? (earlier ?? DEFAULT_STEP) : parseDuration(range.step);
  if (asked === earlier) return earlier;
  const step = source.stepFor?.(asked, age) ?? asked;
  if (earlier !== undefined && step !== earlier) {
    throw new InputError(
      `This folder was pulled with the step ${formatDuration(earlier)}, not ${range.step}. Keep that step, or pull into another folder.`,
    );
  }
  if (range.step !== undefined && step !== asked) {
    warn(`${source.origin} has no points ${range.step} apart that far back, so the step is ${formatDuration(step)}.`);
  }
  return step;
}

/** Long pieces mean fewer requests for each series, which is what CloudWatch bills. */
function filesPerPiece({ series = Number.POSITIVE_INFINITY }: Query, step: number): number {
  const fitting = Math.floor(POINTS_PER_PIECE / ((series * filePeriod(step)) / step));
  return Math.max(1, Math.min(MOST_FILES_PER_PIECE, fitting));
}
