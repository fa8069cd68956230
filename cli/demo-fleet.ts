import { DAY, HOUR, MINUTE } from "../shared/core/duration.ts";
import { isoTime } from "../shared/core/zone.ts";
import { gaussian, seededRandom } from "../shared/math/random.ts";

export const DEMO_SETTINGS = { chunk: "1d" };

const START = Date.UTC(2026, 2, 2);
const DAYS = 7;
const STEP = 15 * MINUTE;
const REGIONS = ["eu-west", "us-east", "ap-south"];

type Load = (hour: number) => number;

const bump = (hour: number, centre: number, width: number): number => Math.exp(-(((hour - centre) / width) ** 2));
const office: Load = (hour) => Math.exp(-(((hour - 13) / 4.5) ** 6));
const nightly: Load = (hour) => bump(hour, 3, 1.4);

/** Each role's hosts, and its load from 0 to 1 by hour of the day. */
const ROLES: Record<string, readonly [number, Load]> = {
  web: [80, office],
  video: [55, (hour) => bump(hour, 20.5, 2.5)],
  backup: [40, nightly],
  transit: [30, (hour) => bump(hour, 8, 1.3) + bump(hour, 17.5, 1.5)],
  cache: [20, (hour) => hour / 24],
};

const RACKS = 20;

/** For a run to find. Hours count from the start of the week. */
interface Incident {
  readonly hits: (host: string, rack: string) => boolean;
  readonly hours: readonly [from: number, to: number];
  /** The CPU use meanwhile, given the host's idle level. Undefined leaves the reading out. */
  readonly cpu: (idle: number) => number | undefined;
}

const INCIDENTS: readonly Incident[] = [
  // On Wednesday a rack's hosts all run hot for half an hour.
  { hits: (_, rack) => rack === "r07", hours: [54, 54.5], cpu: (idle) => 72 + idle / 2 },
  // On Thursday night a web server is pinned.
  { hits: (host) => host === "web-007", hours: [73, 77], cpu: () => 97 },
  // On Friday a nightly backup does not run.
  { hits: (host) => host === "backup-013", hours: [96, 102], cpu: (idle) => idle },
  // On Saturday a video server stops reporting.
  { hits: (host) => host === "video-021", hours: [128, 134], cpu: () => undefined },
];

/** A week of generated CPU use as a long CSV, the same every time. */
export function demoCsv(): string {
  const random = seededRandom(1, "demo");
  const times = Array.from({ length: (DAYS * DAY) / STEP }, (_, i) => i * STEP);
  const stamps = times.map((time) => isoTime(START + time));
  const lines = ["host,role,region,rack,time,cpu_pct"];
  for (const [role, [hosts, load]] of Object.entries(ROLES)) {
    for (let number = 1; number <= hosts; number++) {
      const host = `${role}-${String(number).padStart(3, "0")}`;
      const region = REGIONS[Math.floor(random() * REGIONS.length)];
      const rack = `r${String(1 + ((3 * number) % RACKS)).padStart(2, "0")}`;
      const [idle, busy, shift] = [8 + 10 * random(), 30 + 25 * random(), 0.25 * gaussian(random)];
      const incidents = INCIDENTS.filter(({ hits }) => hits(host, rack));
      for (const [i, time] of times.entries()) {
        const hour = time / HOUR;
        const incident = incidents.find(({ hours: [from, to] }) => hour >= from && hour < to);
        const cpu = incident ? incident.cpu(idle) : idle + busy * load((hour % 24) + shift);
        const noise = 0.04 * busy * gaussian(random);
        if (cpu !== undefined)
          lines.push(
            `${host},${role},${region},${rack},${stamps[i]},${Math.min(100, Math.max(0, cpu + noise)).toFixed(1)}`,
          );
      }
    }
  }
  return `${lines.join("\n")}\n`;
}
