import type { Settings } from "../../core/settings/index.ts";
import type { InputFile, Inputs } from "../../stores/stores.ts";
import { openSource, type Source } from "../text/source.ts";
import { withBlankIds } from "./added.ts";
import { withDerived } from "./computed.ts";
import { withJoined } from "./join.ts";
import { isEmpty, type Known, readTable, type Table } from "./table.ts";

/** A file with the columns that `--join` and `--derive` add. */
export async function openTable(file: InputFile, inputs: Inputs, settings: Settings): Promise<Table> {
  return tableOf(await openSource(file, inputs, settings.encoding), inputs, settings);
}

/** The same for a file that is open already. */
export async function tableOf(source: Source, inputs: Inputs, settings: Settings, known?: Known): Promise<Table> {
  let table = await readTable(source, settings, known);
  if (isEmpty(table)) return table;
  table = await withJoined(table, inputs, settings);
  for (const derivation of settings.derive ?? []) table = await withDerived(table, derivation, settings);
  return withBlankIds(table, settings.id);
}
