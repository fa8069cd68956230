import { parentPort } from "node:worker_threads";
import { Workspace } from "../shared/core/workspace.ts";
import { type Assignment, doShare } from "./local/share.ts";

const workspace = new Workspace();

parentPort?.on("message", async (assignment: Assignment) =>
  parentPort?.postMessage(await doShare(assignment, workspace)),
);
