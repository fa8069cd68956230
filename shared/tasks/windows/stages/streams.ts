// Without id columns, files may be parts of one stream, or each a series of its own.

import type { Settings } from "../../../core/settings/index.ts";
import { quantile } from "../../../math/statistics.ts";
import { Catalog } from "../../../read/points/catalog.ts";
import { timesOf } from "../../../read/points/points.ts";
import type { Roles } from "../../../read/roles/roles.ts";
import { splitReader } from "../../../read/split-reader.ts";
import { isRegular } from "../../../series/step.ts";
import type { InputFile, Inputs } from "../../../stores/stores.ts";

const FILES_SAMPLED = 32;
const LEAST_POINTS = 16;

/** Whether two of the files have regular samples of the same hours, at quite different levels. No one stream has that. */
export async function areUnrelated(
  files: readonly InputFile[],
  inputs: Inputs,
  roles: Roles,
  settings: Settings,
): Promise<boolean> {
  if (files.length < 2 || roles.id.length > 0) return false;
  const reader = splitReader(inputs, { roles, settings, skipAttributes: true, catalog: () => new Catalog() });
  const samples: Record<"from" | "to" | "low" | "high", number>[] = [];
  for (const file of files.slice(0, FILES_SAMPLED)) {
    for await (const { columns } of reader.read({ file })) {
      const values = columns[0]?.values.filter(Number.isFinite) ?? [];
      if (values.length < LEAST_POINTS) break;
      const times = timesOf(columns[0]).filter(Number.isFinite).sort();
      const [low, high] = [0.25, 0.75].map((share) => quantile(values, share));
      if (isRegular(times)) samples.push({ from: times[0], to: times[times.length - 1], low, high });
      break;
    }
  }
  return samples.some((a) => samples.some((b) => a.from < b.to && b.from < a.to && a.high < b.low));
}
