import { formatDuration, MONTH } from "../../core/duration.ts";
import { counted } from "../../core/wording.ts";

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

/** "7 steps (35m)", or "7 steps" without a step's length. */
export function lagInWords(lag: number, step?: number): string {
  return counted(lag, "step") + (step === undefined ? "" : ` (${timeInWords(lag * step)})`);
}
