import { plan } from "../plan.ts";
import type { Workflow } from "../stage.ts";

export const windowing: Workflow = { plan, steps: [] };
