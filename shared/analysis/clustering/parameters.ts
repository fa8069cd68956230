// The thresholds by which k is chosen. Distances are those of `behaviour`: 1.4 between unrelated curves.

/** In standard deviations: a gap that is hardly luck, and that of an even spread cut in two, which earns half the merit. */
export const GAP = { clear: 4.5, halfway: 3.5 };

/** Groups with a clear gap between them are kinds, however small their share of the fleet, if they are compact. */
export const NATURAL = {
  /** A distance. Steady series that lie nearer differ by under a third. */
  distance: 0.08,
  /** Times the radius of the two clusters. */
  overRadius: 2,
  /** A distance. A wider cluster may hold several kinds. */
  widestRadius: 0.35,
  /** With fewer members, a cluster must lie at least this far from the others. */
  few: { members: 3, distance: 0.35 },
};

/** What a further cluster must take off the squared error on held-out days. */
export const PRICE = {
  /** A share of the error of one cluster. */
  share: 0.014,
  /** A squared distance: that of one series which is plainly unlike the others. */
  least: 0.5,
  /** A distance. A series that lies so near to its centre is described well enough, and has no error. */
  tolerance: 0.1,
};

/** A k-means start finds this many times as many clusters as are wanted, and then merges them. */
export const FINER = 4;
/** Clusters. Merging takes the square of their number. */
export const MOST_FINER = 256;

export const KINDS = {
  /** Kinds of host. More are not read. */
  most: 8,
  /** Entities with several metrics. Fewer are as quickly looked at one by one. */
  leastEntities: 4,
  /** Entities that they are fitted on, and metrics that they are told by. */
  sample: 2000,
  mostMetrics: 32,
  /** Distances: for a standard deviation of the level, for one between clusters, and for lacking the metric. */
  gain: { level: 0.8, cluster: 0.6, missing: 0.5 },
  /** A share of the entities. Levels below theirs are all about zero. */
  lowLevel: 0.25,
};
