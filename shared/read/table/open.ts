import type { Settings } from "../../core/settings/index.ts";
import type { InputFile, Inputs } from "../../stores/stores.ts";
import { withDerived } from "./computed.ts";
import { withJoined } from "./join.ts";
import type { Precedent } from "./precedent.ts";
import { isEmpty, type Known, readTable, type Table } from "./table.ts";

/** A file with the columns that `--join` and `--derive` add. */
export async function openTable(
  file: InputFile,
  inputs: Inputs,
  settings: Settings,
  known?: Known,
  precedent?: Precedent,
): Promise<Table> {
  let table = await readTable(file, inputs, settings, known, precedent);
  if (isEmpty(table)) return table;
  table = await withJoined(table, inputs, settings);
  for (const derivation of settings.derive ?? []) table = await withDerived(table, derivation, settings);
  return table;
}
