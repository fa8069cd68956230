// What several kernels use.

/** An array's place in memory. A global of this type that is exported is set to the caller's array of the same name. */
export type Pointer = usize;

/** Adds the two lanes. */
export function total(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

/** Two floats as doubles. */
export function pairAt(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}
