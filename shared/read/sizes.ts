import { group } from "d3-array";
import { InputError } from "../core/errors.ts";
import { sum } from "../math/statistics.ts";
import { mapReads } from "../stores/reads.ts";
import type { InputFile, Inputs } from "../stores/stores.ts";
import { readFooter } from "./formats/parquet/footer.ts";

/** About what a cell takes as text. */
const BYTES_PER_CELL = 12;
/** A look at the end of a file this large costs nothing beside reading it. */
const LARGE_BYTES = 2 ** 20;
const MOST_SMALL_FOOTERS = 1000;

const extensionOf = ({ name }: InputFile): string => /\.[a-z]{2,8}$/i.exec(name)?.[0].toLowerCase() ?? "";

/**
 * Gives Parquet files the size that their footers state, since neither a name nor a count of bytes tells it. To spare a
 * request for each of very many small files, those with one extension are taken to be of the same kind as the largest.
 */
export async function withParquetSizes(files: readonly InputFile[], inputs: Inputs): Promise<InputFile[]> {
  const byExtension = group(
    files.toSorted((a, b) => b.size - a.size),
    extensionOf,
  );
  const sizes = new Map<InputFile, NonNullable<InputFile["unpacked"]>>();
  const measure = async (file: InputFile): Promise<void> => {
    // What is wrong with a file is said when it is read.
    const footer = await readFooter(file, (range) => inputs.stream(file, range)).catch((error) => {
      if (!(error instanceof InputError)) throw error;
    });
    if (footer) sizes.set(file, { rows: footer.rows, bytes: footer.rows * footer.columns * BYTES_PER_CELL });
  };
  for (const alike of byExtension.values()) {
    const large = alike.filter(({ size }, i) => i === 0 || size >= LARGE_BYTES);
    await mapReads(large, measure);
    if (!large.some((file) => sizes.has(file))) continue;
    const sample = alike.slice(0, large.length + MOST_SMALL_FOOTERS);
    await mapReads(sample.slice(large.length), measure);
    const [rows, bytes] = (["rows", "bytes"] as const).map(
      (what) => sum(sample.map((file) => sizes.get(file)?.[what] ?? 0)) / sum(sample.map(({ size }) => size)),
    );
    for (const file of alike.slice(sample.length))
      sizes.set(file, { rows: rows * file.size, bytes: bytes * file.size });
  }
  return files.map((file) => (sizes.has(file) ? { ...file, unpacked: sizes.get(file) } : file));
}
