export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;
/** The mean month of the calendar. A multiple of it stands for that many calendar months: see `months.ts`. */
export const MONTH = 2_629_746 * SECOND;
export const YEAR = 12 * MONTH;

const UNITS: Record<string, number> = { y: YEAR, mo: MONTH, w: WEEK, d: DAY, h: HOUR, m: MINUTE, s: SECOND, ms: 1 };

/** "5m" in milliseconds; NaN for any other kind of text. */
export function parseDuration(text: string): number {
  const match = /^(\d+(?:\.\d+)?)(ms|mo|[smhdwy])$/.exec(text);
  return match ? Number(match[1]) * UNITS[match[2]] : Number.NaN;
}

/** The inverse of `parseDuration`, in the largest unit that divides the length. */
export function formatDuration(milliseconds: number): string {
  if (milliseconds === 0) return "0s";
  const [unit, size] = Object.entries(UNITS).find(([, length]) => milliseconds % length === 0) ?? ["ms", 1];
  return `${milliseconds / size}${unit}`;
}
