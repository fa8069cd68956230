import { TASKS } from "../../shared/tasks/registry.ts";
import type { CommandDefinition } from "../command.ts";
import { demo } from "./demo.ts";
import { inspect } from "./inspect.ts";
import { mute } from "./mute.ts";
import { prune } from "./prune.ts";
import { pull } from "./pull.ts";
import { query } from "./query.ts";
import { report } from "./report.ts";
import { runs } from "./runs.ts";
import { taskCommand } from "./task.ts";
import { withdraw } from "./withdraw.ts";

export const COMMANDS: readonly CommandDefinition[] = [
  ...TASKS.map(taskCommand),
  pull,
  inspect,
  query,
  runs,
  report,
  mute,
  withdraw,
  prune,
  demo,
];
