import type { RunState } from "../../../engine/stage.ts";
import { mapReads } from "../../../stores/reads.ts";
import type { Stores } from "../../../stores/stores.ts";
import { findRecord, storeRecord } from "../../../tables/records.ts";
import { DROP } from "./drop.ts";
import { nextHead, RETIRED_COMMITS } from "./next-head.ts";
import { confirmDrop } from "./recover.ts";
import { refreshViews } from "./refresh-views.ts";
import { attemptPrefix, windowHeads } from "./state.ts";

/** Commits the drop by creating the job's next head. If another drop has come first, it asks for another round. */
export async function commitDrop(state: RunState, stores: Stores): Promise<RunState> {
  if (!state.done) await createHead(state, stores);
  // A later drop may already have built on this one's head.
  if (!(await confirmDrop(state, stores.models))) {
    await stores.objects.delete(attemptPrefix(state));
    return { ...state, round: state.round + 1 };
  }
  await refreshViews(state.job, stores);
  return { ...state, done: true };
}

async function createHead(state: RunState, stores: Stores): Promise<void> {
  const { objects, models } = stores;
  const drop = await DROP.at(state.round).get(objects, state);
  const { head } = drop;
  await windowHeads(models, state.job).commit(head, async (sequence) => {
    if (head && !(await findRecord(models, head.record))) await storeRecord(models, head.record);
    const next = await nextHead(state, drop, stores);
    // Before the commit that forgets them, so that a crash leaves none behind.
    await mapReads(head?.retired[RETIRED_COMMITS - 1] ?? [], (key) => objects.delete(key));
    return { ...next, sequence };
  });
}
