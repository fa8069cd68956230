// What the bundle exports. Each part is evaluated only when it is called.

import { lazy } from "../shared/engine/task.ts";

export const runProgram = lazy(() => import("./program.ts"))("runProgram");
export const serve = lazy(() => import("./local/share.ts"))("serve");
