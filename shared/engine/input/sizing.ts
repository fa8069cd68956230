import type { Settings } from "../../core/settings/index.ts";
import type { Survey } from "../../read/splits.ts";

export interface Sizes {
  readonly splitBytes: number;
  readonly shardPoints: number;
  readonly shards: number;
}

const MIB = 2 ** 20;

/**
 * Sizes follow from the data, never from the number of workers. Every shard reads from every split, so both grow with
 * the square root of the input: that keeps the reads in proportion to it, until a shard is as large as memory allows.
 */
export function chooseSizes(
  { estimatedBytes, estimatedPoints }: Pick<Survey, "estimatedBytes" | "estimatedPoints">,
  settings: Settings,
): Sizes {
  // To cut a text file the plan must fetch it too, which a job that is fed for ever should seldom pay for.
  const leastBytes = (settings.history ? 32 : 8) * MIB;
  const splitBytes = settings.splitBytes ?? Math.max(leastBytes, Math.sqrt(estimatedBytes * 2 * MIB));
  const shardPoints = settings.shardPoints ?? Math.min(16e6, Math.max(6e5, Math.sqrt(estimatedPoints * 2e4)));
  const shards = Math.max(1, Math.ceil(estimatedPoints / shardPoints));
  // A history's points are stored by shard, and with powers of two the shards of different runs nest.
  return { splitBytes, shardPoints, shards: settings.history ? 2 ** Math.ceil(Math.log2(shards)) : shards };
}
