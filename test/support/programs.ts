import { spawnSync } from "node:child_process";

/** Whether to skip a test for want of these programs. In CI it runs all the same, and so fails if one is missing. */
export const lacks = (...programs) =>
  !process.env.CI && programs.some((program) => spawnSync("sh", ["-c", `command -v ${program}`]).status !== 0);
