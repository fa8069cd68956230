import { InputError } from "../job/errors.ts";
import { quoted } from "../job/wording.ts";
import { clustering } from "./clustering.ts";
import { correlating } from "./correlate/workflow.ts";
import { levelling } from "./levels/workflow.ts";
import { predicting } from "./predict/workflow.ts";
import type { EachStep, OnceStep, Workflow } from "./stage.ts";
import { windowing } from "./windows/workflow.ts";

/** By task. Steps that share a name across tasks are the same stage. */
export const WORKFLOWS: Readonly<Record<string, Workflow>> = {
  run: clustering,
  predict: predicting,
  windows: windowing,
  correlate: correlating,
  levels: levelling,
};

export function workflowOf(task: string): Workflow {
  if (Object.hasOwn(WORKFLOWS, task)) return WORKFLOWS[task];
  throw new InputError(`There is no task ${quoted(task)}. Choose from ${Object.keys(WORKFLOWS).join(", ")}.`);
}

export function stagesOf({ steps }: Workflow): (OnceStep | EachStep)[] {
  return steps.flatMap((step) => (step.kind === "loop" ? step.steps : [step]));
}
