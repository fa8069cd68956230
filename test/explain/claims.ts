// Reads a name or a description as a person would, and says for each statement in it whether one member bears it out.
// A member is { times, values } as in the input. Nothing here comes from the product.

const [HOUR, DAY] = [3600e3, 86400e3];
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const quantile = (values, share) => {
  const [sorted, place] = [Float64Array.from(values).sort(), share * (values.length - 1)];
  return sorted[Math.floor(place)] + (place % 1) * (sorted[Math.ceil(place)] - sorted[Math.floor(place)]);
};
export const highest = (values) => values.reduce((a, b) => Math.max(a, b));
const lowest = (values) => values.reduce((a, b) => Math.min(a, b));

const AMOUNT = String.raw`−?\d[\d,]*(?:\.\d+)?(?:e-\d+)?[MGT]?(?:%| [kMG]?B(?:/s)?| MW)?`;
const RANGE = `(${AMOUNT}(?:(?:–| to )${AMOUNT})?)`;

/** In the unit of the data, where bytes are in kB. A range has its unit once, at the end. */
function amountsIn(text) {
  const parts = text.split(/–| to /);
  return parts.map((part) => {
    const prefix = (/ ([kMG])B/.exec(part) ?? / ([kMG])B/.exec(parts.at(-1)))?.[1];
    const factor = { M: 1e6, G: 1e9, T: 1e12 }[/\d([MGT])/.exec(part)?.[1]] ?? 1;
    return Number.parseFloat(part.replace("−", "-").replaceAll(",", "")) * factor * ({ M: 1e3, G: 1e6 }[prefix] ?? 1);
  });
}

/** A range is rounded to two digits. A single figure stands for values within a quarter of it. */
function isWithin(value, text, slack = 0) {
  const [low, high = low] = amountsIn(text);
  const share = low === high ? 0.26 : 0.051;
  return value >= low - share * Math.abs(low) - slack - 1e-5 * high && value <= high + share * Math.abs(high) + slack;
}

const isWeekend = (time) => [0, 6].includes(new Date(time).getUTCDay());

/** The median over the days of each hour's mean. */
function typicalDay({ times, values }, days) {
  const hours = new Map();
  for (const [i, time] of times.entries()) {
    if (days === "every day" || isWeekend(time) === (days === "at weekends"))
      (hours.get(Math.floor(time / HOUR)) ?? hours.set(Math.floor(time / HOUR), []).get(Math.floor(time / HOUR))).push(
        values[i],
      );
  }
  const means = [...hours].map(([hour, own]) => [hour % 24, mean(own)]);
  return Array.from({ length: 24 }, (_, at) =>
    quantile(
      means.flatMap(([hour, value]) => (hour === at ? value : [])),
      0.5,
    ),
  );
}

const hoursOf = (from, to = Number(from) + 1) =>
  Array.from({ length: (to - from + 24) % 24 }, (_, i) => (Number(from) + i) % 24);
const PEAK = String.raw`(?:high|one peak, at) (\d\d):\d\d(?:–(\d\d):\d\d)?[^;]*?(on weekdays|at weekends|every day)`;
const peakOf = (day, from, to) => mean(hoursOf(from, to).map((hour) => day[hour]));
const slackOf = (day) => (highest(day) - lowest(day)) / 4;
const swingOf = ({ values }) => quantile(values, 0.9) - quantile(values, 0.1);
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const isInMonths = (time, from, to) => {
  const [first, last] = [from, to].map((name) => MONTHS.indexOf(name.slice(0, 3)));
  return (new Date(time).getUTCMonth() - first + 12) % 12 <= (last - first + 12) % 12;
};
const meanWhere = ({ times, values }, holds) => mean(values.filter((_, i) => holds(times[i])));
const pattern = (source) => new RegExp(source.replaceAll("<range>", RANGE), "i");

/** Each is a pattern, and a test of one member. */
export const CLAIMS = [
  [
    pattern("usually <range>"),
    ({ values }, range) => [0.1, 0.9].every((share) => isWithin(quantile(values, share), range)),
  ],
  [pattern("usually under <range>"), ({ values }, top) => quantile(values, 0.9) <= 1.051 * amountsIn(top)[0]],
  [
    pattern("(?:^[A-Z]\\w+(?: low)? (?:near|at)|median of) <range>(?![:\\d])(?:$|,)"),
    ({ values }, range) => isWithin(quantile(values, 0.5), range),
  ],
  [pattern("averaging <range>"), ({ values }, range) => isWithin(mean(values), range)],
  [pattern("(?:bursts to|at most) <range>"), ({ values }, range) => isWithin(highest(values), range)],
  [pattern("bursts past <range>"), ({ values }, least) => highest(values) >= 0.95 * amountsIn(least)[0]],
  [pattern("drops to <range>"), ({ values }, range) => isWithin(lowest(values), range)],
  [
    /with bursts|^Bursts|Occasional bursts/,
    (one) => highest(one.values) - quantile(one.values, 0.5) > 2 * swingOf(one),
  ],
  [/steady/i, (one) => swingOf(one) <= 0.3 * Math.abs(quantile(one.values, 0.5))],
  [/never changes/, ({ values }) => highest(values) === lowest(values)],
  [
    pattern("switches between <range> and <range>"),
    (one, low, high) =>
      isWithin(quantile(one.values, 0.1), low, swingOf(one) / 100) && isWithin(quantile(one.values, 0.9), high),
  ],
  [
    pattern(PEAK),
    (one, from, to, days) => peakOf(typicalDay(one, days), from, to) > quantile(typicalDay(one, days), 0.5),
  ],
  [
    pattern(`${PEAK}, reaching <range>`),
    (one, from, to, days, high) => {
      // A job that runs within a minute of the full hour may be counted to the hour before.
      return [one, { ...one, times: one.times.map((time) => time - 60e3) }].some((member) => {
        const day = typicalDay(member, days);
        return isWithin(peakOf(day, from, to), high, slackOf(day));
      });
    },
  ],
  [
    pattern(`${PEAK}, reaching [^;]* against a low of <range>`),
    (one, _from, _to, days, low) => {
      const day = typicalDay(one, days);
      return isWithin(quantile(day, 0.15), low, slackOf(day));
    },
  ],
  [
    /its peak within (\d\d):\d\d–(\d\d):\d\d/,
    (one, from, to) => {
      const day = typicalDay(one, "on weekdays");
      return highest(hoursOf(from, to).map((hour) => day[hour])) >= highest(day) - slackOf(day);
    },
  ],
  [/; (?:lower|low|[\d.,–%]+) at weekends/, (one) => meanWhere(one, isWeekend) < mean(one.values)],
  [
    /high (\w+) to (\w+) each year/,
    (one, from, to) => meanWhere(one, (time) => isInMonths(time, from, to)) > mean(one.values),
  ],
  [
    pattern("(rises|falls) over time, from (.*?) to <range>(?:$|;|,| \\()"),
    ({ values }, verb, _from, to) => {
      const end = Math.ceil(values.length / 30);
      const [first, last] = [mean(values.slice(0, end)), mean(values.slice(-end))];
      return last > first === (verb === "rises") && isWithin(last, to, Math.abs(last - first) / 5);
    },
  ],
  [
    /steps (up|down) around (?:\w{3} )?(\d+ \w{3}(?: \d\d:\d\d)?)/,
    (one, way, when) => {
      const at = Date.parse(
        `${when.replace(/^\d+ \w+/, (day) => `${day} ${new Date(one.times[0]).getUTCFullYear()}`)} UTC`,
      );
      return meanWhere(one, (time) => time >= at) > meanWhere(one, (time) => time < at) === (way === "up");
    },
  ],
  // Whatever the times, a member must get as high and as low as is said.
  [
    pattern("reaching <range> against a low of <range>"),
    (one, high, low) =>
      highest(one.values) >= 0.74 * amountsIn(high)[0] &&
      lowest(one.values) <= 1.26 * amountsIn(low).at(-1) + highest(one.values) / 500,
  ],
  [
    pattern("falling to <range> from <range>"),
    (one, low, high) =>
      highest(one.values) >= 0.74 * amountsIn(high)[0] &&
      lowest(one.values) <= 1.26 * amountsIn(low).at(-1) + highest(one.values) / 500,
  ],
  [
    /(?:high|low) (\w{3}) (\d{4}) to (\w{3}) (\d{4})/,
    function (one, ...ends) {
      const [from, to] = [0, 2].map((at) => Date.parse(`1 ${ends[at]} ${ends[at + 1]} UTC`));
      const within = meanWhere(one, (time) => time >= from && time < to + 30 * DAY);
      return within > mean(one.values) === this.startsWith("high");
    },
  ],
  [/mostly ([A-Z]\w+) to (\w+)/, ({ times }, from, to) => isInMonths(times[0], from, to)],
  [/mostly[^;]*(on weekdays|at weekends)$/, ({ times }, days) => isWeekend(times[0]) === (days === "at weekends")],
];

/** Each is a pattern, and a test of all members' greatest values. */
export const CLAIMS_OF_ALL = [
  [pattern("never above <range>"), (tops, top) => highest(tops) <= 1.006 * amountsIn(top)[0]],
  [pattern("(?:^Always|stays at) <range>"), (tops, value) => tops.every((top) => isWithin(top, value))],
  [
    pattern(String.raw`(\d+) of (\d+) pass(?:es)? <range>, and the highest reaches <range>`),
    (tops, count, size, limit, top) =>
      tops.filter((one) => one > amountsIn(limit)[0]).length === Number(count) &&
      tops.length === Number(size) &&
      Math.abs(highest(tops) / amountsIn(top)[0] - 1) < 0.006,
  ],
];
