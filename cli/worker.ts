import { parentPort } from "node:worker_threads";
import { type Assignment, doShare } from "./local/share.ts";

parentPort?.on("message", async (assignment: Assignment) => parentPort?.postMessage(await doShare(assignment)));
