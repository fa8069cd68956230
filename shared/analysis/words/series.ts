// Chooses what to say of a cluster of series: its rhythms and its course over time, or else its level and texture.

import { DAY, MONTH } from "../../core/duration.ts";
import { figure } from "../../core/figures.ts";
import { greatest } from "../../math/ranking.ts";
import { correlation, rangeOf, spreadOf } from "../../math/vectors.ts";
import { timeSpanned } from "../../series/positions.ts";
import type { Draft, Voice } from "./draft.ts";
import type { CycleName, Habits } from "./habits.ts";
import { RHYTHM, SHAPE } from "./parameters.ts";
import { Sample } from "./sample.ts";
import { findShape, medianShape, type View } from "./shape.ts";
import { type Days, type ShapeWords, shapeWords } from "./shape-words.ts";
import { commonPeriod, draftTexture } from "./texture.ts";
import { nameLength, nameRange, type Placed, spanOf, type Timeline, timelineOf } from "./timeline.ts";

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

type Finding = ShapeWords & Pick<SeriesDraft, "subject">;

export function draftTrack(members: readonly Member[], placed: Placed, voice: Voice): SeriesDraft {
  // What stays under the limit of the idle may be high at times, but is never busy.
  const isIdle = new Sample(members, voice).most(({ max }) => max < (voice.whole?.idle?.limit ?? 0));
  const sample = new Sample(members, { ...voice, isActivity: voice.isActivity && !isIdle });
  const timeline = timelineOf(placed);
  const { step, length, open } = placed.grid;
  // Working days are on average more than a day apart.
  const bySteps = { ...timeline, step: (open && step >= DAY ? timeSpanned(placed.grid) : spanOf(timeline)) / length };
  const rhythms = [dailyRhythm(sample) ?? rhythmOf(sample, "week"), rhythmOf(sample, "year")].filter((one) => !!one);
  const [first, second] = [...rhythms, ...courseOf(sample, rhythms, timeline)].sort((a, b) => b.swing - a.swing);
  const whose = voice.quoted === undefined ? "" : ` (figures of ${voice.quoted})`;
  const said = (clause: string): string => nameLifetime(sample, bySteps, length) + clause + whose;
  // Peaks at even intervals are better told by their period than one by one.
  const period = commonPeriod(sample, bySteps);
  if (first && !(period && first.peaks > 3)) {
    const names = first.names.toSpliced(1, 0, second?.names[0] ?? "");
    const details = [`with a median of ${sample.name(({ middle }) => middle, 3)}`];
    return { ...first, names, main: said(second ? `${first.main}; ${second.main}` : first.main), details };
  }
  const { usually, ...texture } = draftTexture(sample, period);
  const own = period ? period === "day" && ownHours(sample) : (ownHours(sample) ?? together(sample));
  if (!own)
    return { ...texture, main: said(texture.main), subject: period && timeline.length <= 96 ? "span" : undefined };
  const level = whose ? "" : `${own.stem}, averaging ${sample.name(({ curve }) => spreadOf(curve).mean)}`;
  const main = said(`${own.main}; ${usually}, and at most ${sample.name(({ max }) => max)}`);
  return { ...own, names: [...own.names, level], main, details: texture.details };
}

/** For members that each repeat their day, though no one curve fits them all. */
function ownHours(sample: Sample<Member>): Omit<SeriesDraft, "details"> | undefined {
  const view = cycleView(sample, "weekday");
  if (!view) return undefined;
  const [{ length }, { members, voice }] = [view.timeline, view.curves];
  const tops = members.map((curve) => curve.indexOf(rangeOf(curve).max)).filter((top) => top >= 0);
  /** Of the hours from one on that hold most members' peaks. */
  const widthFrom = (start: number): number =>
    1 + tops.map((top) => (top - start + length) % length).sort((a, b) => a - b)[members.length - 1 - voice.spared];
  const from = greatest(tops, (start) => -widthFrom(start));
  if (widthFrom(from) > RHYTHM.widestPeaks * length) {
    const main = "repeats every day, at hours that differ from one to another";
    return { names: ["Daily, at differing hours"], stem: "Daily", main };
  }
  const hours = nameRange(view.timeline, from, (from + widthFrom(from)) % length || length);
  const main = `repeats every day, with its peak within ${hours}`;
  return { names: [`Daily peak within ${hours}`], stem: "Daily peak", main, subject: "weekday" };
}

/** For members that share more ups and downs than can be listed. */
function together(sample: Sample<Member>): Omit<SeriesDraft, "details"> | undefined {
  const { members, voice } = sample;
  if (members.length <= 2 || !sample.most(({ curve }) => isMaterial(curve, voice))) return undefined;
  const shape = medianShape(members.map(({ curve }) => curve));
  if (!sample.most(({ curve }) => correlation(curve, shape) >= SHAPE.together)) return undefined;
  const names = [voice.isActivity ? "Busy at the same times" : "Rising and falling together"];
  const main = "rises and falls with the others, in no rhythm that they share";
  return { names, stem: "Together", main, subject: "span" };
}

function isMaterial(curve: Float32Array, { matters }: Voice): boolean {
  const { stddev, mean } = spreadOf(curve);
  return matters(stddev, mean);
}

/** The timeline of a cycle with this many slots. */
export function cycleTimeline(name: CycleName, length: number, timezone = "UTC"): Timeline {
  const kind = name === "week" || name === "year" ? name : "day";
  return { kind, step: { day: DAY / length, week: DAY, year: MONTH }[kind], length, origin: 0, timezone };
}

/** Only if most members repeat the cycle. One that lacks it has a curve of gaps. */
function cycleView(sample: Sample<Member>, name: CycleName): View | undefined {
  const repeats = ({ cycles, low, high }: Member): boolean => {
    const curve = cycles[name];
    return !!curve && isMaterial(curve, sample.voice) && spreadOf(curve).stddev > RHYTHM.leastSwing * (high - low);
  };
  if (!sample.most(repeats)) return undefined;
  const length = Number(sample.members.find(repeats)?.cycles[name]?.length);
  const curves = sample.map(({ cycles }) => cycles[name] ?? new Float32Array(length).fill(Number.NaN));
  return { curves, timeline: cycleTimeline(name, length), isTypical: true };
}

function rhythmOf(sample: Sample<Member>, name: CycleName, days?: Days): Finding | undefined {
  const view = cycleView(sample, name);
  const shape = view && findShape(view);
  return shape && { ...shapeWords(shape, view, days), subject: name };
}

/** The typical day, and how weekends differ from it. */
function dailyRhythm(sample: Sample<Member>): Finding | undefined {
  const both = sample.members.flatMap(({ cycles: { weekday, weekend } }) => {
    if (!weekday || !weekend) return [];
    const [work, rest] = [spreadOf(weekday), spreadOf(weekend)];
    const [swing, drop] = [rest.stddev / work.stddev, (work.mean - rest.mean) / work.stddev];
    const isAlike = correlation(weekday, weekend) > 0.5 && swing > 0.6 && swing < 1.6 && Math.abs(drop) < 1;
    return { swing, drop, isAlike, level: rest.mean };
  });
  if (sample.members.length - both.length > sample.voice.spared)
    return rhythmOf(sample, "weekday") ?? rhythmOf(sample, "weekend");
  const ends = new Sample(both, sample.voice);
  if (ends.most(({ isAlike }) => isAlike)) return rhythmOf(sample, "weekday", "all");

  const [weekdays, weekends] = (["weekday", "weekend"] as const).map((days) => rhythmOf(sample, days, days));
  if (!weekdays) return weekends;
  if (ends.most(({ swing, drop }) => swing < 0.35 && drop > 0))
    return { ...weekdays, main: `${weekdays.main}; ${ends.name(({ level }) => level)} at weekends` };
  if (ends.most(({ swing, drop }) => swing < 1 && drop > 0.25))
    return { ...weekdays, main: `${weekdays.main}; lower at weekends` };
  // Where members disagree about weekends, the words keep to weekdays, and the name to the time of day.
  if (!weekends || !ends.most(({ isAlike }) => !isAlike))
    return { ...weekdays, ...rhythmOf(sample, "weekday"), main: weekdays.main };
  const [first, second] = [weekdays, weekends].sort((a, b) => b.swing - a.swing);
  return { ...first, main: `${first.main}; ${second.main}` };
}

/** The shape over all of the time, where it is large beside the rhythms. */
function courseOf(sample: Sample<Member>, rhythms: readonly Finding[], timeline: Timeline): Finding[] {
  const view = { timeline, curves: sample.map(({ course }) => course) };
  const shape = view.curves.most((curve) => isMaterial(curve, sample.voice)) && findShape(view);
  if (!shape) return [];
  const seen = shapeWords(shape, { timeline, curves: sample.map(({ curve }) => curve) });
  const own = shape.kind === "turns" ? seen : shapeWords(shape, view);
  // A level is weighed without the rhythm on top of it, but quoted as it was seen, unless the rhythm hides its move.
  const main = seen.swing > 0 ? seen.main : own.main;
  return rhythms.every(({ swing }) => own.swing > swing / 2) ? [{ ...own, main, subject: "span" }] : [];
}

/** Such as "short-lived (up to 3 hours): ", for members that have values in a small part of the grid's `length`. */
function nameLifetime({ members, voice }: Sample<Member>, timeline: Timeline, length: number): string {
  const longest = members.map(({ steps }) => steps).sort((a, b) => b - a)[voice.spared];
  if (!(longest <= length / 3)) return "";
  const time = timeline.kind === "percent" ? `${figure(longest, 2)} points` : nameLength(timeline, longest, true);
  return `short-lived (up to ${time}): `;
}
