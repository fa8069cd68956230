// What repeats in a series. `kernel/rhythm.as.ts` has the method.

import { RHYTHM } from "./parameters.ts";

export { fitRhythm, type Rhythm } from "./kernel/model.wasm.ts";

/** The profile at a place between two slots. */
export function profileAt(profile: Float64Array, place: number): number {
  const slot = place | 0;
  return profile[slot] + (place - slot) * (profile[slot + 1 === profile.length ? 0 : slot + 1] - profile[slot]);
}

/** A value without its rhythm; NaN in a dormant slot. */
export function withoutRhythm(value: number, rhythm: number, multiplies: boolean): number {
  if (!multiplies) return value - rhythm;
  return rhythm > RHYTHM.dormant ? value / rhythm : Number.NaN;
}
