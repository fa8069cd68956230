// Checks a schedule as EventBridge Scheduler would, which otherwise refuses it only halfway through a deployment.

const MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split(" ");
const WEEKDAYS = "SUN MON TUE WED THU FRI SAT".split(" ");

/** `words` stand for the values from 1 up. `special` is a field's other forms, with any value as its first group. */
const FIELDS = [
  { name: "minute", range: [0, 59] },
  { name: "hour", range: [0, 23] },
  { name: "day of the month", range: [1, 31], special: /^(?:\?|LW?|L-\d+W?|(\d+)W)$/ },
  { name: "month", range: [1, 12], words: MONTHS },
  { name: "day of the week", range: [1, 7], words: WEEKDAYS, special: /^(?:\?|L|(\w+)(?:L|#[1-5]))$/ },
  { name: "year", range: [1970, 2199] },
];

/** What the schedule should have been, or undefined if it is right. */
export function scheduleFault(schedule: string): string | undefined {
  if (/^rate\([1-9]\d* (minute|hour|day)s?\)$/.test(schedule)) return undefined;
  const texts = /^cron\((.*)\)$/.exec(schedule)?.[1].toUpperCase().split(" ");
  if (texts?.length !== FIELDS.length) return "six fields, as in cron(0 3 * * ? *), or a rate, as in rate(6 hours)";
  if ((texts[2] === "?") === (texts[4] === "?"))
    return "? for either the day of the month or the day of the week, as in cron(0 3 * * ? *) or cron(0 3 ? * MON *)";
  const wrong = FIELDS.find((field, i) => !texts[i].split(",").every((part) => fits(part, field)));
  return wrong && `the ${wrong.name} as a number from ${wrong.range.join(" to ")}, or a list, range or step of those`;
}

function fits(part: string, { range: [min, max], words = [], special }: (typeof FIELDS)[number]): boolean {
  const match = special?.exec(part) ?? /^(?:\*|(\w+)(?:-(\w+))?)(?:\/\d+)?$/.exec(part);
  const isValue = (text: string): boolean =>
    words.includes(text) || (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max);
  return match?.slice(1).every((text) => text === undefined || isValue(text)) ?? false;
}
