import { DAY, SECOND } from "./duration.ts";

/** The offsets on one UTC day: `before` up to the instant `change`, `after` from then on. */
interface DayOffsets {
  readonly before: number;
  readonly change: number;
  readonly after: number;
}

/** Converts between instants and a zone's wall clock, both as milliseconds since 1970. */
export class Zone {
  static readonly #known = new Map<string, Zone>();
  readonly #format: Intl.DateTimeFormat | undefined;
  readonly #days = new Map<number, DayOffsets>();

  /** Throws a RangeError for an unknown name. */
  static named(name: string): Zone {
    const zone = Zone.#known.get(name) ?? new Zone(name);
    Zone.#known.set(name, zone);
    return zone;
  }

  private constructor(timeZone: string) {
    if (timeZone !== "UTC") this.#format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  }

  toWall(instant: number): number {
    if (!this.#format) return instant;
    const { before, change, after } = this.#offsetsOn(Math.floor(instant / DAY));
    return instant + (instant < change ? before : after);
  }

  /** A wall time that occurs twice gives its first instant; a skipped one is read as if clocks had not yet moved. */
  fromWall(wall: number): number {
    if (!this.#format) return wall;
    const [early, late] = [wall - DAY, wall + DAY].map((near) => wall - (this.toWall(near) - near));
    return this.toWall(early) !== wall && this.toWall(late) === wall ? late : early;
  }

  // Asking Intl costs microseconds, too much for every point.
  #offsetsOn(day: number): DayOffsets {
    let offsets = this.#days.get(day);
    if (offsets) return offsets;
    let [low, change] = [day * DAY, (day + 1) * DAY];
    const [before, after] = [this.#lookUp(low), this.#lookUp(change)];
    while (before !== after && change - low > 1) {
      const middle = Math.floor((low + change) / 2);
      if (this.#lookUp(middle) === before) low = middle;
      else change = middle;
    }
    offsets = { before, change, after };
    this.#days.set(day, offsets);
    return offsets;
  }

  #lookUp(instant: number): number {
    const match = /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(this.#format?.format(instant) ?? "");
    if (!match) return 0;
    const seconds = Number(match[2]) * 3600 + Number(match[3]) * 60 + Number(match[4] ?? 0);
    return (match[1] === "-" ? -seconds : seconds) * SECOND;
  }
}

export function isZone(name: string): boolean {
  try {
    return Boolean(Zone.named(name));
  } catch {
    return false;
  }
}

/** ISO 8601 in UTC, without a fraction where it is zero. */
export function isoTime(instant: number): string {
  return new Date(instant).toISOString().replace(".000Z", "Z");
}

/** The day of the week of a wall-clock time, from 0 for Monday. 1970-01-01 was a Thursday. */
export const weekdayOf = (wall: number): number => (((Math.floor(wall / DAY) + 3) % 7) + 7) % 7;

/** "2026-03-02 09:30", without the parts at the end that are zero. */
export function wallTime(instant: number, timezone = "UTC"): string {
  const text = new Date(Zone.named(timezone).toWall(instant)).toISOString();
  return text.replace(/(T00:00:00\.000|:00\.000|\.000)?Z$/, "").replace("T", " ");
}
