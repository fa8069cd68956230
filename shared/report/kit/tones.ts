/** A number picks a colour of the palette, which then repeats. */
export type Tone = number | "ink" | "muted" | "alert";

/** Legible on light and dark paper alike, and under black text. Red is kept for `alert`. */
export const PALETTE = [
  "#3b7dd8",
  "#e8912d",
  "#2fa37c",
  "#a566d6",
  "#2bb3cf",
  "#d96aa7",
  "#93a82b",
  "#a9744f",
  "#6d6fe0",
  "#d2b021",
  "#5c8f99",
  "#b88ea3",
  "#8fb4f2",
  "#5fcf5a",
  "#d040d8",
  "#f0a88a",
  "#7d8520",
  "#66d1b8",
  "#c4a3f5",
  "#c2650f",
];

/** The class that sets the CSS variable `--tone`. */
export function toneClass(tone: Tone = 0): string {
  return typeof tone === "number" ? `t${tone % PALETTE.length}` : tone;
}

/** A colour follows its id from run to run, unless a larger owner has it and another is free. */
export function tonesOf(ids: readonly number[], sizes: readonly number[]): number[] {
  const smallestFirst = [...ids.keys()].sort((a, b) => sizes[a] - sizes[b] || ids[b] - ids[a]);
  const owners = new Map(smallestFirst.map((i) => [ids[i] % PALETTE.length, ids[i]]));
  const free = [...PALETTE.keys()].filter((tone) => !owners.has(tone));
  return ids.map((id) => (owners.get(id % PALETTE.length) === id ? id : (free.shift() ?? id)) % PALETTE.length);
}
