import { formatDuration } from "../job/duration.ts";
import { counted } from "../job/wording.ts";
import { MONTH } from "../series/grid.ts";

/** A correlation as "0.913" or "−1.000". */
export function coefficient(r: number, decimals = 3): string {
  return r
    .toFixed(decimals)
    .replace(/^-(?=[0.]+$)/, "")
    .replace("-", "−");
}

export function timeInWords(milliseconds: number): string {
  const months = milliseconds / MONTH;
  if (!Number.isInteger(months)) return formatDuration(milliseconds);
  return months % 12 === 0 ? counted(months / 12, "year") : counted(months, "month");
}

/** Cut in the middle, since the ids of related series tend to differ at one end only. */
export function shortId(id: string, length = 40): string {
  const characters = [...id];
  if (characters.length <= length) return id;
  return `${characters.slice(0, length / 2 - 1).join("")}…${characters.slice(-length / 2).join("")}`;
}

/** "7 steps (35m)", or "7 steps" without a step's length. */
export function lagInWords(lag: number, step?: number): string {
  return counted(lag, "step") + (step === undefined ? "" : ` (${timeInWords(lag * step)})`);
}
