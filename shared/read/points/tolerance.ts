import { InputError } from "../../core/errors.ts";
import type { Settings } from "../../core/settings/index.ts";
import { counted, grouped, quoted } from "../../core/wording.ts";
import type { Reject } from "./rejects.ts";

/** How much of a file, or of a part of one, could not be read. Missing values are not held against it. */
export interface Score {
  readonly file: string;
  readonly values: number;
  readonly unreadable: number;
  /** The rows and single values that those are in. */
  readonly slips: number;
  readonly examples: readonly Reject[];
}

const USUAL_SHARE = 0.05;
/** In a small file a few slips are already a large share. */
const FEW = { slips: 5, share: 0.5 };
const EXAMPLES = 3;

export function addScores(a: Score, b: Score): Score {
  return {
    file: a.file,
    values: a.values + b.values,
    unreadable: a.unreadable + b.unreadable,
    slips: a.slips + b.slips,
    examples: [...a.examples, ...b.examples.slice(0, EXAMPLES)].slice(0, EXAMPLES),
  };
}

/** Stops a run that would otherwise describe a file from what little of it was understood. */
export function checkScore({ file, values, unreadable, slips, examples }: Score, { maxRejects }: Settings): void {
  const isFew = maxRejects === undefined && slips <= FEW.slips;
  if (unreadable <= (maxRejects ?? (isFew ? FEW.share : USUAL_SHARE)) * values) return;
  const shown = examples.map(({ line, reason, text }) => `line ${line}, ${reason}: ${quoted(text)}`);
  const cures = [
    examples.some(({ reason }) => reason.includes("time")) && "give --time-format if the times are written another way",
    examples.some(({ reason }) => reason.includes("number")) && "give --decimal if the numbers have another mark",
  ].filter(Boolean);
  throw new InputError(
    `${file}: ${grouped(unreadable)} of ${counted(values, "value")} cannot be read (${shown.join("; ")}). Mend the file, ${cures.map((cure) => `${cure}, `).join("")}or go on without them by --max-rejects ${Math.ceil((100 * unreadable) / values) / 100}.`,
  );
}
