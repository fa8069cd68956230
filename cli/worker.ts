import { workerData as task } from "node:worker_threads";
import { loadBundle } from "./bundle.ts";

loadBundle(task).entries.serve();
