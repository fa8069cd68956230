export { commitDrop, recoverDrop } from "./commit-drop.ts";
export { mark } from "./mark.ts";
export { merge } from "./merge.ts";
export { planDrop } from "./plan.ts";
export { sketch } from "./sketch.ts";
