import { InputError } from "../job/errors.ts";
import type { Settings } from "../job/settings/index.ts";
import type { InputFile, Inputs } from "../stores/stores.ts";
import type { Batch } from "./batch.ts";
import { derivedName, withDerived } from "./computed.ts";
import type { Dialect, Format, Part } from "./formats/format.ts";
import { FORMATS } from "./formats/index.ts";
import { type Column, profile, type Sample, sampleOf } from "./profile.ts";
import { openSource, type Source } from "./source.ts";

/** One file as rows and columns, derived ones included. The same file and settings always give the same table. */
export interface Table {
  readonly source: Source;
  readonly format: Format;
  readonly dialect: Dialect;
  readonly columns: readonly Column[];
  readonly sample: Sample;
  batches(part?: Part): AsyncIterable<Batch>;
}

export async function openTable(file: InputFile, inputs: Inputs, settings: Settings): Promise<Table> {
  const source = await openSource(file, inputs);
  const format = FORMATS.find((candidate) => candidate.recognises(source));
  if (!format) {
    throw new InputError(
      `${file.name} is not in a format that seriesflock reads. Export it as CSV or Parquet, or move it away.`,
    );
  }
  const dialect = await format.describe(source, settings);
  const batches = (part?: Part): AsyncIterable<Batch> => format.batches(source, dialect, part);
  let table = await profiled({ source, format, dialect, batches }, dialect.columns);
  for (const derivation of isEmpty(table) ? [] : (settings.derive ?? [])) {
    const base = table;
    const context = { file: file.name, timezone: settings.timezone };
    table = await profiled(
      { ...base, batches: (part) => withDerived(base.batches(part), base.columns, derivation, context) },
      [...base.columns.map(({ name }) => name), derivedName(derivation)],
    );
  }
  return table;
}

export function isEmpty({ sample }: Table): boolean {
  return !sample[0]?.length;
}

async function profiled(table: Omit<Table, "columns" | "sample">, names: readonly string[]): Promise<Table> {
  const sample = names.length === 0 ? [] : await sampleOf(table.batches(), names.length);
  return { ...table, sample, columns: names.map((name, column) => profile(name, sample[column])) };
}
