import { grouped } from "../../core/wording.ts";
import { ASSEMBLED } from "../../engine/input/assemble.ts";
import type { RunState } from "../../engine/stage.ts";
import type { Effort } from "../../engine/task.ts";
import type { Stores } from "../../stores/stores.ts";
import { CLOCK } from "./stages/align.ts";

/** What one core takes in the screen, for a multiplication and for keeping or dropping a pair. */
const SECONDS = { product: 4e-11, pair: 6e-9 };

/** A shard's series each meet every series, so a shard's work grows with the whole input. */
export async function effortOf(stage: string, state: RunState, { objects }: Stores): Promise<Effort | undefined> {
  if (stage !== "pair") return undefined;
  // Series are spread by a hash, so the first shard stands for all.
  const [{ search }, { chunks }] = await Promise.all([CLOCK.get(objects, state), ASSEMBLED.at(0).get(objects, state)]);
  const { length, stretch, maxLag } = search;
  const series = chunks * state.shards;
  const products = length + (stretch ? (stretch.to - stretch.from) * (2 * maxLag + 1) : 0);
  return {
    seconds: chunks * series * (products * SECONDS.product + (stretch ? 2 : 1) * SECONDS.pair),
    work: `Comparing about ${grouped(series)} series of ${grouped(length)} steps with each other`,
    cure: "Give a longer --step or --max-lag 0, keep fewer series with --where, or lower --shard-points.",
  };
}
