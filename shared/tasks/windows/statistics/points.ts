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

/** Points as they are stored: in order of time, each as its fields in the order of `FIELDS`. */
export type Points = Float64Array;

export function encodePoints(points: readonly Point[]): Points {
  const numbers = new Float64Array(points.length * FIELDS.length);
  let at = 0;
  for (const point of points) for (const field of FIELDS) numbers[at++] = point[field];
  return numbers;
}

export function decodePoints(numbers: Points = new Float64Array(0)): Point[] {
  return Array.from({ length: numbers.length / FIELDS.length }, (_, i) => {
    const [start, samples, p25, p50, p75, p95, p99, score] = numbers.subarray(i * FIELDS.length);
    return { start, samples, p25, p50, p75, p95, p99, score };
  });
}

/** The known points and the newer ones, which replace any from their first start on. */
export const extendPoints = (known: readonly Point[], newer: readonly Point[]): Point[] =>
  known.filter(({ start }) => !(start >= newer[0]?.start)).concat(newer);

export function fieldOf(points: Points, field: keyof Point): number[] {
  const values: number[] = [];
  for (let at = FIELDS.indexOf(field); at < points.length; at += FIELDS.length) values.push(points[at]);
  return values;
}
