// Generated fleets in each of which one plain thing happens, beside something that might hide it or be taken for it.

import { DAY, HOUR } from "../shared/core/duration.ts";
import { isoTime, weekdayOf } from "../shared/core/zone.ts";
import { gaussian, seededRandom } from "../shared/math/random.ts";
import { indices } from "../shared/math/statistics.ts";

/** One point of one host. `hour` counts from the start, a Monday's midnight. */
interface Point {
  readonly host: number;
  readonly hour: number;
  readonly date: Date;
  /** About 1, with a deviation of 4%. */
  readonly noise: number;
  /** Standard normal, and the same for all hosts. */
  readonly shared: (purpose: number) => number;
}

export interface Situation {
  readonly hosts: number;
  readonly days: number;
  /** In hours. */
  readonly step: number;
  /** NaN for no point. */
  readonly valueAt: (point: Point) => number;
  /** Each must be listed: its host, its kinds, and the hours from and to which it may start. */
  readonly wanted: readonly (readonly [number, RegExp, number, number])[];
  /** How many other incidents may be listed. */
  readonly others: number;
  readonly metric?: string;
}

const START = Date.UTC(2025, 8, 1);

const within = (hour: number, from: number, length: number): boolean => hour >= from && hour < from + length;
const office = (hour: number): number =>
  1 + (Math.floor(hour / 24) % 7 < 5 ? 3 : 0.5) * Math.exp(-((hour % 24) - 13) * (((hour % 24) - 13) / 12));
const isMonthEnd = (date: Date): boolean => new Date(date.getTime() + DAY).getUTCDate() === 1;
const isHoliday = (date: Date): boolean => ["01-01", "07-04", "12-25"].includes(isoTime(date.getTime()).slice(5, 10));
const workday = (date: Date): number => (weekdayOf(date.getTime()) < 5 ? 1 : 0.6);

const hourly = { hosts: 12, days: 21, step: 1, others: 0 };
const daily = { hosts: 8, step: 24, others: 1 };

export const SITUATIONS: Record<string, Situation> = {
  "a site at a fifth for three peak hours": {
    ...hourly,
    valueAt: ({ host, hour, noise }) =>
      600 * office(hour) * noise ** 2 * (host === 4 && within(hour, 228, 3) ? 0.2 : 1),
    wanted: [[4, /dip/, 228, 229]],
  },
  "a fourfold spike after a hundredfold one": {
    ...hourly,
    valueAt: ({ host, hour, noise }) =>
      100 * noise * (host !== 3 ? 1 : within(hour, 267, 6) ? 100 : within(hour, 375, 3) ? 4 : 1),
    wanted: [
      [3, /spike/, 267, 268],
      [3, /spike/, 375, 376],
    ],
  },
  "a lost day among month ends": {
    ...daily,
    days: 400,
    valueAt: ({ host, hour, date, noise }) =>
      5000 * workday(date) * noise * (isMonthEnd(date) ? 3 : host === 6 && hour === 380 * 24 ? 0.2 : 1),
    wanted: [[6, /dip/, 380 * 24, 380 * 24]],
  },
  "a lost day among yearly holidays": {
    ...daily,
    days: 1400,
    valueAt: ({ host, hour, date, noise }) =>
      400 * workday(date) * noise * (isHoliday(date) ? 0.15 : host === 2 && hour === 1129 * 24 ? 0.1 : 1),
    wanted: [[2, /dip/, 1129 * 24, 1129 * 24]],
  },
  "a halved day in steady growth": {
    ...daily,
    days: 182,
    valueAt: ({ host, hour, date, noise }) =>
      2000 * 1.018 ** (hour / 24) * workday(date) * noise * (host === 4 && hour === 149 * 24 ? 0.5 : 1),
    wanted: [[4, /dip/, 149 * 24, 149 * 24]],
  },
  "a slow leak": {
    ...hourly,
    days: 28,
    valueAt: ({ host, hour, noise }) => 2200 * noise + (host === 7 ? 9 * Math.max(0, hour - 430) : 0),
    wanted: [[7, /drift_up/, 400, 500]],
  },
  "more noise around the same mean": {
    ...hourly,
    valueAt: ({ host, hour, noise }) => 60 * noise ** (host === 4 && hour >= 370 ? 2.5 : 0.4),
    wanted: [[4, /erratic/, 346, 394]],
  },
  "a host that strays from its peers": {
    ...hourly,
    step: 0.5,
    days: 14,
    // Surges of all may be listed too.
    others: 8,
    valueAt: ({ host, hour, noise, shared }) =>
      (100 * Math.exp(0.3 * (within(hour, 284, 24) ? 0.5 : 1) * shared(Math.floor(hour / 2))) +
        (host === 8 && within(hour, 290, 12) ? 45 : 0)) *
      noise,
    wanted: [[8, /spike|shift_up/, 289, 291]],
  },
  "a newcomer that is pinned": {
    ...hourly,
    metric: "cpu_pct",
    valueAt: ({ host, hour, noise }) =>
      host < 11 ? 14 * office(hour) * noise : hour < 264 ? Number.NaN : 99 + noise / 2,
    wanted: [[11, /shift_up/, 264, 264]],
  },
  "a quick service that doubles its latency beside slow ones": {
    ...hourly,
    valueAt: ({ host, hour, noise }) => 20 * 1.6 ** host * noise * (host === 0 && hour >= 432 ? 2 : 1),
    wanted: [[0, /shift_up/, 432, 433]],
  },
  "a small site at zero beside giants": {
    ...hourly,
    valueAt: ({ host, hour, noise }) =>
      (host < 3 ? 5e5 : 15) * office(hour) * noise * Number(!(host === 9 && within(hour, 396, 3))),
    wanted: [[9, /dip/, 396, 397]],
  },
  "a spike beside a step of 0.005%": {
    ...hourly,
    hosts: 2,
    valueAt: ({ host, hour, noise }) =>
      host === 0 ? (within(hour, 300, 3) ? 90 : 20 * noise) : 2e7 + 1000 * Number(hour > 200),
    wanted: [[0, /spike/, 300, 300]],
  },
  "a spike after a change of clocks": {
    ...hourly,
    step: 0.25,
    others: 1,
    valueAt: ({ host, hour, noise }) => {
      const local = hour + Number(hour >= 434);
      return (
        15 *
        noise *
        (office(local) + 3 * Number(within(local % 24, 2, 1))) *
        (host === 1 && within(hour, 478, 1.5) ? 4 : 1)
      );
    },
    wanted: [[1, /spike/, 478, 479]],
  },
  "an outage before an unfinished last hour": {
    ...hourly,
    days: 17.5,
    valueAt: ({ host, hour, noise }) =>
      600 * office(hour) * noise * (hour === 419 ? 0.3 : host === 4 && within(hour, 228, 3) ? 0.2 : 1),
    wanted: [[4, /dip/, 228, 229]],
  },
  "a hot pod after a rollout": {
    ...hourly,
    hosts: 20,
    days: 14,
    step: 0.5,
    valueAt: ({ host, hour, noise }) =>
      host < 10 === hour < 200 + (host % 10) ? 20 * noise * (host === 13 && within(hour, 289, 3) ? 4 : 1) : Number.NaN,
    wanted: [[13, /spike/, 289, 290]],
  },
  "a shift that ended a day ago": {
    ...hourly,
    valueAt: ({ host, hour, noise }) => 50 * noise + (host === 2 && within(hour, 438, 42) ? 80 : 0),
    wanted: [[2, /shift_up/, 438, 438]],
  },
  "a fall that takes two days": {
    ...hourly,
    valueAt: ({ host, hour, noise }) =>
      50 * noise * (host === 5 ? Math.max(0.3, Math.min(1, 1 - (hour - 300) / 70)) : 1),
    wanted: [[5, /_down/, 290, 330]],
  },
  "a leak in the last third of four days": {
    ...hourly,
    days: 4,
    step: 0.25,
    valueAt: ({ host, hour, noise }) => 170 * noise * (host === 2 ? 1 + Math.max(0, hour - 62) / 22 : 1),
    wanted: [[2, /drift_up/, 54, 72]],
  },
  "a shift amid days that are busier and calmer": {
    ...hourly,
    valueAt: ({ host, hour, noise, shared }) => {
      const [day, share] = [Math.floor(hour / 24), (hour % 24) / 24];
      const weather = Math.exp(0.06 * ((1 - share) * shared(day) + share * shared(day + 1)));
      return 900 * office(hour) * weather * noise * (host === 6 && hour >= 227 ? 1.8 : 1);
    },
    wanted: [[6, /shift_up/, 226, 228]],
  },
  "a fall to a tenth on a Monday, among weekends that are lower all day": {
    ...hourly,
    valueAt: ({ host, hour, noise }) =>
      1000 * office(hour) * (hour % 168 < 120 ? 1 : 0.8) * noise * (host === 2 && hour >= 345 ? 0.1 : 1),
    wanted: [[2, /shift_down/, 345, 346]],
  },
  "a dip among hourly jobs": {
    ...hourly,
    days: 14,
    step: 0.25,
    valueAt: ({ host, hour, noise }) =>
      500 * noise * (office(hour) + Number(hour % 1 === 0)) * (host === 7 && within(hour, 228, 3) ? 0.2 : 1),
    wanted: [[7, /dip/, 228, 229]],
  },
  "a dip in shops that shut on Sundays, in eight days": {
    ...hourly,
    days: 8,
    valueAt: ({ host, hour, noise }) =>
      (within(hour % 24, 9, 9) && hour % 168 < 144 ? 2000 : 700) *
      noise *
      (host === 3 && within(hour, 83, 3) ? 0.2 : 1),
    wanted: [[3, /dip/, 83, 83]],
  },
  "a blip and a stuck value on small sites beside giants": {
    ...hourly,
    valueAt: ({ host, hour, noise }) =>
      host === 8 && within(hour, 300, 20)
        ? 21.5
        : (host < 3 ? 5e5 : 15) * office(hour) * noise * (host === 9 && hour === 396 ? 6 : 1),
    wanted: [
      [8, /stuck/, 300, 301],
      [9, /spike/, 396, 396],
    ],
  },
  "a leak of nine months in noisy days": {
    ...daily,
    days: 900,
    valueAt: ({ host, hour, date, noise }) =>
      60 * workday(date) * noise ** 1.5 * (host === 4 ? 1 + Math.max(0, hour / 24 - 630) / 180 : 1),
    wanted: [[4, /drift_up/, 570 * 24, 720 * 24]],
  },
  "a leak over the second weekend of ten days": {
    ...hourly,
    days: 10,
    valueAt: ({ host, hour, noise }) =>
      200 * office(hour + 96) * noise * (host === 2 ? 1 + Math.max(0, hour - 165) / 50 : 1),
    wanted: [[2, /_up/, 150, 200]],
  },
  "more noise beside a nightly job": {
    ...hourly,
    valueAt: ({ host, hour, noise }) =>
      60 * (within(hour % 24, 2, 1) ? 5 : 1) * noise ** (host === 4 && hour >= 370 ? 3 : 0.5),
    wanted: [[4, /erratic/, 346, 394]],
  },
};

export function situationCsv({ hosts, days, step, valueAt, metric = "load" }: Situation, seed: number): string {
  const random = seededRandom(seed, "situation");
  const shared = (purpose: number): number => gaussian(seededRandom(seed, String(purpose)));
  const rows = indices((24 * days) / step).flatMap((i) => {
    const [hour, date] = [i * step, new Date(START + i * step * HOUR)];
    return indices(hosts).flatMap((host) => {
      const value = valueAt({ host, hour, date, noise: Math.exp(0.04 * gaussian(random)), shared });
      return Number.isNaN(value) ? [] : `host-${host},${isoTime(date.getTime())},${value.toFixed(2)}\n`;
    });
  });
  return `host,time,${metric}\n${rows.join("")}`;
}

export interface Listed {
  readonly seriesId: string;
  readonly kind: string;
  readonly start: number;
  readonly incident: number;
}

/** What is wrong with a list of anomalies, in words. */
export function faultsOf({ wanted, others }: Situation, anomalies: readonly Listed[]): string[] {
  const found = wanted.map(([host, kinds, from, to]) =>
    anomalies.find(
      ({ seriesId, kind, start }) =>
        seriesId === `host-${host}` && kinds.test(kind) && start >= START + from * HOUR && start <= START + to * HOUR,
    ),
  );
  const rest = anomalies.filter(({ incident }) => !found.some((one) => one?.incident === incident));
  const named = rest.map(({ seriesId, kind, start }) => `${seriesId} ${kind} at hour ${(start - START) / HOUR}`);
  return [
    ...wanted.flatMap(([host], i) => (found[i] ? [] : `missed host-${host}`)),
    ...(new Set(rest.map(({ incident }) => incident)).size > others ? named : []),
  ];
}
