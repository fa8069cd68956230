// The unit of a metric, where its name gives one, and values in it.

import { figure } from "./figures.ts";
import type { Settings } from "./settings/index.ts";

export interface Measure {
  /** Such as "%", "kB/s" or "MW"; empty if it is not known. */
  readonly unit: string;
  /** Whether a high value means "busy", as it does for CPU use and not for a price. */
  readonly isActivity: boolean;
}

const ENDINGS: readonly (readonly [RegExp, string])[] = [
  [/ (kbs|kbytes per sec(ond)?)$/, "kB/s"],
  [/ bytes per sec(ond)?$/, "B/s"],
  [/ kb$/, "kB"],
  [/ mb$/, "MB"],
  [/ gb$/, "GB"],
  [/ bytes$/, "B"],
  [/ (ms|millis|milliseconds)$/, "ms"],
  [/ (secs|seconds)$/, "s"],
  [/ (celsius|degc)$/, "°C"],
  [/ (fahrenheit|degf)$/, "°F"],
  [/ watts$/, "W"],
  [/ volts$/, "V"],
];
const SYMBOLS = [
  "kW",
  "MW",
  "GW",
  "kWh",
  "MWh",
  "GWh",
  "MHz",
  "GHz",
  "Mbps",
  "Gbps",
  "hPa",
  "ppm",
  "rpm",
  "USD",
  "EUR",
];
const ACTIVITY =
  /cpu|load|util|usage|traffic|request|quer(y|ies)|visit|rider|trip|call|order|sale|session|user|iops|^ net |network|throughput|demand|^ (value|count|v|y)?$/;

export function measureOf(metric: string | null, settings: Pick<Settings, "transform" | "aggregate">): Measure {
  const name = metric ?? "";
  const words = ` ${name
    .replace(/([a-z]{2})([A-Z][a-z])/g, "$1 $2")
    .replace(/[_.\s]+/g, " ")
    .toLowerCase()}`;
  if (settings.aggregate === "count") return { unit: "", isActivity: true };
  // A name such as 95% is that of a percentile.
  const unit =
    /[[(]([%°$€£]|°?[kKMGTm]?(?:[BWVCFs]|Wh|H[zZ])(?:\/s)?)[\])]\s*$/.exec(name)?.[1] ??
    (/(?<![ |]\d+)%| (pct|prct|percent|percentage)\b|cpu ?utilization$/.test(words) ? "%" : undefined) ??
    ENDINGS.find(([ending]) => ending.test(words))?.[1] ??
    SYMBOLS.find((symbol) => words.endsWith(` ${symbol.toLowerCase()}`)) ??
    "";
  return { unit: unit && settings.transform === "rate" ? `${unit}/s` : unit, isActivity: ACTIVITY.test(words) };
}

const PREFIXES = ["", "k", "M", "G", "T", "P"];

/** The unit in which a value of this size reads best, and what to divide by. Only bytes change their prefix. */
export function unitFor(size: number, unit: string): { unit: string; divisor: number } {
  const [, prefix, base] = /^([kKMGT]?)(B(?:\/s)?)$/.exec(unit) ?? [];
  if (!base || !(size >= 1000)) return { unit, divisor: 1 };
  const from = PREFIXES.indexOf(prefix.replace("K", "k"));
  const to = Math.min(PREFIXES.length - 1, from + Math.floor(Math.log10(size) / 3));
  return { unit: PREFIXES[to] + base, divisor: 1000 ** (to - from) };
}

const suffixOf = (unit: string): string => (unit === "" || /^[%°]/.test(unit) ? unit : ` ${unit}`);

/** "64%", "4.2 GB". */
export function nameAmount(value: number, unit: string, digits = 2): string {
  const scaled = unitFor(Math.abs(value), unit);
  return figure(value / scaled.divisor, digits) + suffixOf(scaled.unit);
}

/** Two significant digits, or as many more as it takes to tell two values apart well. */
export function digitsFor(a: number, b: number): number {
  const ratio = Math.max(Math.abs(a), Math.abs(b)) / Math.abs(a - b);
  return a === b || !(ratio > 4) ? 2 : Math.min(6, 2 + Math.ceil(Math.log10(ratio / 4)));
}

/** "2–5%", or one value if both read the same. */
export function nameAmounts(low: number, high: number, unit: string, digits = digitsFor(low, high)): string {
  const [from, to] = [low, high].map((value) => nameAmount(value, unit, digits));
  if (from === to) return from;
  if (low === 0) return `0–${to}`;
  const suffix = suffixOf(unitFor(Math.abs(high), unit).unit);
  const start = suffix && suffix === suffixOf(unitFor(Math.abs(low), unit).unit) ? from.slice(0, -suffix.length) : from;
  return low < 0 || start.includes(" ") ? `${start} to ${to}` : `${start}–${to}`;
}
