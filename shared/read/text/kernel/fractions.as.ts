// Reads numbers that are written with all the digits of a double, such as 61.469419172587806. Their digits do not fit
// in a double, so a division gives a close estimate at best. Its remainder, which is exact, then corrects it.

import { isDigit } from "./bytes.as";

const ZERO = 48;
/** Five to this power is the last that a double holds exactly. */
const MOST_DECIMALS: u64 = 22;
/** Up to here, 64 bits have room for another digit. */
const MOST_DIGITS: u64 = <u64>1e18;
/** A double is a significand between this and twice as much, times a power of two. */
const LEAST_SIGNIFICAND: u64 = (<u64>1) << 52;
/** The stored exponent of a double that equals its significand. */
const WHOLE_EXPONENT: i64 = 1075;

/** The double nearest to a quotient by an odd number, which is never a tie. Infinity where that is not simple. */
function nearestQuotient(dividend: u64, divisor: u64): f64 {
  const estimate = reinterpret<u64>(<f64>dividend / <f64>divisor);
  const shift = WHOLE_EXPONENT - <i64>(estimate >> 52);
  if (dividend == 0 || shift < 0) return Infinity;
  const estimated = (estimate & (LEAST_SIGNIFICAND - 1)) | LEAST_SIGNIFICAND;
  // Both terms overflow, but their difference is small, so their low 64 bits give it.
  let remainder = <i64>((shift < 64 ? dividend << shift : 0) - estimated * divisor);
  let significand = estimated;
  for (; 2 * remainder > <i64>divisor; significand++) remainder -= divisor;
  for (; 2 * remainder < -(<i64>divisor); significand--) remainder += divisor;
  // Past a power of two, doubles are spaced differently.
  if (significand - <u64>(remainder < 0) < LEAST_SIGNIFICAND || significand > 2 * LEAST_SIGNIFICAND) return Infinity;
  return reinterpret<f64>(estimate + significand - estimated);
}

/** Digits with one decimal mark between them, correctly rounded. Infinity for anything else, and for too many digits. */
export function parseFraction(start: usize, end: usize, mark: u32): f64 {
  let digits: u64 = 0;
  let at = start;
  for (; at < end && isDigit(at) && digits < MOST_DIGITS; at++) {
    digits = digits * 10 + (<u32>load<u8>(at) - ZERO);
  }
  if (at == start || at + 1 >= end || load<u8>(at++) != mark) return Infinity;
  const decimals = <u64>(end - at);
  if (decimals > MOST_DECIMALS) return Infinity;
  let fives: u64 = 1;
  for (; at < end; at++, fives *= 5) {
    const digit = <u32>load<u8>(at) - ZERO;
    if (digit >= 10 || digits >= MOST_DIGITS) return Infinity;
    digits = digits * 10 + digit;
  }
  // A power of ten is one of five and one of two, and to divide by the second loses nothing.
  return nearestQuotient(digits, fives) / <f64>((<u64>1) << decimals);
}
