/** The times from `start` up to, but not including, `end`, in milliseconds since 1970. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export const floorTo = (time: number, length: number): number => Math.floor(time / length) * length;
export const ceilTo = (time: number, length: number): number => Math.ceil(time / length) * length;

export const timeText = (time: number): string => new Date(time).toISOString().replace(".000", "");
export const describeSpan = ({ start, end }: Span): string => `from ${timeText(start)} to ${timeText(end)}`;

/** The same times as the fewest spans, in order. */
export function union(spans: readonly Span[]): Span[] {
  const joined: Span[] = [];
  for (const span of spans.filter(({ start, end }) => start < end).sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last && span.start <= last.end) joined[joined.length - 1] = { ...last, end: Math.max(last.end, span.end) };
    else joined.push(span);
  }
  return joined;
}

/** The parts of `wanted` that lie in none of `covered`. */
export function uncovered(wanted: Span, covered: readonly Span[]): Span[] {
  const parts: Span[] = [];
  let from = wanted.start;
  for (const { start, end } of union(covered)) {
    parts.push({ start: from, end: Math.min(start, wanted.end) });
    from = Math.max(from, end);
  }
  return union([...parts, { start: from, end: wanted.end }]);
}

/** Cuts a span at multiples of `unit`, into parts that touch at most `units` of them. */
export function divide({ start, end }: Span, unit: number, units = 1): Span[] {
  const parts: Span[] = [];
  for (let from = start; from < end; from = parts[parts.length - 1].end) {
    parts.push({ start: from, end: Math.min(end, floorTo(from, unit) + unit * units) });
  }
  return parts;
}
