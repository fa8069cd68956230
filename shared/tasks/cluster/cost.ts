import type { InputSize, StageWork } from "../../engine/task.ts";

const BYTES_PER_READ = 2 ** 24;

/** The seconds were fitted to emulated runs with the default settings; the requests are counted from the code. */
export function workOf({ files, bytes, points, splits, shards }: InputSize): Record<string, StageWork> {
  const spills = splits * Math.ceil(Math.min(shards / splits, points / splits / 1e6));
  const [scans, sampled] = [files < splits ? bytes : 0, Math.min(points, 3e6)];
  // The scratch objects of large shards go up in parts.
  const parts = points / shards > 1e6 ? points / 2.5e5 : 0;
  return {
    plan: { seconds: 0.3 + scans * 4e-9, reads: 15 + scans / BYTES_PER_READ, writes: 4 + files / 1000 },
    ingest: {
      seconds: bytes * 1.6e-8,
      reads: 8 * splits + files + bytes / BYTES_PER_READ,
      writes: splits + spills + parts,
    },
    assemble: { seconds: points * 2.3e-7, reads: shards * (1 + splits + spills), writes: 2 * shards },
    interpret: { reads: 1 + shards, writes: 1 },
    fit: { seconds: sampled * 1.2e-7, reads: 1 + 2 * shards, writes: 2 },
    featurize: { seconds: points * 2.6e-7, reads: 3 * shards, writes: 3 * shards },
    seed: { seconds: 0.7, reads: 1 + shards, writes: 2 },
    assign: { seconds: points * 2e-8, reads: 2 * shards, writes: shards },
    update: { reads: 1 + shards, writes: 1 },
    settle: { seconds: 0.1, reads: 4, writes: 1 },
    label: { seconds: points * 1.5e-7, reads: 6 * shards, writes: 3 * shards },
    publish: { seconds: 0.7, reads: 10 + 2 * shards, writes: 23 },
  };
}
