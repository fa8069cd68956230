import { workerData as task } from "node:worker_threads";
import { loadBundle } from "./bundle.ts";

await loadBundle(task).entries.serve(task);
