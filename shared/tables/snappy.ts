import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { type Instance, Kernel } from "../math/wasm.ts";
import binary from "./kernel/snappy.wasm.ts";

interface Functions {
  compress(start: number, end: number, out: number): number;
}

const BLOCK_BYTES = 1 << 16;
const LAYOUT = { block: [Uint8Array, BLOCK_BYTES], out: [Uint8Array, 2 * BLOCK_BYTES] } as const;

let compressor: Instance<Functions, typeof LAYOUT> | undefined;

/** Snappy, as Parquet's pages have it. It runs in a kernel, since every label stage compresses a page for each column. */
export function snappyCompress(bytes: Uint8Array): Uint8Array {
  compressor ??= new Kernel<Functions>(binary).instantiate(LAYOUT);
  const { block, out } = compressor.arrays;
  const stream = new ByteWriter();
  stream.appendVarInt(bytes.length);
  for (let from = 0; from < bytes.length; from += BLOCK_BYTES) {
    const piece = bytes.subarray(from, from + BLOCK_BYTES);
    block.set(piece);
    const end = compressor.call.compress(block.byteOffset, block.byteOffset + piece.length, out.byteOffset);
    stream.appendBytes(out.subarray(0, end - out.byteOffset));
  }
  return stream.getBytes();
}
