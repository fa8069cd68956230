import type { CommandDefinition } from "../command.ts";
import { correlate } from "./correlate.ts";
import { demo } from "./demo.ts";
import { inspect } from "./inspect.ts";
import { levels } from "./levels.ts";
import { predict } from "./predict.ts";
import { prune } from "./prune.ts";
import { query } from "./query.ts";
import { report } from "./report.ts";
import { run } from "./run.ts";
import { runs } from "./runs.ts";
import { windows } from "./windows.ts";

export const COMMANDS: readonly CommandDefinition[] = [
  run,
  predict,
  inspect,
  windows,
  correlate,
  levels,
  query,
  runs,
  report,
  prune,
  demo,
];
