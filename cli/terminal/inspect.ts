import { asFlags, counted, grouped, listed, quoted, readableId, shortened } from "../../shared/core/wording.ts";
import type { Inspection } from "../../shared/engine/input/inspect.ts";
import { aligned } from "../../shared/report/terminal/columns.ts";
import { describeMergedAndLeftOut, section } from "../../shared/report/terminal/run-summary.ts";

const SHOWN_SERIES = 5;

export function describeInspection(inspection: Inspection): string {
  const { format, traits, files, columns, layout, series, points, start, end, step, gaps, longestGap } = inspection;
  const size =
    layout === "table"
      ? counted(series, "record")
      : `${counted(series, "series", "series")}, ${counted(points, "point")}`;
  const among = files > 1 ? ` (the first of ${grouped(files)} files)` : "";
  const kinds = columns.map(({ name, kind }) => `${shortened(name, 40)} (${kind})`);
  const longest =
    longestGap && `${longestGap.length}, in ${quoted(readableId(longestGap.seriesId))} after ${longestGap.after}`;
  return [
    ...section("Format", [[format, ...traits].join(", ") + among]),
    ...section("Columns", [listed(kinds, 8)]),
    ...section("Layout", [`${layout}: ${size}`]),
    ...section("Times", start ? [`${start} to ${end}${step ? `, every ${step}` : ""}`] : []),
    ...section("Gaps", step ? [longest ? `${grouped(gaps)}; the longest is ${longest}` : "none"] : []),
    ...section("First", describePreview(inspection)),
    ...describeMergedAndLeftOut(inspection),
    ...section("Set aside", describeSetAside(inspection)),
    ...section("Flags", [asFlags(inspection.chosen)].filter(Boolean)),
  ].join("\n");
}

function describePreview({ preview }: Inspection): string[] {
  const rows = preview.slice(0, SHOWN_SERIES).map(({ seriesId, first, attributes }) => {
    const id = shortened(readableId(seriesId), 160);
    const labels = Object.entries(attributes).map((pair) => pair.join("="));
    if (first.length === 0) return [id, shortened(labels.join(", "), 60) || "no values"];
    const [[from], values] = [first[0], first.map(([, value]) => Number(value.toPrecision(10)))];
    return [id, `${values.join(", ")} from ${typeof from === "number" ? "position " : ""}${from}`];
  });
  return aligned(rows, () => false).map((cells) => cells.join("  ").trimEnd());
}

function describeSetAside({ setAside, examples }: Inspection): string[] {
  return setAside.map(({ reason, points }, i) => {
    const { file, line, text } = examples[i];
    return `${grouped(points)}: ${reason} (${file === undefined ? "" : `${file}, line ${line}: `}${quoted(text)})`;
  });
}
