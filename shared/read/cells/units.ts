import { monthNamed } from "./dates.ts";

export interface Unit {
  /** What values of its family are converted to, such as "B"; "" for a plain count. */
  readonly base: string;
  readonly scale: number;
}

const SI = { p: 1e-12, n: 1e-9, u: 1e-6, µ: 1e-6, μ: 1e-6, m: 1e-3, "": 1 };
const LARGE = { "": 1, k: 1e3, K: 1e3, M: 1e6, G: 1e9, T: 1e12, P: 1e15 };
const BINARY = { Ki: 2 ** 10, Mi: 2 ** 20, Gi: 2 ** 30, Ti: 2 ** 40, Pi: 2 ** 50 };
const COUNTS = { k: 1e3, K: 1e3, M: 1e6, Mil: 1e6, Bil: 1e9, Tri: 1e12 };
const SECONDS = { sec: 1, min: 60, h: 3600, hour: 3600, day: 86_400, week: 604_800, year: 31_536_000 };

function family(base: string, spellings: readonly string[], prefixes: object): [string, Unit][] {
  return spellings.flatMap((spelling) =>
    Object.entries(prefixes).map(([prefix, scale]): [string, Unit] => [prefix + spelling, { base, scale }]),
  );
}

/** The units that dashboards switch between within one column. */
const UNITS = new Map([
  ...family("", [""], COUNTS),
  ...family("B", ["B"], { ...LARGE, ...BINARY }),
  ...family("B", [""], BINARY),
  ...family("b", ["b", "bit"], { ...LARGE, ...BINARY }),
  ...family("B/s", ["B/s", "Bps", "Bs"], { ...LARGE, ...BINARY }),
  ...family("b/s", ["b/s", "bps", "bit/s"], { ...LARGE, ...BINARY }),
  ...family("s", ["s"], SI),
  ...family("s", ["", "s"], SECONDS),
  ...["W", "Wh", "V", "A", "VA", "J", "Hz"].flatMap((base) => family(base, [base], { ...SI, ...LARGE })),
  ...["ops/s", "req/s", "rd/s", "wr/s", "io/s", "p/s"].flatMap((base) =>
    family(base, [base, ` ${base}`], { ...LARGE, B: 1e9 }),
  ),
  ...[..."%‰°CF", ..."°C °F 'C hPa mbar lux ppm ppb dB dBm rpm mm cm kg km/h m/s".split(" ")].flatMap((base) =>
    family(base, [base], { "": 1 }),
  ),
]);

/** The single letters of `df -h` and Kubernetes. They are read only where a column is known to use them. */
const LETTERS: Readonly<Record<string, number>> = { ...SI, K: BINARY.Ki, M: BINARY.Mi, G: BINARY.Gi, T: BINARY.Ti };

export function terseNumber(text: string): number | undefined {
  const [, digits, letter] = /^(\d+(?:[.,]\d+)?)([numKMGT])$/.exec(text) ?? [];
  return letter ? Number((Number(digits.replace(",", ".")) * LETTERS[letter]).toPrecision(15)) : undefined;
}

/** As in "2024 Q2" and "3 PM". */
const TIME_WORD = /^([qw]\d+|[ap]m)$/i;

/**
 * An unknown word is a unit only if it stands apart, and a rare letter also after a fraction: "12 knots" and "1.2A" are
 * numbers, and "12A" is a code.
 */
export function unitOf(text: string, standsApart: boolean, followsFraction: boolean): Unit | undefined {
  if (!standsApart && (text === "b" || (!followsFraction && /^[ACFJV]$/.test(text)))) return undefined;
  const isWord =
    standsApart && !TIME_WORD.test(text) && !monthNamed(text) && /^[\p{L}°][\p{L}\d/²³]{0,11}$/u.test(text);
  return UNITS.get(text) ?? (isWord || /^\p{Sc}$/u.test(text) ? { base: text, scale: 1 } : undefined);
}
