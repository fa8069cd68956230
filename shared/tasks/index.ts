import { predictTask } from "./cluster/predict/task.ts";
import { clusterTask } from "./cluster/task.ts";
import { correlateTask } from "./correlate/task.ts";
import { explainTask } from "./explain/task.ts";
import { forecastTask } from "./forecast/task.ts";
import { levelsTask } from "./levels/task.ts";
import { windowsTask } from "./windows/task.ts";

/** Every task. The commands, settings, tables and the state machine all come from this. The first is the default. */
export const TASK_LIST = [
  clusterTask,
  predictTask,
  windowsTask,
  correlateTask,
  levelsTask,
  forecastTask,
  explainTask,
] as const;
