import { areEqual } from "../math/vectors.ts";

const KEPT = 4;
/** What follows from more points takes megabytes, so no earlier ones are kept beside it. */
const MANY_POINTS = 20_000;

/** Remembers what follows from the last few arrays of times, since most series of a fleet have the same. */
export function byTimes<T>(make: (times: Float64Array) => T): (times: Float64Array) => T {
  let kept: { readonly times: Float64Array; readonly made: T }[] = [];
  return (times) => {
    const known = kept.find((one) => areEqual(one.times, times));
    if (known) return known.made;
    kept = kept.slice(0, times.length > MANY_POINTS ? 0 : KEPT - 1);
    kept.unshift({ times, made: make(times) });
    return kept[0].made;
  };
}
