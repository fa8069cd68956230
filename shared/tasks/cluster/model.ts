import type { Classifier } from "../../analysis/clustering/classify.ts";
import type { LevelScale } from "../../analysis/clustering/kinds.ts";
import type { CycleName } from "../../analysis/words/habits.ts";
import type { Matrix } from "../../math/matrix.ts";
import { gridAsSettings } from "../../series/grid.ts";
import type { Envelope } from "./explain/curves.ts";
import type { OutlierBaseline } from "./explain/outliers.ts";
import type { Projection } from "./explain/projection.ts";
import type { FeaturePipeline, ModelInput } from "./pipeline.ts";
import type { ClusterSettingsInput } from "./settings/index.ts";

/** All that it takes to label a chunk of one group. */
export interface Labeller extends FeaturePipeline, Classifier {
  /** For each centroid, the id of its cluster, and what is normal in it. */
  readonly ids: readonly number[];
  readonly norms: readonly OutlierBaseline[];
  readonly projection: Projection;
}

/** What a cluster looked like in the run that found it. */
export interface ClusterProfile {
  readonly size: number;
  readonly name: string;
  readonly description: string;
  /** What the words are about: a cycle, the whole span, or neither if the members share no shape. */
  readonly subject?: CycleName | "span";
  /** Of the members as they were prepared for clustering. */
  readonly envelope: Envelope;
}

export interface GroupModel extends Labeller {
  /** One for each centroid. */
  readonly portraits: readonly ClusterProfile[];
}

/** Kinds of entity, as centres among the clusters of some of the model's groups. */
export interface KindModel {
  readonly groups: readonly number[];
  readonly levels: readonly LevelScale[];
  readonly centroids: Matrix;
}

/** What a run learnt. Users keep it, so a change to its shape is a change of format. */
export interface Model extends ModelInput {
  /** `none`, `metric` or a column. */
  readonly by: string;
  readonly groups: readonly GroupModel[];
  /** Null unless entities have several metrics. */
  readonly kinds: KindModel | null;
  /** No run of the job has used this cluster id, or a greater one. */
  readonly nextId: number;
  /** Whether `predict` turns data that starts on another day or hour, so that it starts as the model's did. */
  readonly linesUp: boolean;
}

/** What all groups share is stored once. */
export type StoredModel = Omit<Model, "groups"> & { readonly groups: readonly Omit<GroupModel, keyof ModelInput>[] };

/** The flags that would give this model again, as far as all its groups agree. */
export function settingsUsed({ groups, dated, by, settings }: Model): ClusterSettingsInput {
  const [first, ...others]: Record<string, unknown>[] = groups.map(({ grid, featurizer, ids }) => ({
    ...gridAsSettings(grid, dated),
    features: featurizer.kind,
    k: ids.length,
  }));
  const shared = Object.entries(first).filter(([name, value]) => others.every((other) => other[name] === value));
  // Naming the features would otherwise turn it to z.
  const normalize = settings.normalize === "auto" && first.features !== "behaviour" ? "auto" : undefined;
  return { ...Object.fromEntries(shared), normalize, by: by === "none" ? undefined : by };
}
