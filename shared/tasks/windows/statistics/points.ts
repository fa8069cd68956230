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

/** The last `most` of the known points and the newer ones, which replace any from their first start on. */
export function extendPoints(known: Points, newer: readonly Point[], most: number): Points {
  const added = newer.slice(-most);
  let end = known.length;
  while (end > 0 && added.length > 0 && known[end - FIELDS.length] >= added[0].start) end -= FIELDS.length;
  const kept = known.subarray(Math.max(0, end - (most - added.length) * FIELDS.length), end);
  const points = new Float64Array(kept.length + added.length * FIELDS.length);
  points.set(kept);
  let at = kept.length;
  for (const point of added) for (const field of FIELDS) points[at++] = point[field];
  return points;
}

/** The points that start in this span, ends included. */
export function pointsBetween(points: Points, from: number, to: number): Points {
  let [first, end] = [0, points.length];
  while (first < end && points[first] < from) first += FIELDS.length;
  while (first < end && points[end - FIELDS.length] > to) end -= FIELDS.length;
  return points.subarray(first, end);
}

export function fieldOf(points: Points, field: keyof Point): number[] {
  const values: number[] = [];
  for (let at = FIELDS.indexOf(field); at < points.length; at += FIELDS.length) values.push(points[at]);
  return values;
}
