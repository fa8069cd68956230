import { InputError, reviveError, SeriesFlockError, StoreError } from "../core/errors.ts";

/** How Step Functions describes an execution that has ended. */
export interface ExecutionEnd {
  readonly status?: string;
  readonly error?: string | null;
  readonly cause?: string | null;
  readonly output?: string | null;
  readonly redriveCount?: number;
}

/** Tells one ending of a run from another: a run that is redriven has several. */
export const endingName = ({ status, redriveCount }: ExecutionEnd): string =>
  redriveCount ? `${status}-${redriveCount}` : `${status}`;

const TIMEOUT_ERRORS = ["Sandbox.Timedout", "States.Timeout"];
export const OUT_OF_MEMORY = "Runtime.OutOfMemory";
/** Any death of a worker's process. If its cause has `KILLED`, the kernel ended it for want of memory. */
export const CRASH = "Runtime.ExitError";
export const KILLED = "signal: killed";

/** Trying again would end the same way. */
export const FINAL_ERRORS = [
  ...[InputError, StoreError, SeriesFlockError].map((Kind) => new Kind().name),
  ...TIMEOUT_ERRORS,
  OUT_OF_MEMORY,
];

/** The error that the command line would have given, where the run failed with one. */
export function failureOf({ status, error, cause }: ExecutionEnd): SeriesFlockError {
  if (status === "ABORTED") return new SeriesFlockError("The run was stopped before it finished.");
  if (status === "TIMED_OUT") return new SeriesFlockError("The run took longer than the state machine allows.");
  const [name, message] = [error ?? "Error", messageIn(cause ?? "")];
  if (TIMEOUT_ERRORS.includes(name) || /Task timed out/.test(message)) {
    return new SeriesFlockError(
      "A task ran past Lambda's 15 minutes. Lower --shard-points, --split-bytes or --restarts, or narrow --k.",
    );
  }
  if (name === OUT_OF_MEMORY || message.includes(KILLED)) {
    return new SeriesFlockError("A task ran out of memory. Lower --shard-points, or raise the construct's memoryMiB.");
  }
  const revived = reviveError({ name, message });
  if (revived instanceof SeriesFlockError) return revived;
  return new SeriesFlockError(`The run failed with ${name}: ${message}`);
}

/** A function's error arrives as JSON, and a service's as text. */
function messageIn(cause: string): string {
  try {
    return String(JSON.parse(cause).errorMessage ?? cause);
  } catch {
    return cause;
  }
}
