// Whether a series follows the curve of its peers.

import { Doubles, filled, roughDeviation } from "../../kernel/arrays.as";
import { PEERS } from "../parameters";

/** What a group of series did at each of some times, each on its own scale. */
export class PeerCurve {
  median!: Doubles;
  /** How many times more than usual they differ from one another; at least 1. */
  disagreement!: Doubles;
}

/** A series is about `intercept + slope × curve`. */
export class Likeness {
  intercept: f64;
  slope: f64;
  /** The share of its variance that this explains. */
  explained: f64;
}

const SAMPLED = 128;

/** Null if the curve explains little. A change of level spoils the line of the whole series, but not that of one half. */
export function likenessTo(curve: Doubles, values: Doubles): Likeness | null {
  const count = values.length;
  let best = robustLine(curve, values, 0, count);
  for (let half = 0; half < 2 && count >= PEERS.leastToHalve && !(best.explained > PEERS.close); half++) {
    const line = robustLine(curve, values, half * (count >> 1), count >> 1);
    if (line.explained > best.explained) best = line;
  }
  return best.slope > 0 && best.explained > PEERS.explained ? best : null;
}

/** By least squares on a sample of some points, and then again without those far from that line. */
function robustLine(curve: Doubles, values: Doubles, from: i32, count: i32): Likeness {
  const stride = ((count + SAMPLED - 1) / SAMPLED) | 1;
  const errors = filled((count + stride - 1) / stride, 0);
  const first = fitLine(curve, values, from, stride, errors, 0);
  for (let i = 0, at = from; i < errors.length; i++, at += stride)
    errors[i] = values[at] - first.intercept - first.slope * curve[at];
  return fitLine(curve, values, from, stride, errors, 3 * roughDeviation(errors));
}

/** How far the values lie from what the curve makes of them, over how far from `expected`. Infinite if it explains little. */
export function errorByPeers(curve: Doubles, values: Doubles, expected: Doubles): f64 {
  const line = likenessTo(curve, values);
  if (!line) return Infinity;
  let own: f64 = 0;
  let theirs: f64 = 0;
  for (let i = 0; i < values.length; i++) {
    own += abs(values[i] - expected[i]);
    theirs += abs(values[i] - line.intercept - line.slope * curve[i]);
  }
  return theirs / own;
}

/** On every `stride`th point whose earlier error is within `reach`. */
function fitLine(xs: Doubles, ys: Doubles, from: i32, stride: i32, errors: Doubles, reach: f64): Likeness {
  let n: f64 = 0;
  let x: f64 = 0;
  let y: f64 = 0;
  let xx: f64 = 0;
  let xy: f64 = 0;
  let yy: f64 = 0;
  for (let i = 0; i < errors.length; i++) {
    if (abs(errors[i]) > reach) continue;
    const a = xs[from + i * stride];
    const b = ys[from + i * stride] - ys[0];
    n++;
    x += a;
    y += b;
    xx += a * a;
    xy += a * b;
    yy += b * b;
  }
  const slope = (n * xy - x * y) / (n * xx - x * x);
  return { intercept: ys[0] + (y - slope * x) / n, slope, explained: (slope * (n * xy - x * y)) / (n * yy - y * y) };
}
