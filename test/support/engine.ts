import { execute as executeWorkflow } from "../../shared/engine/execute.ts";
import { checkRequest, taskNamed } from "../../shared/tasks/registry.ts";

/** Runs a request in this process, on the given stores and without the job's lock. */
export const execute = (request, stores, executor) =>
  executeWorkflow(taskNamed(request.task).workflow, checkRequest(request), stores, executor);
