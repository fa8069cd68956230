// Chooses what to say of a cluster of series: its rhythms and its course over time, or else its level and texture.

import { DAY, MONTH, WEEK, YEAR } from "../../core/duration.ts";
import { figure } from "../../core/figures.ts";
import { nameAmount } from "../../core/units.ts";
import { median, quantile } from "../../math/statistics.ts";
import { correlation, spreadOf } from "../../math/vectors.ts";
import { timeSpanned } from "../../series/positions.ts";
import { nameDifferences, nameSpread, type Voice } from "./amounts.ts";
import { type Draft, mostOf } from "./draft.ts";
import { type CycleName, type Habits, medianOfKnown } from "./habits.ts";
import { findShape, type Shape, smoothed, type View } from "./shape.ts";
import { type Days, type ShapeWords, shapeWords } from "./shape-words.ts";
import { commonPeriod, draftTexture } from "./texture.ts";
import { nameLength, type Placed, type Timeline, timelineOf } from "./timeline.ts";

/** One track of one member. */
export interface Member extends Habits {
  readonly curve: Float32Array;
}

export interface SeriesDraft extends Draft {
  /** A short name, to which a season or a group can be added. */
  readonly stem: string;
  readonly subject?: CycleName | "span";
}

interface Finding extends ShapeWords {
  readonly subject: CycleName | "span";
}

/** The least regularity of a rhythm that is worth the name. */
const REGULAR = 0.15;

export function draftTrack(members: readonly Member[], placed: Placed, voice: Voice): SeriesDraft {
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
  const lifetime = nameLifetime(members, bySteps, placed);
  // Peaks at even intervals are better told by their period than one by one.
  const period = commonPeriod(members, bySteps);
  if (findings.length === 0 || (period && (findings[0].peaks ?? 0) > 3)) {
    const texture = draftTexture(members, bySteps, voice);
    if ((!period || period === "day") && mostOf(members, (member) => repeats(member, "weekday", voice))) {
      const main = `${lifetime}repeats every day, at hours that differ from one to another; ${texture.range}`;
      return {
        names: ["Daily, at differing hours", ...texture.names.slice(1)],
        stem: "Daily",
        main,
        details: texture.details,
      };
    }
    const subject = period && timeline.length <= 96 ? "span" : undefined;
    return { ...texture, stem: texture.names[1].split(" ")[0], main: lifetime + texture.main, subject };
  }
  const [{ name, exactName, stem, highs, lows, subject }] = findings;
  const [high, low] = [highs, lows].map((values) => nameAmount(medianOfKnown(values), voice.unit));
  const clauses = findings.slice(0, 2).map(({ clause }) => clause);
  return {
    names: [
      name,
      findings[1]?.name ?? "",
      exactName,
      `${stem} to ${/^(Fall|Steps down)|dips?$/.test(stem) ? low : high}`,
    ],
    stem,
    subject,
    main: lifetime + clauses.join("; ") + nameDifferences(nameSpread("highs", highs, voice)),
    details: [`with a median of ${nameAmount(median(members.map(({ middle }) => middle)), voice.unit, 3)}`],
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
function cycleView(members: readonly Member[], name: CycleName, { timezone }: Timeline): View | undefined {
  const length = members.find(({ cycles }) => cycles[name])?.cycles[name]?.curve.length;
  if (length === undefined) return undefined;
  const curves = members.map(({ cycles }) => cycles[name]?.curve ?? new Float32Array(length).fill(Number.NaN));
  return { curves, timeline: cycleTimeline(name, length, timezone), isTypical: true };
}

function repeats({ cycles }: Member, name: CycleName, voice: Voice): boolean {
  const cycle = cycles[name];
  return cycle !== undefined && cycle.regularity >= REGULAR && isMaterial(cycle.curve, voice);
}

function rhythmOf(
  members: readonly Member[],
  name: CycleName,
  timeline: Timeline,
  voice: Voice,
  days?: Days,
): Finding | undefined {
  const view = cycleView(members, name, timeline);
  const shape = view && mostOf(members, (member) => repeats(member, name, voice)) ? findShape(view) : undefined;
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
  if (!mostOf(members, ({ cycles }) => Boolean(cycles.weekday && cycles.weekend)))
    return on("weekday") ?? on("weekend");
  const isAlike = ({ swing, drop, likeness }: (typeof both)[number]): boolean =>
    likeness > 0.5 && swing > 0.6 && swing < 1.6 && Math.abs(drop) < 1;
  if (mostOf(both, isAlike)) return on("weekday", "all");

  const [weekdays, weekends] = [on("weekday", "weekday"), on("weekend", "weekend")];
  if (!weekdays) return weekends;
  if (mostOf(both, ({ swing, drop }) => swing < 0.35 && drop > 0)) {
    const level = nameAmount(median(both.map((one) => one.level)), voice.unit);
    return { ...weekdays, clause: `${weekdays.clause}; near ${level} at weekends` };
  }
  if (mostOf(both, ({ swing, drop }) => swing < 1 && drop > 0.25))
    return { ...weekdays, clause: `${weekdays.clause}; lower at weekends` };
  // Where members disagree about weekends, the words keep to weekdays, and the name to the time of day.
  if (!weekends || !mostOf(both, (one) => !isAlike(one)))
    return { ...(on("weekday") ?? weekdays), clause: weekdays.clause };
  const [first, second] = [weekdays, weekends].sort((a, b) => swingOf(b) - swingOf(a));
  return { ...first, clause: `${first.clause}; ${second.clause}` };
}

/** The shape over all of the time, once the rhythms have been averaged out. */
function courseOf(
  members: readonly Member[],
  rhythms: readonly Finding[],
  timeline: Timeline,
  voice: Voice,
): Finding | undefined {
  const periodOf = ({ subject, clause }: Finding): number =>
    subject === "year" ? YEAR : subject === "week" || /week/.test(clause) ? WEEK : DAY;
  const isDaily = mostOf(members, (member) => repeats(member, "weekday", voice));
  const period = Math.max(isDaily ? DAY : 0, ...rhythms.map(periodOf));
  if (period > 0 && (timeline.kind === "percent" || 2 * period > timeline.length * timeline.step)) return undefined;
  const smoothedBy = (reach: number): (Finding & { readonly shape: Shape }) | undefined => {
    const view = { timeline, curves: members.map(({ curve }) => new Float32Array(smoothed(curve, reach))) };
    const shape = mostOf(view.curves, (curve) => isMaterial(curve, voice)) ? findShape(view) : undefined;
    return shape && { ...shapeWords(shape, view, voice), subject: "span", shape };
  };
  const outweighs = (found: Finding | undefined, factor: number): Finding | undefined =>
    found && rhythms.every((rhythm) => swingOf(found) > factor * swingOf(rhythm)) ? found : undefined;
  const width = period / timeline.step;
  const broad = smoothedBy(Math.floor(width / 2));
  // Averaging smears a brief event over a whole period, so its times and height must come from the curves as they are.
  const isSmeared =
    broad?.shape.kind === "turns" &&
    [...broad.shape.peaks, ...broad.shape.dips].some(({ places }) => places.length < 1.5 * width);
  return isSmeared ? outweighs(smoothedBy(0), 2) : outweighs(broad, 0.5);
}

/** Such as "short-lived (about 3 hours): ", for members that have values in a small part of the grid. */
function nameLifetime(members: readonly Member[], timeline: Timeline, { grid }: Placed): string {
  const steps = members.map((member) => member.steps);
  if (quantile(steps, 0.75) > grid.length / 3) return "";
  const length =
    timeline.kind === "percent" ? `${figure(median(steps), 2)} points` : nameLength(timeline, median(steps), true);
  return `short-lived (about ${length}): `;
}
