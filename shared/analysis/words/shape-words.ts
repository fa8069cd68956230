// A shape in words: names for it, and a clause with its times and values.

import { DAY, HOUR } from "../../core/duration.ts";
import { greatest } from "../../math/ranking.ts";
import { namePair } from "./amounts.ts";
import { capitalized, joined, type Voice } from "./draft.ts";
import { endsOf, middleOf, type Shape, type Turn, type View } from "./shape.ts";
import {
  nameDate,
  nameMoment,
  nameRange,
  nameRoughly,
  preposition,
  type Timeline,
  timeAt,
  WEEKDAYS,
} from "./timeline.ts";

export interface ShapeWords {
  /** The best name, and one that is more exact. */
  readonly name: string;
  readonly exactName: string;
  /** At most three words, to which a level or a season can be added. */
  readonly stem: string;
  readonly clause: string;
  /** How many peaks the clause lists. */
  readonly peaks?: number;
  /** Each member's value where the shape is high, and where it is low. */
  readonly highs: readonly number[];
  readonly lows: readonly number[];
}

/** The days that a typical day is taken from. */
export type Days = "all" | "weekday" | "weekend";

export function shapeWords(shape: Shape, { timeline, curves, isTypical }: View, voice: Voice, days?: Days): ShapeWords {
  const [highs, lows] = endsOf(shape, curves);
  const [high, low] = namePair(highs, lows, voice);
  if (shape.kind === "turns") {
    const times = nameTurns(shape.peaks, shape.dips, timeline);
    const each = days ? { all: " every day", weekday: " on weekdays", weekend: " at weekends" }[days] : "";
    const yearly = isTypical && timeline.kind === "year" ? " each year" : "";
    const values =
      shape.peaks.length > 0 ? `reaching ${high} against a low of ${low}` : `falling to ${low} from ${high}`;
    return {
      ...namesOfTurns(shape, timeline, voice, days),
      clause: `${times}${each}${yearly}, ${values}`,
      peaks: shape.peaks.length,
      highs,
      lows,
    };
  }
  const [from, to] = shape.isUp ? [low, high] : [high, low];
  if (shape.kind === "trend") {
    const stem = shape.isUp ? "Rising" : "Falling";
    const over = timeline.kind === "day" ? "through the day" : "over time";
    const clause = `${shape.isUp ? "rises" : "falls"} ${over}, from ${from} to ${to}`;
    return { name: `${stem} ${over}`, exactName: "", stem, clause, highs, lows };
  }
  const stem = `Steps ${shape.isUp ? "up" : "down"}`;
  const clause = `${stem.toLowerCase()} around ${nameRoughly(timeline, shape.at, (timeline.length * timeline.step) / 24)}, from ${from} to ${to}`;
  return { name: `${stem} ${nameDate(timeline, shape.at)}`, exactName: "", stem, clause, highs, lows };
}

const COUNTS = ["", "one", "two", "three", "four"];

/** A plateau is told by its ends, and a pointed peak by its tip. */
const isPlateau = ({ places, core }: Turn): boolean => places.length > 1 && core.length >= 0.66 * places.length;

function nameTurn(turn: Turn, timeline: Timeline, isAlone: boolean): string {
  const { places, core } = turn;
  const range = nameRange(timeline, places[0], places[places.length - 1] + 1);
  const isBroad = places.length > timeline.length / 5;
  if (isPlateau(turn) || (timeline.kind !== "day" && (isBroad || timeline.step >= DAY))) return range;
  const tip = nameMoment(timeline, middleOf(core), places.length * timeline.step);
  const at = `${preposition(timeline)} ${tip}`;
  return isAlone && isBroad ? `${at} (high ${range})` : at;
}

function nameTurns(peaks: readonly Turn[], dips: readonly Turn[], timeline: Timeline): string {
  const list = (turns: readonly Turn[], isAlone: boolean): string =>
    joined(turns.map((turn) => nameTurn(turn, timeline, isAlone)))
      .replace(/(,| and) at /g, "$1 ")
      .replace("Monday to Friday", "on weekdays")
      .replace("Saturday to Sunday", "at weekends");
  const isPointed = peaks.length === 1 && timeline.kind === "day" && !isPlateau(peaks[0]);
  const isBrief = peaks.length === 1 && timeline.kind !== "day" && peaks[0].places.length <= timeline.length / 20;
  const isTrough =
    peaks.length === 0 && dips.length === 1 && timeline.kind !== "day" && dips[0].places.length > timeline.length / 5;
  const lead =
    peaks.length > 1 ? `${COUNTS[peaks.length]} peaks,` : isPointed ? "one peak," : isBrief ? "peaks" : "high";
  const parts = [
    peaks.length > 0 && `${dips.length > 0 ? "peaks" : lead} ${list(peaks, peaks.length + dips.length === 1)}`,
    dips.length > 0 && `${isTrough ? "low" : "dips"} ${list(dips, false)}`,
  ].filter(Boolean);
  return (dips[0]?.places[0] < peaks[0]?.places[0] ? parts.reverse() : parts).join(", ");
}

/** Each part of the day, up to the hour at which it ends. */
const PARTS = [
  [5, "night", "at night"],
  [11, "morning", "in the morning"],
  [14, "midday", "at midday"],
  [16.75, "afternoon", "in the afternoon"],
  [22.5, "evening", "in the evening"],
  [Number.POSITIVE_INFINITY, "night", "at night"],
] as const;

function namesOfTurns(
  { peaks, dips }: Extract<Shape, { kind: "turns" }>,
  timeline: Timeline,
  { isActivity }: Voice,
  days?: Days,
): Pick<ShapeWords, "name" | "exactName" | "stem"> {
  const turns = peaks.length > 0 ? peaks : dips;
  const [main] = turns.toSorted((a, b) => Math.abs(b.level - 0.5) - Math.abs(a.level - 0.5));
  const isBrief = main.places.length <= timeline.length / 20;
  const noun = peaks.length === 0 ? "dip" : isBrief && timeline.kind !== "day" ? "spike" : "peak";
  const state = peaks.length === 0 ? (isActivity ? "Quiet" : "Low") : isActivity ? "Busy" : "High";
  const tipOf = (turn: Turn): number => middleOf(isPlateau(turn) ? turn.places : turn.core);
  const exactName = `${capitalized(noun)} ${nameDate(timeline, tipOf(main))}`;
  const several = capitalized(`${COUNTS[turns.length]} ${noun}s`);
  if (peaks.length > 0 && dips.length > 0) {
    const longest = greatest([...peaks, ...dips], ({ places }) => places.length);
    const exactName = `${peaks.includes(longest) ? "Peak" : "Dip"} ${nameDate(timeline, tipOf(longest))}`;
    const stem = dips[0].places[0] < peaks[0].places[0] ? "Dip, then peak" : "Peak, then dip";
    return { name: stem, exactName, stem };
  }
  if (timeline.kind === "day") {
    const hourOf = (place: number): number => timeAt(timeline, place) / HOUR;
    const parts = turns.map((turn) => PARTS.find(([end]) => hourOf(tipOf(turn)) < end) ?? PARTS[0]);
    if (turns.length > 1) {
      const isPair = turns.length === 2 && parts[0][1] !== parts[1][1];
      const name = isPair ? `${capitalized(parts[0][1])} and ${parts[1][1]} ${noun}s` : `${several} a day`;
      const exact = `${capitalized(noun)}s ${joined(turns.map((turn) => nameDate(timeline, tipOf(turn))))}`;
      return { name, exactName: exact.replace(/(,| and) at /g, "$1 "), stem: several };
    }
    const [[, part, during]] = parts;
    const [from, to] = [main.places[0], main.places[main.places.length - 1] + 1].map(hourOf);
    const isDaytime = from <= 10 && to >= 15.5 && (isPlateau(main) || part === "midday");
    const isOffice = isDaytime && isActivity && peaks.length > 0 && from >= 7 && to <= 19 && days === "weekday";
    const onDays = isDaytime || part === "midday" ? `on ${days}s` : `on ${days} ${part}s`;
    const when = days && days !== "all" ? onDays : isDaytime ? "by day" : during;
    const stem = capitalized(`${isDaytime ? "daytime" : part} ${noun}`);
    return { name: isOffice ? "Busy in office hours" : `${state} ${when}`, exactName, stem };
  }
  if (turns.length > 1) return { name: several, exactName, stem: several };
  const stem = `One ${noun}`;
  if (timeline.kind === "week" && timeline.length === WEEKDAYS.length) {
    const when = { "0,1,2,3,4": "on weekdays", "5,6": "at weekends" }[main.places.join()];
    if (when === "at weekends" && peaks.length === 0)
      return { name: `${isActivity ? "Busy" : "High"} on weekdays`, exactName: "", stem: "Weekday peak" };
    if (when) return { name: `${state} ${when}`, exactName: "", stem };
  }
  const isSeason = timeline.kind === "year" || (timeline.kind === "week" && timeline.step >= DAY);
  const range = nameRange(timeline, main.places[0], main.places[main.places.length - 1] + 1);
  // Within about one year, the months are enough.
  const months = /^(\w{3}) \d{4} to (\w{3}) \d{4}$/.exec(timeline.length * timeline.step < 400 * DAY ? range : "");
  const season = isSeason ? range : months && `${months[1]} to ${months[2]}`;
  // A long stretch of days or months is told by its start.
  const isLong =
    main.places.length > timeline.length / 4 &&
    timeline.kind === "instant" &&
    timeline.length * timeline.step > 30 * DAY;
  if (isLong && !season) return { name: `${state} from ${nameMoment(timeline, main.places[0], 0)}`, exactName, stem };
  return { name: season ? `${state} ${season}` : exactName, exactName, stem };
}
