import { fleetScalesOf } from "../../../../analysis/features/index.ts";
import { TEXTURE } from "../../../../analysis/words/parameters.ts";
import { measureOf } from "../../../../core/units.ts";
import type { FeaturePipeline } from "../../pipeline.ts";

/** Whether a value on the grid lies within the range of the points, as a mean does and a sum does not. */
export const keepsRange = ({ settings }: FeaturePipeline): boolean =>
  settings.aggregate !== "sum" && settings.aggregate !== "count" && settings.fill !== "zero";

/** The value that an idle series never passes. There is none unless the group's series are one measure of activity. */
export function idleLimitOf(pipeline: FeaturePipeline): number | undefined {
  const { combined, metricName, settings, featurizer, roles } = pipeline;
  const { unit, isActivity } = measureOf(combined[0] ?? metricName, settings);
  // Columns of one file may hold riders beside percentages, and then a small one is not idle.
  if (!isActivity || !keepsRange(pipeline) || (metricName === null && combined.length === 0 && roles.layout !== "rows"))
    return undefined;
  const large = unit === "%" ? 100 : fleetScalesOf(featurizer)?.[0].high;
  return large && Number((TEXTURE.idle.always * large).toPrecision(2));
}
