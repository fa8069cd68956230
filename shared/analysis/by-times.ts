import { areEqual } from "../math/vectors.ts";

const KEPT = 4;

/** Remembers what follows from the last few arrays of times, since most series of a fleet have the same. */
export function byTimes<T>(make: (times: Float64Array) => T): (times: Float64Array) => T {
  let kept: { readonly times: Float64Array; readonly made: T }[] = [];
  return (times) => {
    const known = kept.find((one) => areEqual(one.times, times));
    if (known) return known.made;
    kept = [{ times, made: make(times) }, ...kept.slice(0, KEPT - 1)];
    return kept[0].made;
  };
}
