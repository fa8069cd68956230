import type { Settings } from "../job/settings/index.ts";
import type { InputFile, Inputs } from "../stores/stores.ts";
import { withDerived } from "./computed.ts";
import type { Conventions } from "./conventions.ts";
import { withJoined } from "./join.ts";
import { isEmpty, readTable, type Table } from "./table.ts";

/** A file with the columns that `--join` and `--derive` add. `known` is what an earlier look at it found. */
export async function openTable(
  file: InputFile,
  inputs: Inputs,
  settings: Settings,
  known?: Conventions,
): Promise<Table> {
  let table = await readTable(file, inputs, settings, known);
  if (isEmpty(table)) return table;
  table = await withJoined(table, inputs, settings);
  for (const derivation of settings.derive ?? []) table = await withDerived(table, derivation, settings);
  return table;
}
