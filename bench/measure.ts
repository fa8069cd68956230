import { spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { indices, median } from "../shared/math/statistics.ts";
import { aligned } from "../shared/report/terminal/columns.ts";

/** Each `*.bench.ts` exports one of these. It gets an empty folder for its files. */
export type Benchmark = (folder: string) => Promise<void>;

export const RUNS = Number(process.env.SERIESFLOCK_BENCH_RUNS ?? 5);
export const DATA = process.env.SERIESFLOCK_DATA;

export const SERIESFLOCK = [process.execPath, resolve("dist/cli/main.js")];

/** The flags for the work that the pandas + scikit-learn peer does. */
export const LIKE_THE_PEER = ["--features", "raw", "--k", "8", "--detect", "none"];

/** Debian's Python, which is the one that sees Debian's pandas, scikit-learn and faiss. */
export function peer(script: string): string[] {
  return [process.env.SERIESFLOCK_PYTHON ?? "/usr/bin/python3", resolve("bench/peers", script)];
}

export interface Measured {
  readonly seconds: number;
  /** User and system time, of all threads. */
  readonly processorSeconds: number;
  readonly megabytes: number;
  readonly stdout: string;
}

/** One whole process, timed from outside, with its peak memory from GNU time. */
export function measure(command: readonly string[], folder: string, env: Record<string, string> = {}): Measured {
  const usage = join(folder, "usage");
  // Each command starts without a store, since a job's later runs also match their clusters to the earlier ones.
  rmSync(join(folder, ".seriesflock"), { recursive: true, force: true });
  const started = performance.now();
  const { status, stdout, stderr, error } = spawnSync("/usr/bin/time", ["-f", "%M %U %S", "-o", usage, ...command], {
    cwd: folder,
    encoding: "utf8",
    // No command uses the network, and with extra certificates Node would parse them all at every start.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
  });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0)
    throw new Error(`${command.join(" ")} failed; docs/performance.md lists what it needs.\n${error ?? stderr}`);
  const [kilobytes, user, system] = readFileSync(usage, "utf8").split(" ").map(Number);
  return { seconds, processorSeconds: user + system, megabytes: kilobytes / 1024, stdout };
}

/** A command that takes longer is measured only once. */
const PATIENCE_SECONDS = 30;

/** The medians of several commands, run in turn so that all meet the same conditions. */
export function race(commands: readonly (readonly string[])[], folder: string, runs = RUNS): Measured[] {
  const results = commands.map((command) => [measure(command, folder)]);
  for (let lap = 1; lap < runs; lap++) {
    for (const [i, laps] of results.entries()) {
      if (laps[0].seconds <= PATIENCE_SECONDS) laps.push(measure(commands[i], folder));
    }
  }
  return results.map((laps) => ({
    seconds: median(laps.map(({ seconds }) => seconds)),
    processorSeconds: median(laps.map(({ processorSeconds }) => processorSeconds)),
    megabytes: median(laps.map(({ megabytes }) => megabytes)),
    stdout: laps[0].stdout,
  }));
}

/** The median milliseconds of a call in this process, after one to warm up. */
export function timeCall(call: () => unknown, runs = RUNS): number {
  call();
  return median(
    indices(runs).map(() => {
      const started = performance.now();
      call();
      return performance.now() - started;
    }),
  );
}

export const ratio = (value: number): string => `${value.toFixed(2)}×`;

/** Prints a Markdown table whose first row is the header. */
export function printTable(title: string, rows: readonly (readonly string[])[]): void {
  const [header, ...body] = aligned(rows, (column) => column > 0);
  const lines = [header, header.map((cell) => "-".repeat(cell.length)), ...body].map(
    (cells) => `| ${cells.join(" | ")} |`,
  );
  console.log(`\n${title}\n\n${lines.join("\n")}`);
}
