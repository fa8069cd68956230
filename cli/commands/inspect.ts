import { InputError } from "../../shared/core/errors.ts";
import { inspect as inspectInput } from "../../shared/engine/input/inspect.ts";
import type { Invocation } from "../command.ts";
import { withTrial } from "../local/trial.ts";
import { withStandardInput } from "../stdin.ts";
import { describeInspection } from "../terminal/inspect.ts";
import { printResult } from "../terminal/print.ts";

export async function inspect({ operands, flags, settings }: Invocation): Promise<void> {
  if (flags.stack !== undefined) throw new InputError("inspect reads local files only. Leave out --stack.");
  const found = await withStandardInput(operands, (inputs) => withTrial("inspect", inputs, settings, inspectInput));
  await printResult(flags, found, describeInspection(found));
}
