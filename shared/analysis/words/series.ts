// Chooses what to say of a cluster of series: its rhythms and its course over time, or else its level and texture.

import { DAY, MONTH } from "../../core/duration.ts";
import { figure } from "../../core/figures.ts";
import { greatest } from "../../math/ranking.ts";
import { indices } from "../../math/statistics.ts";
import { correlation, rangeOf, spreadOf } from "../../math/vectors.ts";
import { timeSpanned } from "../../series/positions.ts";
import { medianOfKnown, nameFigure } from "./amounts.ts";
import { type Draft, mostOf, type Voice } from "./draft.ts";
import type { CycleName, Habits } from "./habits.ts";
import { RHYTHM } from "./parameters.ts";
import { findShape, moveTogether, type View } from "./shape.ts";
import { type Days, type ShapeWords, shapeWords } from "./shape-words.ts";
import { commonPeriod, draftTexture } from "./texture.ts";
import { nameLength, nameRange, type Placed, type Timeline, timelineOf } from "./timeline.ts";

/** One track of one member. */
export interface Member extends Habits {
  readonly curve: Float32Array;
  /** The same without its rhythms. */
  readonly course: Float32Array;
}

export interface SeriesDraft extends Draft {
  /** A short name, to which a season or a group can be added. */
  readonly stem: string;
  readonly subject?: CycleName | "span";
}

interface Finding extends ShapeWords {
  readonly subject: CycleName | "span";
}

export function draftTrack(members: readonly Member[], placed: Placed, given: Voice): SeriesDraft {
  // What stays under the limit of the idle may be high at times, but is never busy.
  const limit = given.whole?.idle?.limit ?? 0;
  const voice = { ...given, isActivity: given.isActivity && !mostOf(members, given, ({ max }) => max < limit) };
  const timeline = timelineOf(placed);
  const { step, length, open } = placed.grid;
  // Working days are on average more than a day apart.
  const stretch = open && step >= DAY ? timeSpanned(placed.grid) / (length * step) : 1;
  const bySteps = { ...timeline, step: (stretch * timeline.step * timeline.length) / length };
  const rhythms = [
    dailyRhythm(members, timeline, voice) ?? rhythmOf(members, "week", timeline, voice),
    rhythmOf(members, "year", timeline, voice),
  ].flatMap((found) => found ?? []);
  const course = courseOf(members, rhythms, timeline, voice);
  const findings = [...rhythms, ...(course ? [course] : [])].sort((a, b) => swingOf(b) - swingOf(a));
  const lifetime = nameLifetime(members, bySteps, placed, voice);
  const whose = voice.quoted === undefined ? "" : ` (figures of ${voice.quoted})`;
  const figureOf = (of: (member: Member) => number, digits?: number): string =>
    nameFigure(members.map(of), voice, digits);
  // Peaks at even intervals are better told by their period than one by one.
  const period = commonPeriod(members, bySteps, voice);
  if (findings.length === 0 || (period && (findings[0].peaks ?? 0) > 3)) {
    const { usually, ...texture } = draftTexture(members, bySteps, voice);
    const own = ownHours(members, timeline, voice, period) ?? (period ? undefined : together(members, timeline, voice));
    const subject = period && timeline.length <= 96 ? "span" : undefined;
    if (!own) return { ...texture, main: lifetime + texture.main + whose, subject };
    const peaks = figureOf(({ max }) => max);
    const level = whose ? "" : `${own.stem}, averaging ${figureOf(({ curve }) => spreadOf(curve).mean)}`;
    const main = `${lifetime}${own.main}; ${usually}, and at most ${peaks}${whose}`;
    return { ...own, names: [...own.names, level], main, details: texture.details };
  }
  const [{ name, exactName, stem, highs, lows, subject }] = findings;
  const end = nameFigure(/^(Fall|Steps down)|dips?$/.test(stem) ? lows : highs, voice);
  const clauses = findings.slice(0, 2).map(({ clause }) => clause);
  return {
    names: [name, findings[1]?.name ?? "", exactName, whose ? "" : `${stem} to ${end}`],
    stem,
    subject,
    main: lifetime + clauses.join("; ") + whose,
    details: [`with a median of ${figureOf(({ middle }) => middle, 3)}`],
  };
}

/** For members that each repeat their day, though no one curve fits them all. */
function ownHours(
  members: readonly Member[],
  timeline: Timeline,
  voice: Voice,
  period?: string,
): Omit<SeriesDraft, "details"> | undefined {
  const view = cycleView(members, "weekday", timeline, voice);
  if (!view || (period && period !== "day") || !mostOf(members, voice, (member) => repeats(member, "weekday", voice)))
    return undefined;
  const { length } = view.timeline;
  const tops = view.curves.map((curve) => curve.indexOf(rangeOf(curve).max));
  const countIn = (from: number, width: number): number =>
    tops.filter((top) => top >= 0 && (top - from + length) % length < width).length;
  for (let width = 1; width <= RHYTHM.widestPeaks * length; width++) {
    const from = greatest(indices(length), (start) => countIn(start, width));
    if (members.length - countIn(from, width) > voice.spared) continue;
    const hours = nameRange(view.timeline, from, (from + width) % length || length);
    return {
      names: [`Daily peak within ${hours}`],
      stem: "Daily peak",
      main: `repeats every day, with its peak within ${hours}`,
      subject: "weekday",
    };
  }
  return {
    names: ["Daily, at differing hours"],
    stem: "Daily",
    main: "repeats every day, at hours that differ from one to another",
  };
}

/** For members that share more ups and downs than can be listed. */
function together(
  members: readonly Member[],
  timeline: Timeline,
  voice: Voice,
): Omit<SeriesDraft, "details"> | undefined {
  const curves = members.map(({ curve }) => curve);
  if (
    !mostOf(curves, voice, (curve) => isMaterial(curve, voice)) ||
    !moveTogether({ timeline, curves, spared: voice.spared })
  )
    return undefined;
  const names = [voice.isActivity ? "Busy at the same times" : "Rising and falling together"];
  return {
    names,
    stem: "Together",
    main: "rises and falls with the others, in no rhythm that they share",
    subject: "span",
  };
}

const swingOf = ({ highs, lows }: ShapeWords): number => medianOfKnown(highs.map((high, i) => high - lows[i]));

function isMaterial(curve: Float32Array, { matters }: Voice): boolean {
  const { stddev, mean } = spreadOf(curve);
  return matters(stddev, mean);
}

/** The timeline of a cycle with this many slots. */
export function cycleTimeline(name: CycleName, length: number, timezone: string): Timeline {
  const [kind, step] =
    name === "week"
      ? (["week", DAY] as const)
      : name === "year"
        ? (["year", MONTH] as const)
        : (["day", DAY / length] as const);
  return { kind, step, length, origin: 0, timezone };
}

/** A member that lacks the cycle has a curve of gaps. */
function cycleView(
  members: readonly Member[],
  name: CycleName,
  { timezone }: Timeline,
  { spared }: Voice,
): View | undefined {
  const length = members.find(({ cycles }) => cycles[name])?.cycles[name]?.curve.length;
  if (length === undefined) return undefined;
  const curves = members.map(({ cycles }) => cycles[name]?.curve ?? new Float32Array(length).fill(Number.NaN));
  return { curves, timeline: cycleTimeline(name, length, timezone), isTypical: true, spared };
}

function repeats({ cycles, low, high }: Member, name: CycleName, voice: Voice): boolean {
  const curve = cycles[name]?.curve;
  return curve !== undefined && isMaterial(curve, voice) && spreadOf(curve).stddev > RHYTHM.leastSwing * (high - low);
}

function rhythmOf(
  members: readonly Member[],
  name: CycleName,
  timeline: Timeline,
  voice: Voice,
  days?: Days,
): Finding | undefined {
  const view = cycleView(members, name, timeline, voice);
  const shape = view && mostOf(members, voice, (member) => repeats(member, name, voice)) ? findShape(view) : undefined;
  return view && shape && { ...shapeWords(shape, view, voice, days), subject: name };
}

/** The typical day, and how weekends differ from it. */
function dailyRhythm(members: readonly Member[], timeline: Timeline, voice: Voice): Finding | undefined {
  const on = (name: "weekday" | "weekend", days?: Days): Finding | undefined =>
    rhythmOf(members, name, timeline, voice, days);
  const both = members.flatMap(({ cycles: { weekday, weekend } }) => {
    if (!weekday || !weekend) return [];
    const [work, rest] = [weekday, weekend].map(({ curve }) => spreadOf(new Float64Array(curve)));
    const [swing, drop] = [rest.stddev / work.stddev, (work.mean - rest.mean) / work.stddev];
    return { swing, drop, level: rest.mean, likeness: correlation(weekday.curve, weekend.curve) };
  });
  if (!mostOf(members, voice, ({ cycles }) => Boolean(cycles.weekday && cycles.weekend)))
    return on("weekday") ?? on("weekend");
  const isAlike = ({ swing, drop, likeness }: (typeof both)[number]): boolean =>
    likeness > 0.5 && swing > 0.6 && swing < 1.6 && Math.abs(drop) < 1;
  if (mostOf(both, voice, isAlike)) return on("weekday", "all");

  const [weekdays, weekends] = [on("weekday", "weekday"), on("weekend", "weekend")];
  if (!weekdays) return weekends;
  if (mostOf(both, voice, ({ swing, drop }) => swing < 0.35 && drop > 0)) {
    const level = nameFigure(
      both.map((one) => one.level),
      voice,
    );
    return { ...weekdays, clause: `${weekdays.clause}; ${level} at weekends` };
  }
  if (mostOf(both, voice, ({ swing, drop }) => swing < 1 && drop > 0.25))
    return { ...weekdays, clause: `${weekdays.clause}; lower at weekends` };
  // Where members disagree about weekends, the words keep to weekdays, and the name to the time of day.
  if (!weekends || !mostOf(both, voice, (one) => !isAlike(one)))
    return { ...(on("weekday") ?? weekdays), clause: weekdays.clause };
  const [first, second] = [weekdays, weekends].sort((a, b) => swingOf(b) - swingOf(a));
  return { ...first, clause: `${first.clause}; ${second.clause}` };
}

/** The shape over all of the time, where it is large beside the rhythms. */
function courseOf(
  members: readonly Member[],
  rhythms: readonly Finding[],
  timeline: Timeline,
  voice: Voice,
): Finding | undefined {
  const view = { timeline, curves: members.map(({ course }) => course), spared: voice.spared };
  const shape = mostOf(view.curves, voice, (curve) => isMaterial(curve, voice)) ? findShape(view) : undefined;
  if (!shape) return undefined;
  const seen = shapeWords(shape, { ...view, curves: members.map(({ curve }) => curve) }, voice);
  const own = shape.kind === "turns" ? seen : shapeWords(shape, view, voice);
  // A level is weighed without the rhythm on top of it, but quoted as it was seen, unless the rhythm hides its move.
  const found = { ...own, clause: swingOf(seen) > 0 ? seen.clause : own.clause, subject: "span" as const };
  return rhythms.every((rhythm) => swingOf(found) > swingOf(rhythm) / 2) ? found : undefined;
}

/** Such as "short-lived (about 3 hours): ", for members that have values in a small part of the grid. */
function nameLifetime(members: readonly Member[], timeline: Timeline, { grid }: Placed, voice: Voice): string {
  const steps = members.map((member) => member.steps);
  if (!mostOf(steps, voice, (count) => count <= grid.length / 3)) return "";
  const longest = steps.toSorted((a, b) => b - a)[voice.spared];
  const length = timeline.kind === "percent" ? `${figure(longest, 2)} points` : nameLength(timeline, longest, true);
  return `short-lived (up to ${length}): `;
}
