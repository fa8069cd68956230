export { choose, planDrop } from "./choose.ts";
export { commitDrop } from "./commit-drop.ts";
export { mark } from "./mark.ts";
export { merge } from "./merge.ts";
export { sketch } from "./sketch.ts";
