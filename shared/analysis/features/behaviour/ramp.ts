import type { Ramp } from "../parameters.ts";

/** 0 for NaN. */
export function ramp(value: number, { 0: none, 1: full }: Ramp): number {
  return value > none ? Math.min(1, (value - none) / (full - none)) : 0;
}
