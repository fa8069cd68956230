import { formatDuration } from "../job/duration.ts";
import { counted } from "../job/wording.ts";

/** A correlation as "0.913" or "−1.000". */
export function coefficient(r: number, decimals = 3): string {
  return r
    .toFixed(decimals)
    .replace(/^-(?=[0.]+$)/, "")
    .replace("-", "−");
}

/** "7 steps (35m)", or "7 steps" without a step's length. */
export function lagInWords(lag: number, step?: number): string {
  return counted(lag, "step") + (step === undefined ? "" : ` (${formatDuration(lag * step)})`);
}
