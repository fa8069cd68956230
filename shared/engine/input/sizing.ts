import type { Settings } from "../../core/settings/index.ts";
import { LABELLED } from "../../read/formats/measurement.ts";
import type { Survey } from "../../read/splits.ts";

const MIB = 2 ** 20;

/**
 * Sizes follow from the data, never from the number of workers. Every shard reads from every split, so both grow with
 * the square root of the input: that keeps the reads in proportion to it, until a shard is as large as memory allows.
 */
export function chooseSizes(
  { estimatedBytes, estimatedPoints, roles }: Pick<Survey, "estimatedBytes" | "estimatedPoints"> & Partial<Survey>,
  settings: Settings,
): { splitBytes: number; shardPoints: number; shards: number } {
  // To cut a text file the plan must fetch it too, which a job that is fed for ever should seldom pay for.
  const leastBytes = (settings.history ? 32 : 8) * MIB;
  const usualBytes = Math.sqrt(estimatedBytes * 2 * MIB);
  // Every split meets every series of a monitoring export anew, and their labels are costly to take in.
  const labelledBytes = roles?.id.includes(LABELLED.labels) ? Math.min(2 * usualBytes, 64 * MIB) : 0;
  const splitBytes = settings.splitBytes ?? Math.max(leastBytes, usualBytes, labelledBytes);
  const shardPoints = settings.shardPoints ?? Math.min(16e6, Math.max(6e5, Math.sqrt(estimatedPoints * 2e4)));
  const shards = Math.max(1, Math.ceil(estimatedPoints / shardPoints));
  // A history's points are stored by shard, and with powers of two the shards of different runs nest.
  return { splitBytes, shardPoints, shards: settings.history ? 2 ** Math.ceil(Math.log2(shards)) : shards };
}
