import { defineTable } from "../../tables/table.ts";

const GROUP_COLUMNS = {
  metric: ["text", "What the group's series measure, if they all measure one thing."],
  group_name: ["text", "The group under --by; otherwise NULL."],
} as const;

export const assignments = defineTable({
  name: "assignments",
  about:
    "One row for each chunk. Statistics and sax describe the points as read, before any filling; with --combine, those of the first value column.",
  columns: {
    series_id: ["text", "The series."],
    chunk_start: ["time", "When the chunk's period starts; NULL for a whole series."],
    cluster: ["integer", "Its cluster."],
    distance: ["number", "How far its features are from the centroid."],
    outlier_score: [
      "number",
      "How many robust deviations farther out it lies than its cluster's median member; 0 if nearer.",
    ],
    is_outlier: ["boolean", "Whether the score is above 4."],
    points: ["integer", "Its points."],
    mean: ["number", "Their mean."],
    stddev: ["number", "Their sample standard deviation."],
    min: ["number", "The least."],
    max: ["number", "The greatest."],
    sax: ["text", "Its SAX word."],
    pc1: ["number", "Its place on the first principal component of the features."],
    pc2: ["number", "Its place on the second."],
    attributes: [
      "map",
      "The input's other columns. A number that varies within the series gives its mean, and a text that does gives (varies).",
    ],
    metric: ["text", "What the series measures: its value column, or the cell that names its metric."],
    held_out: ["boolean", "Whether --holdout kept it out of the fit."],
  },
});

export const centroids = defineTable({
  name: "centroids",
  about: "Each cluster's centre, feature by feature.",
  columns: {
    cluster: ["integer", "The cluster."],
    position: ["integer", "The feature's number, from 0."],
    feature: ["text", "Its name."],
    value: ["number", "The centre's value."],
  },
});

export const changes = defineTable({
  name: "changes",
  about: "How each chunk differs from the other chunks of its series, for series with three or more.",
  columns: {
    series_id: ["text", "The series."],
    chunk_start: ["time", "When the chunk's period starts."],
    score: [
      "number",
      "Its median distance to like chunks, such as other weekdays, over theirs to one another. Up to 1 is usual; above 2 counts as changed. NULL if no chunk is like it.",
    ],
    from_cluster: ["integer", "The commonest cluster among those chunks."],
    to_cluster: ["integer", "This chunk's cluster."],
  },
});

export const clusterLabels = defineTable({
  name: "cluster_labels",
  about: "Each cluster's commonest values (up to 1,000) of every text column, and of numeric ones with few values.",
  columns: {
    cluster: ["integer", "The cluster."],
    attribute: ["text", "The column."],
    value: ["text", "The value, as written."],
    count: ["integer", "Members that have it."],
    share: ["number", "The count over the cluster's size."],
    lift: ["number", "The share over that in all clusters together; above 1 where the cluster has more than its part."],
  },
});

export const clusterStats = defineTable({
  name: "cluster_stats",
  about: "Every numeric column by cluster, clustered on or not. A series or a chunk counts once, with its mean.",
  columns: {
    cluster: ["integer", "The cluster."],
    attribute: ["text", "The column."],
    count: ["integer", "Members that have a number in it."],
    mean: ["number", "Their mean."],
    stddev: ["number", "Their sample deviation; NULL for one member."],
    min: ["number", "The least."],
    max: ["number", "The greatest."],
  },
});

export const clusters = defineTable({
  name: "clusters",
  about: "One row for each cluster.",
  columns: {
    cluster: ["integer", "Its id."],
    size: ["integer", "Its chunks."],
    share: ["number", "Its share of all chunks, or under --by of its group's."],
    description: ["text", "What its members look like, in words."],
    example_series_id: ["text", "The member nearest to the centroid."],
    name: ["text", "Up to five words, different for each cluster of a metric."],
    ...GROUP_COLUMNS,
  },
});

export const entities = defineTable({
  name: "entities",
  about: "One row for each host, or other entity, that has several metrics.",
  columns: {
    entity: ["text", "Its series' id without the metric, with spaces between the parts."],
    kind: ["integer", "Its kind."],
  },
});

export const kinds = defineTable({
  name: "kinds",
  about: "One row for each kind of entity: those that are alike across their metrics.",
  columns: {
    kind: ["integer", "Its number, from 0 for the largest. A prediction keeps the numbers of its model."],
    name: ["text", "What sets it apart."],
    size: ["integer", "Its entities."],
    share: ["number", "Its share of all entities."],
    description: ["text", "What nine members in ten do, metric by metric."],
    example_entity: ["text", "The member nearest to its centre."],
  },
});

export const itemsets = defineTable({
  name: "itemsets",
  about: "Each cluster's frequent word sets in the column that --terms names.",
  columns: {
    cluster: ["integer", "The cluster."],
    items: ["text", "The words, sorted and joined by spaces."],
    count: ["integer", "Members whose text has all of them."],
    support: ["number", "The count over the cluster's size."],
  },
});

export const kScores = defineTable({
  name: "k_scores",
  about: "The evidence for the choice of k, from each group's sample.",
  columns: {
    k: ["integer", "A number of clusters that was tried."],
    inertia: ["number", "Its best inertia, scaled up to all chunks."],
    silhouette: ["number", "Its mean silhouette, from -1 to 1."],
    separation: [
      "number",
      "The gap between its two closest clusters, in standard deviations. Under 4.5 they run into one another.",
    ],
    chosen: ["boolean", "Whether the run used it."],
    ...GROUP_COLUMNS,
  },
});

export const profiles = defineTable({
  name: "profiles",
  about:
    "What each cluster looks like, after filling and normalising. A grid of over 512 steps is averaged down to 512 positions; combined value columns follow one another. Percentiles are taken on about 250 members a cluster.",
  columns: {
    cluster: ["integer", "The cluster."],
    position: ["integer", "The place on the grid, from 0."],
    mean: ["number", "The mean of all members."],
    p10: ["number", "Their 10th percentile."],
    p50: ["number", "Their median."],
    p90: ["number", "Their 90th percentile."],
  },
});

export const CLUSTER_TABLES = [
  assignments,
  clusters,
  profiles,
  centroids,
  kScores,
  clusterStats,
  clusterLabels,
  itemsets,
  changes,
  kinds,
  entities,
];

export const CLUSTER_QUERIES = {
  "Clusters by size": `SELECT job, "cluster", name, "size", "share", description, example_series_id
FROM latest_clusters
ORDER BY job, "size" DESC`,
  "The oddest series": `SELECT job, series_id, chunk_start, "cluster", outlier_score
FROM latest_assignments
ORDER BY outlier_score DESC
LIMIT 50`,
  "Series that changed": `SELECT job, series_id, chunk_start, from_cluster, to_cluster, score
FROM latest_changes
ORDER BY score DESC
LIMIT 50`,
};
