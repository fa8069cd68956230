import { asFlags, counted, grouped, listed, quoted, readableId, shortened } from "../../shared/core/wording.ts";
import type { Inspection } from "../../shared/engine/input/inspect.ts";
import { aligned } from "../../shared/report/terminal/columns.ts";
import { describeMergedAndLeftOut, section } from "../../shared/report/terminal/run-summary.ts";

const SHOWN_SERIES = 5;

export function describeInspection(inspection: Inspection): string {
  const { format, traits, files, columns, layout, series, points, start, end, step } = inspection;
  const size =
    layout === "table"
      ? counted(series, "record")
      : `${counted(series, "series", "series")}, ${counted(points, "point")}`;
  return [
    ...section("Format", [
      [format, ...traits].join(", ") + (files > 1 ? ` (the first of ${grouped(files)} files)` : ""),
    ]),
    ...section("Columns", [
      listed(
        columns.map(({ name, kind }) => `${shortened(name, 40)} (${kind})`),
        8,
      ),
    ]),
    ...section("Layout", [`${layout}: ${size}`]),
    ...section("Times", start ? [`${start} to ${end}${step ? `, every ${step}` : ""}`] : []),
    ...section("Gaps", step ? [describeGaps(inspection)] : []),
    ...section("First", describePreview(inspection)),
    ...describeMergedAndLeftOut(inspection),
    ...section("Set aside", describeSetAside(inspection)),
    ...section("Flags", [asFlags(inspection.chosen)].filter(Boolean)),
  ].join("\n");
}

function describeGaps({ gaps, longestGap }: Inspection): string {
  if (!longestGap) return "none";
  return `${grouped(gaps)}; the longest is ${longestGap.length}, in ${quoted(readableId(longestGap.seriesId))} after ${longestGap.after}`;
}

function describePreview({ preview }: Inspection): string[] {
  const rows = preview.slice(0, SHOWN_SERIES).map(({ seriesId, first, attributes }) => [
    shortened(readableId(seriesId), 160),
    first.length > 0
      ? `${first.map(([, value]) => Number(value.toPrecision(10))).join(", ")} from ${typeof first[0][0] === "number" ? "position " : ""}${first[0][0]}`
      : shortened(
          Object.entries(attributes)
            .map(([name, text]) => `${name}=${text}`)
            .join(", "),
          60,
        ) || "no values",
  ]);
  return aligned(rows, () => false).map((cells) => cells.join("  ").trimEnd());
}

function describeSetAside({ setAside, examples }: Inspection): string[] {
  return setAside.map(({ reason, points }, i) => {
    const { file, line, text } = examples[i];
    return `${grouped(points)}: ${reason} (${file === undefined ? "" : `${file}, line ${line}: `}${quoted(text)})`;
  });
}
