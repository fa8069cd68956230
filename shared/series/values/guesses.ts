import { WEEK } from "../../core/duration.ts";
import type { Settings } from "../../core/settings/index.ts";
import { counted, listed, quoted } from "../../core/wording.ts";
import { sum } from "../../math/statistics.ts";
import { givenStep } from "../step.ts";
import { chooseEventSteps, describeEvents, type EventSteps } from "./events.ts";
import { addEvidence, type Evidence, type MetricEvidence } from "./evidence.ts";
import { codesAmong } from "./missing-codes.ts";

export interface Counter {
  readonly metric: string;
  readonly transform: "rate" | "increase";
  /** The length of time that an `increase` is over. */
  readonly step: number;
}

/** What each metric's values were taken to mean. A model stores it, so a change to its shape is a change of format. */
export interface Guesses {
  readonly counters: readonly Counter[];
  /** The other metrics. They are listed only beside counters, so that a prediction can tell them from new metrics. */
  readonly gauges: readonly string[];
  readonly codes: readonly { readonly metric: string; readonly values: readonly number[] }[];
  /** Where each row is an event, and no `--aggregate` says what to do with them. A prediction keeps only the step. */
  readonly events?: EventSteps;
}

/** Settings carry the guesses into a model, and from it into a prediction. Users cannot set them. */
export interface Guessed {
  readonly guesses?: Guesses;
}

export const NO_GUESSES: Guesses = { counters: [], gauges: [], codes: [] };

/** Prometheus' convention for counters. In a column's name, labels or a number may follow. */
const TOTAL_NAME = /_total($| ?[{(])/;
const COUNTER_NAME = /total|count|cumul|reading|meter|energy|[kmg]wh|requests|errors|packets|octets/i;
/** Quantities that may well grow for as long as one watches. */
const GAUGE_NAME =
  /^cpu$|memory|heap|util|(^|[^a-z])(mem|rss|used|free|size|level|temp|load|pct|age|pop|gdp|cpi|close|open|high|low)([^a-z]|$)|avail|capacity|temperature|percent|%|price|population|balance/i;

/** The share of a metric's changing series that must only rise. */
const RISING_SHARE = 0.87;
/** With this many metrics of one series each, they are more likely a fleet with a column for each host. */
const LEAST_FLEET = 5;

function looksLikeCounter(name: string, { changing, rising, convincing, even }: MetricEvidence): boolean {
  if (rising === 0 || rising < RISING_SHARE * changing) return false;
  const isConvincing = 4 * (convincing + (COUNTER_NAME.test(name) ? even : 0)) >= rising;
  // A host's mem_total rises too, once, when it is given more.
  return TOTAL_NAME.test(name) ? isConvincing || !GAUGE_NAME.test(name) : isConvincing && !GAUGE_NAME.test(name);
}

/** The spacing that three series in four keep to or beat, as for the grid. */
function usualStepIn({ steps }: MetricEvidence): number {
  let left = Math.floor(0.75 * (sum(steps.map(([, series]) => series)) - 1));
  for (const [step, series] of steps) {
    left -= series;
    if (left < 0) return step;
  }
  return 1;
}

function guessCounters(evidence: readonly MetricEvidence[], settings: Settings, dated: boolean): Counter[] {
  const { transform, aggregate } = settings;
  const isAuto = transform === "auto";
  if (transform === "none" || (isAuto && (!dated || aggregate === "count"))) return [];
  const lone = evidence.filter(({ series }) => series === 1);
  const fleet = lone.length >= LEAST_FLEET ? lone.reduce(addEvidence) : undefined;
  return evidence.flatMap((own): Counter[] => {
    const { metric } = own;
    const judged = fleet && own.series === 1 && !COUNTER_NAME.test(metric) ? fleet : own;
    // What is stated once a month and never falls is a wage or an index, unless its name says otherwise.
    if (isAuto && usualStepIn(judged) >= 4 * WEEK && !COUNTER_NAME.test(metric)) return [];
    if (isAuto && !looksLikeCounter(metric, judged)) return [];
    const chosen = isAuto ? (TOTAL_NAME.test(metric) ? "rate" : "increase") : transform;
    return [{ metric, transform: chosen, step: givenStep(settings) ?? usualStepIn(judged) }];
  });
}

/** Decides for each metric. Guesses that the settings bring from a model stand, and only what is new is added. */
export function guessMeanings({ metrics, events }: Evidence, settings: Settings & Guessed, dated: boolean): Guesses {
  const earlier = settings.guesses ?? NO_GUESSES;
  const known = new Set([...earlier.counters.map(({ metric }) => metric), ...earlier.gauges]);
  const fresh = metrics.filter(({ metric }) => !known.has(metric));
  // Events are never counters.
  const hasOnlyGauges = events || settings.guesses?.counters.length === 0;
  const counters = [...earlier.counters, ...(hasOnlyGauges ? [] : guessCounters(fresh, settings, dated))];
  const counterNames = new Set(counters.map(({ metric }) => metric));
  const gauges = [...earlier.gauges, ...fresh.flatMap(({ metric }) => (counterNames.has(metric) ? [] : metric))];

  const codes = new Map(earlier.codes.map(({ metric, values }) => [metric, values]));
  for (const own of settings.missing === undefined ? metrics : []) {
    const found = codesAmong(own);
    if (found.length > 0) codes.set(own.metric, [...new Set([...(codes.get(own.metric) ?? []), ...found])]);
  }
  return {
    counters,
    gauges: counters.length > 0 ? gauges : [],
    codes: settings.missing === undefined ? [...codes].map(([metric, values]) => ({ metric, values })) : [],
    events: events && chooseEventSteps(events, givenStep(settings) ?? earlier.events?.step),
  };
}

/** Gives what is to be done with one metric's values. */
export function meaningsIn(guesses: Guesses): (metric: string) => { counter?: Counter; codes: readonly number[] } {
  const counterOf = new Map(guesses.counters.map((counter) => [counter.metric, counter]));
  const codesOf = new Map(guesses.codes.map(({ metric, values }) => [metric, values]));
  return (metric) => ({ counter: counterOf.get(metric), codes: codesOf.get(metric) ?? [] });
}

const nameOf = (metric: string): string => (metric === "" ? "the input" : quoted(metric));
const named = (metrics: readonly string[]): string => listed(metrics.map(nameOf), 4);

/** One warning for each kind of guess that changed this input's values, with the flag that undoes it. */
export function describeGuesses(guesses: Guesses, { metrics, events }: Evidence, settings: Settings): string[] {
  const meaningOf = meaningsIn(guesses);
  const names = metrics.map(({ metric }) => metric);
  const warnings: string[] = [];
  for (const transform of settings.transform === "auto" ? ["rate", "increase"] : []) {
    const counters = names.filter((metric) => meaningOf(metric).counter?.transform === transform);
    if (counters.length === 0) continue;
    warnings.push(
      `Read ${named(counters)} as ${counters.length === 1 ? "a counter, since it only rises" : "counters, since they only rise"}: the values are the ${transform === "rate" ? "change a second" : "increase a step"}. --transform none keeps the totals.`,
    );
  }
  const found = metrics.flatMap(({ metric, suspects }) =>
    suspects.flatMap(([value, count]) => (meaningOf(metric).codes.includes(value) ? { metric, value, count } : [])),
  );
  if (found.length > 0) {
    const codes = [...new Set(found.map(({ value }) => String(value)))];
    warnings.push(
      `Read ${listed(codes)} as "no reading" in ${named([...new Set(found.map(({ metric }) => metric))])}, ${counted(sum(found.map(({ count }) => count)), "time")}, since ${codes.length === 1 ? "it lies" : "they lie"} far outside the other values. --missing none keeps every value.`,
    );
  }
  if (events && guesses.events) return [...warnings, ...describeEvents(events, guesses.events, names, settings)];
  return [...warnings, ...doubtSpacing(metrics, settings)];
}

/** Points at irregular times can mean three things, and the data does not say which. So this only names the flags. */
function doubtSpacing(evidence: readonly MetricEvidence[], { aggregate, fill, step }: Settings): string[] {
  const [irregular, series] = [sum(evidence.map((own) => own.irregular)), sum(evidence.map((own) => own.series))];
  if (aggregate || step || fill !== "linear" || 2 * irregular <= series) return [];
  return [
    "The points come at irregular times, and were read as samples of something that goes on between them. If each row is an event such as a sale, give --each-row event. If no row means 0, give --fill zero. If a value holds until the next, give --fill previous.",
  ];
}
