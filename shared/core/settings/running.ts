import { optional, whole } from "./kinds.ts";

export const running = {
  workers: optional(whole(1, 256), "Threads on this machine. One for each core if not given."),
  shardPoints: optional(whole(1, 2 ** 27), "About how many points one task holds in memory."),
  splitBytes: optional(whole(64, 2 ** 40), "About how many bytes of input one task reads."),
};
