import { readFile } from "node:fs/promises";
import { gunzipSync } from "node:zlib";
import type { ObjectStore } from "../stores/stores.ts";
import { checkSeal } from "./seal.ts";

/** The rows of a file without map columns, as `toParquet` takes them. */
export function readTableFile(objects: ObjectStore, key: string): Promise<Record<string, unknown>[]> {
  return objects.withFiles([key], async ([path]) => {
    await checkSeal(path, `The table file ${objects.address(key)}`);
    const { parquetReadObjects } = await import("hyparquet");
    // The default decoder would drop a byte-order mark from the start of a user's text.
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    const rows = await parquetReadObjects({
      file: new Uint8Array(await readFile(path)).buffer,
      compressors: { GZIP: (page) => gunzipSync(page) },
      parsers: { timestampFromMilliseconds: Number, stringFromBytes: (bytes) => bytes && decoder.decode(bytes) },
    });
    for (const row of rows) for (const name in row) if (typeof row[name] === "bigint") row[name] = Number(row[name]);
    return rows;
  });
}
