/** Where they fit alike, the earlier is the likelier: commas also occur inside numbers and texts. */
const DELIMITERS = [";", "\t", "|", ","];
const LINES = 60;
const QUOTED_CELL = /(?<=^|[,;\t|] ?)"[^"]*(?:""[^"]*){0,99}"/gm;

/** The character that divides the most lines into the same number of cells, if any does. */
export function findDelimiter(text: string): string | undefined {
  const lines = (text.includes('"') ? text.replace(QUOTED_CELL, "_") : text)
    .split(/[\r\n]+/, LINES)
    .filter((line) => line.trim() !== "");
  const plain = lines.filter((line) => !line.startsWith("#"));
  const searched = plain.length > 0 ? plain : lines;
  const lower = searched.slice(searched.length >> 1);
  // A wide header may be all that there is to see, and agrees with itself whatever divides it.
  const cellsIn = (delimiter: string): number => searched[0].split(delimiter).length - 1;
  const scores = DELIMITERS.map((delimiter) =>
    searched.length === 1 ? cellsIn(delimiter) : agreement(searched, delimiter),
  );
  const rival = Math.max(...scores.slice(0, -1));
  const isDecimal = (line: string): boolean => !/(?<!\d),|,(?!\d)/.test(line);
  if (2 * rival > searched.length && lower.every(isDecimal)) return DELIMITERS[scores.indexOf(rival)];
  const best = Math.max(...scores);
  if (best > 0) return DELIMITERS[scores.indexOf(best)];
  // Single spaces, as in Graphite's plain text, but only if all lines agree: the last may be cut off.
  const whole = searched.slice(0, Math.max(2, searched.length - 1));
  const isSpaced =
    whole.length > 1 && agreement(whole, " ") === whole.length && whole.every((line) => !/^ | {2}/.test(line));
  return isSpaced && /(^| )-?\d/.test(whole[1]) ? " " : undefined;
}

/** Lines with the commonest count of it score 1, and others that have it a half, since rows may be ragged. */
function agreement(lines: readonly string[], delimiter: string): number {
  const counts = lines.filter((line) => line.includes(delimiter)).map((line) => line.split(delimiter).length);
  const tally = new Map<number, number>();
  for (const count of counts) tally.set(count, (tally.get(count) ?? 0) + 1);
  return (Math.max(0, ...tally.values()) + counts.length) / 2;
}
