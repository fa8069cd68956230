import { figure } from "../../core/figures.ts";
import { nameSeries } from "../../core/series-names.ts";
import { counted, grouped } from "../../core/wording.ts";
import { describeRunSummary, type StoreFlags, section } from "../../report/terminal/run-summary.ts";
import { bold } from "../../report/terminal/text.ts";
import type { WindowsResult } from "./result.ts";
import { UNTESTED } from "./statistics/trend.ts";

const SHOWN_TRENDS = 5;
const NEXT = "SELECT series_id, window_start, samples, p50, p95, p99 FROM windows ORDER BY window_start DESC LIMIT 20";

function headline({ events, windows, series, late, files }: WindowsResult): string {
  if (files === 0) return "Nothing is new.";
  const added = `Added ${counted(events, "event")} from ${counted(files, "file")} to ${counted(windows, "window")} of ${grouped(series)} series`;
  return `${added}${late > 0 ? `; ${grouped(late)} came too late` : ""}.`;
}

function trendLines({ strongTrends, windows, tested, chosen }: WindowsResult): string[] {
  if (windows > 0 && tested === 0) return section("Trends", [UNTESTED]);
  const name = (id: string): string => nameSeries(id, null, chosen.id ?? []);
  const lines = strongTrends
    .slice(0, SHOWN_TRENDS)
    .map(
      ({ seriesId, windowStart, direction, baseline, delta, score }) =>
        `${name(seriesId)} ${direction} at ${windowStart}: median ${figure(baseline)} to ${figure(baseline + delta)}, score ${figure(score)}`,
    );
  return section("Trends", strongTrends.length > SHOWN_TRENDS ? [...lines, "The table trends has more."] : lines);
}

export function describeDrop(result: WindowsResult, flags: StoreFlags): string {
  const { repeats, watermark } = result;
  return [
    bold(headline(result)),
    "",
    ...trendLines(result),
    ...section("Skipped", repeats > 0 ? [`${counted(repeats, "file")} with content that was read before`] : []),
    ...section("Watermark", watermark ? [`${watermark}: earlier events are now late`] : []),
    ...describeRunSummary(result, flags, NEXT),
  ].join("\n");
}

/** For one of many drops. */
export function describeDropBriefly(result: WindowsResult): string {
  const others = result.rejected - result.late;
  const setAside = others > 0 ? ` Set aside ${grouped(others)}: see the table rejects.` : "";
  return [headline(result) + setAside, ...(result.tested > 0 ? trendLines(result) : [])].join("\n");
}
