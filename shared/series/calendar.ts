import { DAY, HOUR, parseDuration, WEEK } from "../core/duration.ts";
import { monthOf, monthsIn, startOfMonth } from "../core/months.ts";
import type { Settings } from "../core/settings/index.ts";
import { Zone } from "../core/zone.ts";
import { type Chunk, type Series, slicePoints } from "./chunk.ts";

/** 1970-01-05, from which weeks are counted. */
export const MONDAY = 4 * DAY;

/** The periods of `--chunk`. */
export function calendarOf({ chunk, timezone }: Pick<Settings, "chunk" | "timezone">): Calendar | undefined {
  return chunk === undefined ? undefined : new Calendar(parseDuration(chunk), Zone.named(timezone));
}

/** Divides time into periods of one length by a zone's wall clock, so that a day may have 23 or 25 hours, and a month 28 days. */
export class Calendar {
  readonly #length: number;
  readonly #months: number | undefined;
  readonly #zone: Zone;
  /** Periods of an hour or less keep their true length: the hour that occurs twice is two periods. */
  readonly #followsClock: boolean;

  constructor(length: number, zone: Zone) {
    this.#length = length;
    this.#months = monthsIn(length);
    this.#zone = zone;
    this.#followsClock = length > HOUR;
  }

  /** How far into its period an instant is, by the wall clock. */
  offsetOf(instant: number): number {
    if (this.#months) return this.#zone.toWall(instant) - this.#monthStart(instant, this.#months, 0);
    const sinceOrigin = this.#zone.toWall(instant) - (this.#length % WEEK === 0 ? MONDAY : 0);
    return sinceOrigin - Math.floor(sinceOrigin / this.#length) * this.#length;
  }

  startOf(instant: number): number {
    const offset = this.offsetOf(instant);
    return this.#followsClock ? this.#zone.fromWall(this.#zone.toWall(instant) - offset) : instant - offset;
  }

  /** One chunk for each period in which the series has a point. */
  cut({ id, metric, tracks, attributes }: Series): Chunk[] {
    const chunks: Chunk[] = [];
    const cursors = tracks.map(() => 0);
    for (;;) {
      const next = Math.min(...tracks.map(({ times }, i) => times[cursors[i]] ?? Number.POSITIVE_INFINITY));
      if (next === Number.POSITIVE_INFINITY) return chunks;
      const start = this.startOf(next);
      const end = this.endOf(next);
      const slices = tracks.map((track, i) => {
        const from = cursors[i];
        while (track.times[cursors[i]] < end) cursors[i]++;
        return slicePoints(track, from, cursors[i]);
      });
      chunks.push({ id, metric, start, tracks: slices, attributes });
    }
  }

  endOf(instant: number): number {
    if (this.#months) return this.#zone.fromWall(this.#monthStart(instant, this.#months, 1));
    const left = this.#length - this.offsetOf(instant);
    const byClock = this.#followsClock ? this.#zone.fromWall(this.#zone.toWall(instant) + left) : instant;
    return byClock > instant ? byClock : instant + left;
  }

  /** On the wall clock, the start of an instant's period of months, or of one that many periods `later`. */
  #monthStart(instant: number, months: number, later: number): number {
    return startOfMonth((Math.floor(monthOf(this.#zone.toWall(instant)) / months) + later) * months);
  }
}
