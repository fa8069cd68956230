// Generated fleets with routines, in which plain incidents are planted. No routine may hide one, or be taken for one.

import { DAY, HOUR } from "../shared/core/duration.ts";
import { isoTime, weekdayOf } from "../shared/core/zone.ts";
import { gaussian, type Random, seededRandom } from "../shared/math/random.ts";
import { indices, orderOf } from "../shared/math/statistics.ts";

const HOSTS = 16;

/** An hour of one host. `draw` gives numbers in [0, 1) that depend only on the host and their purpose. */
interface Moment {
  readonly time: number;
  readonly day: number;
  readonly hour: number;
  readonly weekday: number;
  readonly draw: (purpose: string) => number;
  readonly random: Random;
}

/** Each changes a value; NaN stands for no point. They apply in this order. */
export const ROUTINES = {
  "office hours": (value, { hour, weekday, draw }) =>
    value * (1 + (1.5 + draw("peak")) * (weekday < 5 ? 1 : 0.2) * Math.exp(-((hour - 13) * (hour - 13)) / 12)),
  growth: (value, { day, hour, draw }) => value * Math.exp((0.005 + 0.015 * draw("growth")) * (day + hour / 24)),
  "a slow wave": (value, { day, hour, draw }) =>
    value * (1 + 0.1 * Math.sin((day + hour / 24) / 2.5 + 6 * draw("wave"))),
  "a wandering job": (value, { day, hour, draw }) => value * (hour === 1 + Math.floor(3 * draw(`job ${day}`)) ? 4 : 1),
  "a job on working days": (value, { hour, weekday }) => value * (weekday < 5 && hour === 20 ? 5 : 1),
  "a weekly backup": (value, { hour, weekday }) => value * (weekday === 6 && hour >= 2 && hour < 6 ? 6 : 1),
  "a wandering weekly job": (value, { day, hour, weekday, draw }) =>
    value * (weekday === 5 && hour === 3 + Math.floor(2 * draw(`weekly ${day}`)) ? 5 : 1),
  "a change of clocks": (value, { day, hour }) => value * (Math.abs(hour + Number(day >= 20) - 5) < 2 ? 3 : 1),
  "noisy nights": (value, { hour, random }) => value * (hour < 6 ? Math.exp(0.25 * gaussian(random)) : 1),
  "heavy tails": (value, { random }) =>
    value * Math.exp((0.05 * gaussian(random)) / Math.hypot(...indices(4).map(() => gaussian(random)))),
  "an earlier storm": (value, { day, hour }) => value * (day === 6 && hour >= 9 && hour < 14 ? 40 : 1),
  "zeros at night": (value, { hour }) => (hour < 6 || hour > 20 ? 0 : value),
  "closed at night": (value, { hour }) => (hour < 5 || hour > 21 ? Number.NaN : value),
  "a ceiling": (value, { draw }) => Math.min(value, 2.2 * (400 + 500 * draw("size"))),
  counts: (value, { random }) => Math.max(0, Math.round(value / 4 + (gaussian(random) * Math.sqrt(value)) / 2)),
  "lost points": (value, { random }) => (random() < 0.04 ? Number.NaN : value),
} satisfies Record<string, (value: number, moment: Moment) => number>;

export type Routine = keyof typeof ROUTINES;

/** Hours, and how many hours late it may be noticed. `day` counts back from the last. */
interface Plan {
  readonly length: number;
  readonly late?: number;
  readonly day?: number;
  readonly change: (value: number, first: number, progress: number) => number;
}

const PLANS: Record<string, Plan> = {
  spike: { length: 3, change: (value) => 3 * value },
  "spike again": { length: 3, change: (value) => 3 * value },
  dip: { length: 3, change: (value) => value / 5 },
  shift: { length: 9999, change: (value) => 1.7 * value },
  stuck: { length: 30, change: (_, first) => first },
  silence: { length: 8, change: () => Number.NaN },
  leak: { length: 9999, late: 9999, day: 8, change: (value, _, progress) => value * (1 + 1.5 * progress) },
  "dip today": { length: 3, day: 0, change: (value) => value / 5 },
};

interface Planted {
  readonly name: string;
  readonly host: string;
  /** It is found if an anomaly starts from `from` to `due`, and explains any that start up to `to`. */
  readonly from: number;
  readonly due: number;
  readonly to: number;
}

export interface RoutineFleet {
  readonly times: readonly number[];
  readonly hosts: readonly { readonly name: string; readonly values: number[] }[];
  readonly planted: readonly Planted[];
}

export function routineFleet(routines: readonly Routine[], seed: number): RoutineFleet {
  const random = seededRandom(seed, routines.join());
  const [start, days] = [Date.UTC(2025, 0, 6 + Math.floor(300 * random())), 25 + Math.floor(14 * random())];
  const times = indices(24 * days - 5).map((hour) => start + hour * HOUR);
  const changes = Object.entries(ROUTINES).filter(([name]) => routines.includes(name as Routine));
  const hosts = indices(HOSTS).map((host) => {
    const draw = (purpose: string): number => seededRandom(seed, `${host} ${purpose}`)();
    const values = times.map((time, i) => {
      const moment = { time, day: Math.floor(i / 24), hour: i % 24, weekday: weekdayOf(time), draw, random };
      const usual = (400 + 500 * draw("size")) * Math.exp(0.04 * gaussian(random));
      return changes.reduce((value, [, change]) => change(value, moment), usual);
    });
    return { name: `host-${host}`, values };
  });
  const workdays = indices(days - 2).filter((day) => day > 0.4 * days && weekdayOf(start + day * DAY) < 5);
  const order = orderOf(workdays.map(() => random()));
  const planted = Object.entries(PLANS).map(([name, { length, late = 2, day, change }], i) => {
    const host = hosts[Math.max(1, i)];
    let at = 24 * (day === undefined ? workdays[order[i]] : days - 1 - day) + 10 + Math.floor(4 * random());
    while (Number.isNaN(host.values[at])) at++;
    const [first, end] = [host.values[at], Math.min(times.length, at + length)];
    for (let hour = at; hour < end; hour++)
      if (!Number.isNaN(host.values[hour]))
        host.values[hour] = change(host.values[hour], first, (hour - at) / (end - at));
    const from = times[at] - (late > 2 ? DAY : 2 * HOUR);
    return { name, host: host.name, from, due: times[at] + late * HOUR, to: times[end - 1] + HOUR };
  });
  return { times, hosts, planted };
}

export function routineCsv({ times, hosts }: RoutineFleet): string {
  const stamps = times.map(isoTime);
  const rows = hosts.flatMap(({ name, values }) =>
    values.flatMap((value, i) => (Number.isNaN(value) ? [] : `${name},${stamps[i]},${value.toFixed(1)}\n`)),
  );
  return `host,time,load\n${rows.join("")}`;
}

/** The names of the planted incidents that were missed, and the incidents that were listed for no reason. */
export function judge(
  { planted, times }: RoutineFleet,
  anomalies: readonly { seriesId: string; start: number; incident: number }[],
): { missed: string[]; falseAlarms: number[] } {
  const startsIn = (host: string, from: number, to: number): number[] =>
    anomalies.flatMap(({ seriesId, start, incident }) =>
      seriesId === host && start >= from && start <= to ? incident : [],
    );
  const storm = anomalies.flatMap(({ start, incident }) =>
    Math.abs(start - times[6 * 24 + 9]) <= HOUR ? incident : [],
  );
  const real = new Set([...storm, ...planted.flatMap(({ host, from, to }) => startsIn(host, from, to))]);
  return {
    missed: planted.filter(({ host, from, due }) => startsIn(host, from, due).length === 0).map(({ name }) => name),
    falseAlarms: [...new Set(anomalies.map(({ incident }) => incident))].filter((incident) => !real.has(incident)),
  };
}

/** Each routine alone, and each with office hours. */
export const MIXES: readonly Routine[][] = (Object.keys(ROUTINES) as Routine[]).flatMap((routine) =>
  routine === "office hours" ? [[], [routine]] : [[routine], ["office hours", routine]],
);
