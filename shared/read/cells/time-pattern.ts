import { DAY, HOUR, MINUTE } from "../../core/duration.ts";
import { ANY_YEAR, clockOf, dateOf, monthNamed, type Written, yearOf } from "./dates.ts";

const SHORT = String.raw`\d\d?`;
const WORD = String.raw`\p{L}{1,12}\.?`;
const FIELDS: Readonly<Record<string, string>> = {
  ...{ Y: String.raw`\d{4}`, y: String.raw`\d\d`, m: SHORT, d: SHORT, e: SHORT, j: String.raw`\d{1,3}` },
  ...{ H: SHORT, I: SHORT, M: SHORT, S: SHORT, f: String.raw`\d{1,9}`, p: String.raw`[ap]\.?m\.?` },
  ...{ b: WORD, B: WORD, a: WORD, A: WORD, z: String.raw`z|[+-]\d\d(?::?\d\d)?`, Z: "utc|gmt", "%": "%" },
};

/** Reads times by a strftime pattern. */
export function patternReader(pattern: string): (text: string) => Written | undefined {
  const letters: string[] = [];
  const source = pattern
    .replace("%F", "%Y-%m-%d")
    .replace("%D", "%m/%d/%y")
    .replace("%T", "%H:%M:%S")
    .replace(/%-?(.)|[\\^$.*+?()[\]{}|/]/g, (match, letter?: string) =>
      letter && letters.push(letter) ? `(${FIELDS[letter]})` : `\\${match}`,
    );
  const expression = new RegExp(`^${source}$`, "iu");
  return (text) => {
    const match = expression.exec(text);
    const written = match && writtenOf(Object.fromEntries(letters.map((letter, i) => [letter, match[i + 1]])));
    return written && !Object.values(written).some(Number.isNaN) ? written : undefined;
  };
}

function writtenOf({ Y, y, m, b, B, d, e, j, H, I, M, S, f, p, z, Z }: Partial<Record<string, string>>): Written {
  const [year, monthName] = [Y ?? y, b ?? B];
  const month = monthName ? (monthNamed(monthName) ?? Number.NaN) : Number(m ?? 1);
  const hour = Number(H ?? I ?? 0);
  const fullHour = p ? (hour % 12) + (/^p/i.test(p) ? 12 : 0) : hour;
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(z ?? "") ?? [];
  const hasDate = [year, m, monthName, d, e, j].some(Boolean);
  return {
    ...(hasDate && !year && { isYearless: true }),
    date: hasDate
      ? dateOf(year ? yearOf(year) : ANY_YEAR, month, Number(d ?? e ?? 1)) + (Number(j ?? 1) - 1) * DAY
      : undefined,
    clock: (H ?? I) ? clockOf(fullHour, Number(M ?? 0), Number(`${S ?? 0}.${f ?? 0}`)) : undefined,
    offset: (z ?? Z) ? (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE) : undefined,
  };
}
