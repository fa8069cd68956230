// Anomalies that a team has reason to expect: in a muted span, on a holiday, or between one pod and the next.

import { type Anomaly, directionOf } from "../../../analysis/detection/anomaly.ts";
import { reachOf, type Span } from "../../../analysis/workloads/labels.ts";
import { HOUR, MINUTE } from "../../../core/duration.ts";
import { sum } from "../../../math/statistics.ts";
import type { Member } from "./slots.ts";

/** Time. People name a span roughly, so it reaches a step further, up to this. */
const ROUGHLY = 15 * MINUTE;
/** A holiday shows for hours. In less time, a fall below this share of the expected value is an outage. */
const HOLIDAY = { leastTime: 6 * HOUR, outage: 0.1 };

export function isMostlyIn({ start, end }: Span, spans: readonly Span[], slack = 0): boolean {
  const shared = spans.map((span) => Math.min(end, span.end + slack) + 1 - Math.max(start, span.start - slack));
  return 2 * sum(shared.filter((time) => time > 0)) >= end + 1 - start;
}

/** Not once it has outlasted its span, as a host does that never came back. */
export function isMuted(anomaly: Anomaly, spans: readonly Span[]): boolean {
  const { end, step, ongoing } = anomaly;
  const hasOutlasted = ongoing && spans.every((span) => end > span.end + reachOf(step));
  return !hasOutlasted && isMostlyIn(anomaly, spans, Math.min(step, ROUGHLY));
}

const isLong = ({ start, end, step }: Anomaly): boolean => end + step - start >= HOLIDAY.leastTime;

function isLull(one: Anomaly): boolean {
  if (one.kind === "silent") return isLong(one);
  return directionOf(one.kind) < 0 && (isLong(one) || one.observed > HOLIDAY.outage * one.expected);
}

/** Where lulls are most of an incident, what rose all day is part of them, as idle time does. */
export function lullsAmong(members: readonly Member[], holidays: readonly Span[]): Set<Member> {
  const during = members.filter((one) => isMostlyIn(one, holidays));
  const isQuietDay = 2 * during.filter(isLull).length >= members.length;
  return new Set(during.filter((one) => isLull(one) || (isQuietDay && isLong(one))));
}
