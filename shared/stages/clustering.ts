import { assign } from "./assign.ts";
import { featurize } from "./featurize.ts";
import { fit } from "./fit.ts";
import { label } from "./label.ts";
import { plan } from "./plan.ts";
import { publish } from "./publish.ts";
import { READING } from "./reading.ts";
import { seed } from "./seed.ts";
import { settle } from "./settle.ts";
import { each, loop, once, type Workflow } from "./stage.ts";
import { update } from "./update.ts";

export const clustering: Workflow = {
  plan,
  steps: [
    ...READING,
    once("fit", "Fit the features", fit),
    each("shards", "featurize", "Compute the features", featurize),
    once("seed", "Cluster a sample", seed),
    loop(each("shards", "assign", "Assign to centroids", assign), once("update", "Move the centroids", update)),
    once("settle", "Number the clusters", settle),
    each("shards", "label", "Label the series", label),
    once("publish", "Publish the results", publish),
  ],
};
