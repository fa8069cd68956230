// Small robust statistics that all of the analysis uses.

export function medianOfThree(a: number, b: number, c: number): number {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
}

/** What two estimates agree on: the one nearer to 0, or 0 if their signs differ (the minmod limiter). */
export const agreed = (a: number, b: number): number => medianOfThree(a, b, 0);
