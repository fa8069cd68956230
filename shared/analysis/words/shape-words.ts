// A shape in words: names for it, and a clause with its times and values.

import { DAY, HOUR } from "../../core/duration.ts";
import { greatest } from "../../math/ranking.ts";
import { capitalized, joined } from "./draft.ts";
import { middleOf, type Shape, type Turn, type View } from "./shape.ts";
import { nameDate, nameMoment, nameRange, preposition, spanOf, type Timeline, timeAt } from "./timeline.ts";

export interface ShapeWords {
  /** The best name, and ever more exact ones. */
  readonly names: readonly string[];
  /** At most three words, to which a level or a season can be added. */
  readonly stem: string;
  readonly main: string;
  /** How many peaks it lists, and how far its high usually is from its low. */
  readonly peaks: number;
  readonly swing: number;
}

/** The days that a typical day is taken from. */
const DAYS = { all: " every day", weekday: " on weekdays", weekend: " at weekends" };
export type Days = keyof typeof DAYS;

export function shapeWords(shape: Shape, view: View, days?: Days): ShapeWords {
  const { timeline, curves, isTypical } = view;
  const [high, low] = curves.namePair(shape.high, shape.low);
  const peaks = shape.kind === "turns" ? shape.peaks.length : 0;
  const isUp = shape.kind === "turns" ? peaks > 0 : shape.isUp;
  const words = (main: string, stem: string, name: string, exactName = ""): ShapeWords => {
    const byLevel = curves.voice.quoted === undefined ? `${stem} to ${curves.name(isUp ? shape.high : shape.low)}` : "";
    const swing = curves.median((curve) => shape.high(curve) - shape.low(curve));
    return { names: [name, exactName, byLevel], stem, main, peaks, swing };
  };
  if (shape.kind === "turns") {
    const when = days ? DAYS[days] : isTypical && timeline.kind === "year" ? " each year" : "";
    const values = isUp ? `reaching ${high} against a low of ${low}` : `falling to ${low} from ${high}`;
    return words(`${nameTurns(shape, timeline)}${when}, ${values}`, ...namesOfTurns(shape, view, days));
  }
  const values = isUp ? `from ${low} to ${high}` : `from ${high} to ${low}`;
  if (shape.kind === "trend") {
    const [stem, over] = [isUp ? "Rising" : "Falling", timeline.kind === "day" ? "through the day" : "over time"];
    return words(`${isUp ? "rises" : "falls"} ${over}, ${values}`, stem, `${stem} ${over}`);
  }
  const [stem, around] = [isUp ? "Steps up" : "Steps down", nameMoment(timeline, shape.at, spanOf(timeline) / 24)];
  return words(`${stem.toLowerCase()} around ${around}, ${values}`, stem, `${stem} ${nameDate(timeline, shape.at)}`);
}

type Turns = Extract<Shape, { kind: "turns" }>;

const COUNTS = ["", "one", "two", "three", "four"];

/** A plateau is told by its ends, and a pointed peak by its tip. */
const isPlateau = ({ places, core }: Turn): boolean => places.length > 1 && core.length >= 0.66 * places.length;
const tipOf = (turn: Turn): number => middleOf(isPlateau(turn) ? turn.places : turn.core);
const endsOf = ({ places }: Turn): [number, number] => [places[0], places[places.length - 1] + 1];
const isBroad = ({ places }: Turn, { length }: Timeline): boolean => places.length > length / 5;
const isBrief = ({ places }: Turn, { length, kind }: Timeline): boolean =>
  kind !== "day" && places.length <= length / 20;

/** "at 08:00, 12:30 and 18:00". */
const listTimes = (times: readonly string[]): string => joined(times).replace(/(,| and) at /g, "$1 ");

function nameTurns({ peaks, dips }: Turns, timeline: Timeline): string {
  const [isDay, [first, ...others]] = [timeline.kind === "day", [...peaks, ...dips]];
  const nameTurn = (turn: Turn): string => {
    const range = nameRange(timeline, ...endsOf(turn));
    if (isPlateau(turn) || (!isDay && (isBroad(turn, timeline) || timeline.step >= DAY))) return range;
    const tip = `${preposition(timeline)} ${nameMoment(timeline, tipOf(turn), turn.places.length * timeline.step)}`;
    return others.length === 0 && turn === peaks[0] && isBroad(turn, timeline) ? `${tip} (high ${range})` : tip;
  };
  const [highs, lows] = [peaks, dips].map((turns) => listTimes(turns.map(nameTurn)));
  if (peaks.length === 0)
    return `${others.length === 0 && !isDay && isBroad(first, timeline) ? "low" : "dips"} ${lows}`;
  if (dips.length > 0)
    return dips[0].places[0] < first.places[0] ? `dips ${lows}, peaks ${highs}` : `peaks ${highs}, dips ${lows}`;
  if (others.length > 0) return `${COUNTS[peaks.length]} peaks, ${highs}`;
  return `${isDay && !isPlateau(first) ? "one peak," : isBrief(first, timeline) ? "peaks" : "high"} ${highs}`;
}

/** Each part of the day, up to the hour at which it ends. The night also comes after them. */
const PARTS = [
  [5, "night", "at night"],
  [11, "morning", "in the morning"],
  [14, "midday", "at midday"],
  [16.75, "afternoon", "in the afternoon"],
  [22.5, "evening", "in the evening"],
] as const;

function namesOfTurns({ peaks, dips }: Turns, view: View, days?: Days): [stem: string, name: string, exact: string] {
  const [{ timeline }, { isActivity }, turns] = [view, view.curves.voice, [...peaks, ...dips]];
  const isMixed = peaks.length > 0 && dips.length > 0;
  const main = greatest(turns, ({ places, level }) => (isMixed ? places.length : Math.abs(level - 0.5)));
  const noun = dips.includes(main) ? "dip" : isBrief(main, timeline) ? "spike" : "peak";
  const state = noun === "dip" ? (isActivity ? "Quiet" : "Low") : isActivity ? "Busy" : "High";
  const exact = `${capitalized(noun)} ${nameDate(timeline, tipOf(main))}`;
  const count = capitalized(`${COUNTS[turns.length]} ${noun}${turns.length > 1 ? "s" : ""}`);
  if (isMixed) {
    const order = dips[0].places[0] < peaks[0].places[0] ? "Dip, then peak" : "Peak, then dip";
    return [order, order, exact];
  }
  if (timeline.kind === "day") {
    const hourOf = (place: number): number => timeAt(timeline, place) / HOUR;
    const parts = turns.map((turn) => PARTS.find(([end]) => hourOf(tipOf(turn)) < end) ?? PARTS[0]);
    const [[, part, during], second] = parts;
    if (second) {
      const isPair = turns.length === 2 && part !== second[1];
      const times = `${capitalized(noun)}s ${listTimes(turns.map((turn) => nameDate(timeline, tipOf(turn))))}`;
      return [count, isPair ? `${capitalized(part)} and ${second[1]} ${noun}s` : `${count} a day`, times];
    }
    const [from, to] = endsOf(main).map(hourOf);
    const isDaytime = from <= 10 && to >= 15.5 && (isPlateau(main) || part === "midday");
    const isOffice = isDaytime && state === "Busy" && from >= 7 && to <= 19 && days === "weekday";
    const onDays = isDaytime || part === "midday" ? `on ${days}s` : `on ${days} ${part}s`;
    const when = isOffice ? "in office hours" : days && days !== "all" ? onDays : isDaytime ? "by day" : during;
    return [capitalized(`${isDaytime ? "daytime" : part} ${noun}`), `${state} ${when}`, exact];
  }
  if (turns.length > 1) return [count, count, exact];
  const range = nameRange(timeline, ...endsOf(main));
  if (timeline.kind === "year" || (timeline.kind === "week" && timeline.step >= DAY))
    return [count, `${state} ${range}`, exact];
  // Within about one year, the months are enough.
  const months = /^(\w{3}) \d{4} to (\w{3}) \d{4}$/.exec(spanOf(timeline) < 400 * DAY ? range : "");
  if (months) return [count, `${state} ${months[1]} to ${months[2]}`, exact];
  // A long stretch of days or months is told by its start.
  const isLong = main.places.length > timeline.length / 4 && timeline.kind === "instant" && spanOf(timeline) > 30 * DAY;
  return [count, isLong ? `${state} from ${nameMoment(timeline, main.places[0], 0)}` : exact, exact];
}
