import { plan } from "../plan.ts";
import type { Workflow } from "../stage.ts";

export const predicting: Workflow = { plan, steps: [] };
