import { DAY, HOUR, WEEK } from "../core/duration.ts";
import type { Zone } from "../core/zone.ts";
import { type Chunk, type Series, slicePoints } from "./chunk.ts";

/** 1970-01-05, from which weeks are counted. */
const MONDAY = 4 * DAY;

/** Divides time into periods of one length by a zone's wall clock, so that a day may have 23 or 25 hours. */
export class Calendar {
  readonly #length: number;
  readonly #zone: Zone;
  /** Periods of an hour or less keep their true length: the hour that occurs twice is two periods. */
  readonly #followsClock: boolean;

  constructor(length: number, zone: Zone) {
    this.#length = length;
    this.#zone = zone;
    this.#followsClock = length > HOUR;
  }

  /** How far into its period an instant is, by the wall clock. */
  offsetOf(instant: number): number {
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
    const left = this.#length - this.offsetOf(instant);
    const byClock = this.#followsClock ? this.#zone.fromWall(this.#zone.toWall(instant) + left) : instant;
    return byClock > instant ? byClock : instant + left;
  }
}
