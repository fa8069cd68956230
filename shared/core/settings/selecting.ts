import { Zone } from "../zone.ts";
import { duration, optional, text } from "./kinds.ts";

const ISO_TIME = /^(\d{4})(-\d\d)?(-\d\d)?(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/** An ISO 8601 time, or its start such as 2026-03, in milliseconds since 1970. Without an offset it is a wall time. */
export function parseIsoTime(written: string): { readonly time: number; readonly hasOffset: boolean } | undefined {
  const [, year, month = "-01", day = "-01", clock = "00:00", offset] = ISO_TIME.exec(written) ?? [];
  const date = `${year}${month}${day}`;
  const time = Date.parse(`${date}T${clock}${offset ?? "Z"}`);
  // Date.parse takes 30 February for a day in March.
  if (year === undefined || Number.isNaN(time) || !new Date(date).toISOString().startsWith(date)) return undefined;
  return { time, hasOffset: offset !== undefined };
}

/** The instant that such a time stands for in a zone. */
export function instantOf(written: string | undefined, timezone: string): number | undefined {
  const parsed = written === undefined ? undefined : parseIsoTime(written);
  return parsed && (parsed.hasOffset ? parsed.time : Zone.named(timezone).fromWall(parsed.time));
}

export const time = text(
  "TIME",
  "a time such as 2026-03-01, 2026-03-01T09:30 or 2026-03-01T09:30:00Z",
  (written) => parseIsoTime(written) !== undefined,
);

/** The span of the input that a run looks at. A model does not pass it on to its predictions. */
export const selecting = {
  since: optional(time, "Keeps the points from this time on. Without an offset, it is in --timezone."),
  until: optional(time, "Keeps the points before this time."),
  last: optional(duration, "Keeps this much, counted back from the newest point."),
};
