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

/** By least squares, and then again without the points far from that line. Null if the curve explains little. */
export function likenessTo(curve: Doubles, values: Doubles): Likeness | null {
  const stride = ((values.length + SAMPLED - 1) / SAMPLED) | 1;
  const errors = filled((values.length + stride - 1) / stride, 0);
  const first = fitLine(curve, values, stride, errors, 0);
  for (let i = 0; i < errors.length; i++)
    errors[i] = values[i * stride] - first.intercept - first.slope * curve[i * stride];
  const line = fitLine(curve, values, stride, errors, 3 * roughDeviation(errors));
  return line.slope > 0 && line.explained > PEERS.explained ? line : null;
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
function fitLine(xs: Doubles, ys: Doubles, stride: i32, errors: Doubles, reach: f64): Likeness {
  let n: f64 = 0;
  let x: f64 = 0;
  let y: f64 = 0;
  let xx: f64 = 0;
  let xy: f64 = 0;
  let yy: f64 = 0;
  for (let i = 0; i < errors.length; i++) {
    if (abs(errors[i]) > reach) continue;
    const a = xs[i * stride];
    const b = ys[i * stride] - ys[0];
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
