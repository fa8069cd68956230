import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { crc32 } from "node:zlib";
import { EmptyInputError, InputError } from "../../shared/core/errors.ts";
import type { Settings } from "../../shared/core/settings/index.ts";
import { openTable } from "../../shared/read/table/open.ts";
import { isEmpty } from "../../shared/read/table/table.ts";
import { LocalInputs } from "../../shared/stores/local-inputs.ts";
import { withTemporaryFolder } from "../../shared/stores/temporary.ts";
import { warn } from "../terminal/print.ts";
import { type Follower, pause } from "./follower.ts";

const NEWLINE = 10;
/** Batches are counted by their checksum, in this many counters. */
const SLOTS = 2 ** 16;
/** Past this, the writer has to wait for the next drop. */
const MOST_HELD_BYTES = 64 * 2 ** 20;

/** Hands over a stream's lines as they come, each batch as a file under the stream's header. */
export function followLines(stream: Readable, settings: Settings, follower: Follower): Promise<void> {
  return withTemporaryFolder(async (folder) => {
    let header: Buffer | undefined;
    let lead = Buffer.alloc(0);
    const seen = new Uint32Array(SLOTS);
    let count = 0;
    for await (const lines of batchesOf(stream, follower)) {
      // The same lines again are new events, so blank lines keep their file from passing for a repeat.
      // The last of those differs, so that no file passes for a longer version of another either.
      const plain = Buffer.concat([header ?? lead, lines]);
      const slot = crc32(plain) % SLOTS;
      const content = Buffer.concat([plain, Buffer.from(`${"\r\n".repeat(seen[slot]++)}\n`)]);
      const path = join(folder, `stdin-${++count}`);
      writeFileSync(path, content);
      header ??= await findHeader(path, content, settings);
      if (header) await follower.add([path]).catch(warnIfEmpty);
      else lead = plain;
      rmSync(path);
    }
  });
}

/** Until a job has its first event, a batch that `--where` leaves nothing of is refused. The next may have one. */
function warnIfEmpty(error: unknown): void {
  if (!(error instanceof EmptyInputError)) throw error;
  warn(error.message);
}

/** All that comes before the first record, if there is one yet. */
async function findHeader(path: string, content: Buffer, settings: Settings): Promise<Buffer | undefined> {
  const inputs = new LocalInputs();
  const [file] = await inputs.list([path]);
  const table = await openTable(file, inputs, settings);
  for await (const batch of isEmpty(table) ? [] : table.batches()) {
    let end = 0;
    for (let line = batch.line(0); line > 1; line--) end = content.indexOf(NEWLINE, end) + 1;
    return Buffer.from(content.subarray(0, end));
  }
  return undefined;
}

/** The whole lines that have come in each interval; at the stream's end, all that is left. */
async function* batchesOf(stream: Readable, { interval, signal }: Follower): AsyncIterable<Buffer> {
  let held: Buffer[] = [];
  let size = 0;
  let wake = new AbortController();
  const wakeUp = (): void => wake.abort();
  stream.on("end", wakeUp).on("error", wakeUp);
  signal.addEventListener("abort", wakeUp);
  stream.on("data", (chunk: Buffer) => {
    held.push(chunk);
    size += chunk.length;
    if (size < MOST_HELD_BYTES) return;
    stream.pause();
    wakeUp();
  });
  try {
    for (let isLast = false; !isLast; ) {
      await pause(interval, wake.signal);
      if (stream.errored) throw stream.errored;
      isLast = stream.readableEnded || signal.aborted;
      const all = Buffer.concat(held);
      const end = stream.readableEnded ? all.length : all.lastIndexOf(NEWLINE) + 1;
      if (all.length - end >= MOST_HELD_BYTES) {
        throw new InputError(
          "--follow needs one event a line, and standard input has no line ends. Leave --follow out.",
        );
      }
      [held, size, wake] = [[all.subarray(end)], all.length - end, new AbortController()];
      stream.resume();
      if (end > 0) yield all.subarray(0, end);
    }
  } finally {
    stream.destroy();
  }
}
