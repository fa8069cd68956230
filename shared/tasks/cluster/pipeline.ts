import type { Distance } from "../../analysis/clustering/distance.ts";
import type { Scaler } from "../../analysis/clustering/scaler.ts";
import type { Featurizer } from "../../analysis/features/index.ts";
import type { Roles } from "../../read/roles/roles.ts";
import type { Grid } from "../../series/grid.ts";
import type { ClusterSettings } from "./settings/index.ts";

/** How a run read its input. */
export interface ModelInput {
  readonly settings: ClusterSettings;
  readonly roles: Roles;
  readonly dated: boolean;
  readonly combined: readonly string[];
}

/** Everything that takes one group's chunks to vectors. The field names are part of the stored format. */
export interface FeaturePipeline extends ModelInput {
  /** The group's name under `--by`; otherwise empty. */
  readonly group: string;
  /** The metric of all its series, if they have one in common. */
  readonly metricName: string | null;
  readonly grid: Grid;
  readonly featurizer: Featurizer;
  readonly frame: Scaler;
  readonly metric: Distance;
  /** Set for a prediction whose data starts on another day or hour than the model's: by how many positions. */
  readonly phase?: number;
  /** In its place under `behaviour`, where each series is turned only if it then fits better. */
  readonly possiblePhase?: number;
}
