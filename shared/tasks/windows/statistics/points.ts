const FIELDS = ["start", "samples", "p25", "p50", "p75", "p95", "p99", "score"] as const;

/** What a chart shows of a window. Its score is NaN where there is no trend. */
export type Point = Readonly<Record<(typeof FIELDS)[number], number>>;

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

export function fieldOf(points: Points, field: keyof Point): number[] {
  const values: number[] = [];
  for (let at = FIELDS.indexOf(field); at < points.length; at += FIELDS.length) values.push(points[at]);
  return values;
}
