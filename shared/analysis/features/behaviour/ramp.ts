/** The values between which a weight rises from 0 to 1. */
export type Ramp = readonly [none: number, full: number];

/** 0 for NaN. */
export function ramp(value: number, { 0: none, 1: full }: Ramp): number {
  return value > none ? Math.min(1, (value - none) / (full - none)) : 0;
}
