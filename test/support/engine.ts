import { runSteps } from "../../shared/engine/execute.ts";
import { checkRequest, taskNamed } from "../../shared/tasks/registry.ts";

/** Runs a workflow in this process. Unless the executor spreads them, splits and shards take turns. */
export async function executeWorkflow({ plan, steps }, request, stores, executor = {}) {
  async function spread(step, state) {
    for (let index = 0; index < state[step.over]; index++) await step.run(state, index, stores);
  }
  await runSteps(steps, await plan(request, stores), stores, { spread, ...executor });
}

/** Runs a request in this process, on the given stores and without the job's lock. */
export const execute = (request, stores, executor) =>
  executeWorkflow(taskNamed(request.task).workflow, checkRequest(request), stores, executor);
