import { HOUR, MINUTE, SECOND } from "../job/duration.ts";
import type { Zone } from "../job/zone.ts";
import { median } from "../math/statistics.ts";
import { type Batch, perDistinctText } from "./batch.ts";
import { readNumbers } from "./numbers.ts";

/** How a column writes its times. `perSecond` is 1 for epoch seconds, up to 1e9 for nanoseconds. */
export type TimeStyle = { readonly kind: "iso" } | { readonly kind: "epoch"; readonly perSecond: number };

const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?\s?(?:(Z|UTC)|([+-])(\d\d):?(\d\d)?)?)?$/i;
/** The years 1 to 9999, which every reader of the results can show. */
const EARLIEST = -62_135_596_800_000;
const LATEST = 253_402_300_799_000;

/** Milliseconds since 1970, or NaN. A time that states no offset is in `zone`. */
export function parseIso(text: string, zone: Zone): number {
  const match = ISO.exec(text);
  if (!match) return Number.NaN;
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map((part) => Number(part ?? 0));
  const midnight = new Date(0);
  midnight.setUTCFullYear(year, month - 1, day);
  if (midnight.getUTCMonth() !== month - 1 || hour * 60 + minute > 24 * 60 || minute > 59 || second >= 61)
    return Number.NaN;
  const wall = midnight.getTime() + hour * HOUR + minute * MINUTE + Math.round(second * 1e6) / SECOND;
  if (match[7]) return wall;
  if (!match[8]) return zone.fromWall(wall);
  return wall - (match[8] === "-" ? -1 : 1) * (Number(match[9]) * HOUR + Number(match[10] ?? 0) * MINUTE);
}

/** Tells the unit from the size: 1e11 is the year 5138 in seconds, and 1973 in milliseconds. */
export function epochStyle(examples: readonly number[]): TimeStyle {
  const size = median(examples.map(Math.abs));
  return { kind: "epoch", perSecond: [1, 1e3, 1e6].find((perSecond) => size < 1e11 * perSecond) ?? 1e9 };
}

/** Reads a column as milliseconds since 1970, with NaN where a cell is not a time. */
export function timeReader(column: number, style: TimeStyle, zone: Zone): (batch: Batch) => Float64Array {
  if (style.kind === "iso") {
    const parse = perDistinctText((text) => parseIso(text, zone));
    return (batch) => parse(batch.texts(column));
  }
  return (batch) => {
    const times = readNumbers(batch, column);
    const toMicroseconds = 1e6 / style.perSecond;
    for (let row = 0; row < times.length; row++) {
      const time = Math.round(times[row] * toMicroseconds) / 1000;
      times[row] = time >= EARLIEST && time <= LATEST ? time : Number.NaN;
    }
    return times;
  };
}
