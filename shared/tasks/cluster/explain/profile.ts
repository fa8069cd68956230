import type { CycleName } from "../../../analysis/words/habits.ts";
import type { Envelope } from "./summary.ts";

/** What a cluster looked like in the run that found it. */
export interface ClusterProfile {
  readonly size: number;
  readonly name: string;
  readonly description: string;
  /** What the words are about: a cycle, the whole span, or neither if the members share no shape. */
  readonly subject?: CycleName | "span";
  /** Of the members as they were prepared for clustering. */
  readonly envelope: Envelope;
}
