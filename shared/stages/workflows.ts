import { InputError } from "../job/errors.ts";
import { quoted } from "../job/wording.ts";
import { clustering } from "./clustering.ts";
import type { EachStep, OnceStep, Workflow } from "./stage.ts";

/** By task. Steps that share a name across tasks are the same stage. */
export const WORKFLOWS: Readonly<Record<string, Workflow>> = { run: clustering };

export function workflowOf(task: string): Workflow {
  if (Object.hasOwn(WORKFLOWS, task)) return WORKFLOWS[task];
  throw new InputError(`There is no task ${quoted(task)}. Choose from ${Object.keys(WORKFLOWS).join(", ")}.`);
}

export function stagesOf({ steps }: Workflow): (OnceStep | EachStep)[] {
  return steps.flatMap((step) => (step.kind === "loop" ? step.steps : [step]));
}
