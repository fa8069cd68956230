import { plan } from "../plan.ts";
import type { Workflow } from "../stage.ts";

export const correlating: Workflow = { plan, steps: [] };
