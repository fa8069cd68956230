// Splits text that has no quote and no CR, and as many cells in every record, in fewer steps than `split` takes for any
// text. As in simdjson (Langdale and Lemire), a first pass lists where the marks are, and a second makes sense of them.

import { bitsAmong32 } from "./bytes.as";

const LF = 10;
const CR = 13;
const QUOTE = 34;

/** About how many cells are listed at once. The list has room for a further block's, and for a vector past those. */
const LISTED: usize = 4096;
const CELL_ENDS = memory.data((<i32>(LISTED + 128)) << 2, 16);

/** How many line feeds `listCellEnds` passed. */
let lineFeeds: usize = 0;

function quotesAndReturns(a: v128, b: v128): v128 {
  const quotes = v128.or(i8x16.eq(a, i8x16.splat(<i8>QUOTE)), i8x16.eq(b, i8x16.splat(<i8>QUOTE)));
  return v128.or(quotes, v128.or(i8x16.eq(a, i8x16.splat(<i8>CR)), i8x16.eq(b, i8x16.splat(<i8>CR))));
}

/** A bit for each of 64 bytes, set where it is this one. */
function bitsAmong64(a: v128, b: v128, c: v128, d: v128, byte: i32): u64 {
  const low = inline.always(bitsAmong32(a, b, byte));
  const high = inline.always(bitsAmong32(c, d, byte));
  return <u64>low | ((<u64>high) << 32);
}

/** Lists the places of the first two marks, and returns the others. */
function listTwo(marks: u64, base: usize, out: usize): u64 {
  const rest = marks & (marks - 1);
  store<u32>(out, base + <usize>ctz(marks));
  store<u32>(out, base + <usize>ctz(rest), 4);
  return rest & (rest - 1);
}

/** Lists the address after each delimiter and line feed, up to a block with a quote or a CR. Returns how many. */
function listCellEnds(start: usize, end: usize, delimiter: i32): usize {
  let out = CELL_ENDS;
  let feeds: u64 = 0;
  for (let block = start; block + 64 <= end && out < CELL_ENDS + (LISTED << 2); block += 64) {
    const a = v128.load(block);
    const b = v128.load(block, 16);
    const c = v128.load(block, 32);
    const d = v128.load(block, 48);
    if (v128.any_true(v128.or(inline.always(quotesAndReturns(a, b)), inline.always(quotesAndReturns(c, d))))) break;
    const breaks = inline.always(bitsAmong64(a, b, c, d, LF));
    let marks = breaks | inline.always(bitsAmong64(a, b, c, d, delimiter));
    const next = out + ((<usize>popcnt(marks)) << 2);
    feeds += popcnt(breaks);
    // Six at a time, whether or not there are so many, which spares a branch that could not be predicted.
    for (; out < next; out += 24) {
      marks = inline.always(listTwo(marks, block + 1, out));
      marks = inline.always(listTwo(marks, block + 1, out + 8));
      marks = inline.always(listTwo(marks, block + 1, out + 16));
    }
    out = next;
  }
  lineFeeds = <usize>feeds;
  return (out - CELL_ENDS) >> 2;
}

/**
 * Splits records for as long as they are plain, and have text in their last cell. It writes what `split` does, and
 * returns how many. It may write a vector past the last entry of `cells`.
 */
export function splitPlain(
  start: usize,
  end: usize,
  most: usize,
  delimiter: i32,
  columns: usize,
  cells: usize,
  lines: usize,
  widths: usize,
): usize {
  const bytes = columns << 2;
  let records: usize = 0;
  let entry = cells;
  for (let at = start; records < most && columns > 1; ) {
    const whole = listCellEnds(at, end, delimiter) / columns;
    // If each of these records ends in a line feed, none then has another within it.
    if (whole == 0 || lineFeeds != whole) break;
    const last = CELL_ENDS + whole * bytes - 4;
    for (let ends = CELL_ENDS + bytes - 4; ends <= last; ends += bytes) {
      const next = <usize>load<u32>(ends);
      if (load<u8>(next - 1) != LF || next - load<u32>(ends - 4) == 1) return records;
    }
    for (let ends = CELL_ENDS; ends < last && records < most; ends += bytes, entry += bytes + 4) {
      store<u32>(entry, at);
      for (let copied: usize = 0; copied < bytes; copied += 16) v128.store(entry + copied, v128.load(ends + copied), 4);
      at = load<u32>(ends + bytes - 4);
      store<u32>(lines + (records << 2), records);
      store<u32>(widths + (records++ << 2), columns);
    }
  }
  return records;
}
