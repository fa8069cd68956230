// Generated fleets in which nothing happens, so that whatever is listed is a false alarm.

import { DAY, HOUR } from "../shared/core/duration.ts";
import { isoTime } from "../shared/core/zone.ts";
import { gaussian, type Random, seededRandom } from "../shared/math/random.ts";
import { indices } from "../shared/math/statistics.ts";

const MONDAY = Date.UTC(2026, 0, 5);

function studentT3(random: Random): number {
  const [value, ...others] = indices(4).map(() => gaussian(random));
  return (value * Math.sqrt(3)) / Math.hypot(...others);
}

function poisson(mean: number, random: Random): number {
  let count = 0;
  for (let product = random(); product > Math.exp(-mean); product *= random()) count++;
  return count;
}

/** Each makes one host's noise, as a function from its expected values to its observed ones. */
export const NOISES: Record<string, (random: Random) => (expected: number) => number> = {
  normal: (random) => (expected) => expected + gaussian(random),
  "Student's t, 3 degrees": (random) => (expected) => expected + studentT3(random),
  "log-normal": (random) => (expected) => expected * Math.exp(0.25 * gaussian(random)),
  "t, growing with load": (random) => (expected) => expected * (1 + 0.04 * studentT3(random)),
  autocorrelated: (random) => {
    let error = 0;
    return (expected) => {
      error = 0.95 * error + 0.6 * gaussian(random);
      return expected + error;
    };
  },
  "small counts": (random) => (expected) => poisson(expected / 40, random),
  "random bursts": (random) => (expected) =>
    expected + gaussian(random) - (random() < 0.015 ? 30 * Math.log(1 - random()) : 0),
};

export interface FleetSize {
  readonly hosts: number;
  readonly days: number;
  readonly step: number;
}

/** A long CSV of hosts that are busy on weekday afternoons. Every second one has a nightly job. */
export function ordinaryFleet(noise: string, { hosts, days, step }: FleetSize, seed = 1): string {
  const random = seededRandom(seed, noise);
  const offsets = indices((days * DAY) / step).map((i) => i * step);
  const times = offsets.map((offset) => isoTime(MONDAY + offset));
  const rows = indices(hosts).flatMap((host) => {
    const [observe, height] = [NOISES[noise](random), 30 + 20 * random()];
    return offsets.map((offset, i) => {
      const [hour, isWeekend] = [(offset % DAY) / HOUR, Math.floor(offset / DAY) % 7 >= 5];
      const work = (isWeekend ? 0.15 : 1) * height * Math.exp(-((hour - 13) * (hour - 13)) / 12);
      const job = host % 2 === 1 && Math.floor(hour) === 2 ? 45 : 0;
      return `host-${host},${times[i]},${observe(20 + work + job).toFixed(2)}\n`;
    });
  });
  return `host,time,load\n${rows.join("")}`;
}
