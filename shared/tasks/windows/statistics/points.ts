/** What a chart shows of a window. */
export interface Point {
  readonly start: number;
  readonly samples: number;
  readonly p25: number;
  readonly p50: number;
  readonly p75: number;
  readonly p95: number;
  readonly p99: number;
  /** NaN where there is no trend. */
  readonly score: number;
}

const FIELDS = ["start", "samples", "p25", "p50", "p75", "p95", "p99", "score"] as const;

/** Points in order of time, each as its fields in the order of `FIELDS`. */
export type Points = Float64Array;

export const NO_POINTS: Points = new Float64Array(0);

/** The known points and the newer ones, which replace any from their first start on. */
export function extendPoints(known: Points, newer: readonly Point[]): Points {
  const kept = filterPoints(known, (start) => !(start >= newer[0]?.start));
  const points = new Float64Array(kept.length + newer.length * FIELDS.length);
  points.set(kept);
  let at = kept.length;
  for (const point of newer) for (const field of FIELDS) points[at++] = point[field];
  return points;
}

export const lastPoints = (points: Points, most: number): Points => points.slice(-most * FIELDS.length);

export function filterPoints(points: Points, passes: (start: number, index: number) => boolean): Points {
  const kept = new Float64Array(points.length);
  let end = 0;
  for (let at = 0; at < points.length; at += FIELDS.length)
    if (passes(points[at], at / FIELDS.length)) for (let i = 0; i < FIELDS.length; i++) kept[end++] = points[at + i];
  return kept.subarray(0, end);
}

export function fieldOf(points: Points, field: keyof Point): number[] {
  const values: number[] = [];
  for (let at = FIELDS.indexOf(field); at < points.length; at += FIELDS.length) values.push(points[at]);
  return values;
}
