// Splits delimited text into cells, parses plain numbers, and gives each distinct text a code.
//
// A record's entry in `cells` is `columns + 1` addresses: where each cell starts, and one past where the last ends.

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;

let cells: usize = 0;
let columns: usize = 0;
let delimiter = 0;

/** Where the first record that `split` did not finish starts. */
export let resumeAt: usize = 0;
/** The line ends that `split` passed. */
export let linesPassed = 0;

export function bind(cellsAt: usize, columnCount: usize, delimiterByte: i32): void {
  cells = cellsAt;
  columns = columnCount;
  delimiter = delimiterByte;
}

function isBlank(at: usize): bool {
  const byte = <i32>load<u8>(at);
  return byte == SPACE || byte == TAB;
}

function skipBlanks(from: usize, end: usize): usize {
  let at = from;
  while (at < end && isBlank(at)) at++;
  return at;
}

function endsLine(at: usize): bool {
  const byte = <i32>load<u8>(at);
  return byte == LF || (byte == CR && load<u8>(at, 1) != LF);
}

/**
 * Splits whole records, at most `most`, and returns how many. Empty lines are passed over. For each record, `lines`
 * gets the line ends before it, and `widths` its cell count up to the last cell that has text.
 * The byte at `end` must be a line feed.
 */
export function split(start: usize, end: usize, most: usize, lines: usize, widths: usize): usize {
  const delimiters = i8x16.splat(<i8>delimiter);
  let at = start;
  let passed = 0;
  let records: usize = 0;
  resumeAt = start;
  linesPassed = 0;
  while (records < most) {
    const entry = cells + ((records * (columns + 1)) << 2);
    let column: usize = 0;
    let width: usize = 0;
    let cell = at;
    let byte = 0;
    store<u32>(entry, at);
    store<i32>(lines + (records << 2), passed);
    do {
      const block = v128.load(at);
      const breaks = v128.or(i8x16.eq(block, i8x16.splat(<i8>LF)), i8x16.eq(block, i8x16.splat(<i8>CR)));
      const marks = v128.or(i8x16.eq(block, delimiters), i8x16.eq(block, i8x16.splat(<i8>QUOTE)));
      const found = i8x16.bitmask(v128.or(breaks, marks));
      if (found == 0) {
        at += 16;
        continue;
      }
      at += ctz(found);
      if (at >= end) return records;
      byte = load<u8>(at);
      if (byte == QUOTE) {
        // A quote opens a quoted cell only at the cell's start: 5" is five inches.
        if (skipBlanks(cell, at) == at) {
          for (at++; at < end; at++) {
            if (load<u8>(at) != QUOTE) passed += <i32>endsLine(at);
            else if (load<u8>(at, 1) == QUOTE) at++;
            else break;
          }
          if (at >= end) return records;
        }
        at++;
        continue;
      }
      column++;
      if (at > cell) width = column;
      cell = ++at;
      if (column <= columns) store<u32>(entry + (column << 2), at);
    } while (byte != LF && byte != CR);

    if (byte == CR && at == end) return records;
    while (++column <= columns) store<u32>(entry + (column << 2), at);
    if (byte == CR && load<u8>(at) == LF) at++;
    resumeAt = at;
    linesPassed = ++passed;
    store<u32>(widths + (records << 2), width);
    if (width > 0) records++;
  }
  return records;
}

/** The text of the cell that `locate` last found, without its blanks and outer quotes. */
export let textStart: usize = 0;
export let textEnd: usize = 0;

/** Returns whether the cell is quoted. */
export function locate(record: usize, column: usize): bool {
  const entry = cells + ((record * (columns + 1) + column) << 2);
  let start = <usize>load<u32>(entry);
  let end = max(start, <usize>load<u32>(entry, 4) - 1);
  let isQuoted = false;
  if (min<i32>(load<u8>(start), load<u8>(end - 1)) <= QUOTE) {
    start = skipBlanks(start, end);
    while (end > start && isBlank(end - 1)) end--;
    isQuoted = end - start >= 2 && load<u8>(start) == QUOTE && load<u8>(end - 1) == QUOTE;
  }
  textStart = start + <usize>isQuoted;
  textEnd = end - <usize>isQuoted;
  return isQuoted;
}

const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
]);

/** Digits with a sign and a point, where one division rounds correctly (Clinger). Infinity for anything else. */
function parsePlain(start: usize, end: usize): f64 {
  const negative = load<u8>(start) == 45;
  let digits: u64 = 0;
  let point: usize = 0;
  const first = start + <usize>negative;
  for (let at = first; at < end; at++) {
    const digit = <u32>load<u8>(at) - 48;
    if (digit < 10) digits = digits * 10 + digit;
    else if (digit == <u32>-2 && point == 0) point = at;
    else return Infinity;
  }
  const count = end - first - <usize>(point != 0);
  if (count == 0 || count > 19 || (point != 0 && digits > (<u64>1) << 53)) return Infinity;
  const value = point == 0 ? <f64>digits : <f64>digits / load<f64>(POWERS_OF_TEN + ((end - point - 1) << 3));
  return negative ? -value : value;
}

/** A column as doubles: NaN for an empty cell, Infinity for one that needs a closer look. */
export function numbers(records: usize, column: usize, out: usize): void {
  for (let record: usize = 0; record < records; record++) {
    locate(record, column);
    store<f64>(out + (record << 3), textStart == textEnd ? NaN : parsePlain(textStart, textEnd));
  }
}

// The dictionary: an open-addressed table of codes plus one; for each code its text's address, length and slot; and
// a pool of the texts, each zero-padded to whole words.
let slots: usize = 0;
let slotMask: usize = 0;
let entries: usize = 0;
let pool: usize = 0;
export let entryCount: usize = 0;
export let poolEnd: usize = 0;

export function bindDictionary(slotsAt: usize, slotCount: usize, entriesAt: usize, poolAt: usize): void {
  slots = slotsAt;
  slotMask = slotCount - 1;
  entries = entriesAt;
  pool = poolAt;
  poolEnd = poolAt;
}

export function clearDictionary(): void {
  for (let code: usize = 0; code < entryCount; code++) store<u32>(slots + (load<u32>(entries + code * 12, 8) << 2), 0);
  entryCount = 0;
  poolEnd = pool;
}

/** The next 8 bytes, with zeros in place of any past the `left` that remain. */
function wordAt(at: usize, left: usize): u64 {
  return left >= 8 ? load<u64>(at) : load<u64>(at) & (((<u64>1) << ((<u64>left) << 3)) - 1);
}

function matches(code: usize, start: usize, length: usize): bool {
  const entry = entries + code * 12;
  if (load<u32>(entry, 4) != length) return false;
  const known = <usize>load<u32>(entry);
  for (let at: usize = 0; at < length; at += 8) {
    if (load<u64>(known + at) != wordAt(start + at, length - at)) return false;
  }
  return true;
}

function codeOf(start: usize, length: usize): usize {
  let hash = <u64>length;
  for (let at: usize = 0; at < length; at += 8) {
    hash = (rotl(hash, 29) ^ wordAt(start + at, length - at)) * (((<u64>0x9e3779b9) << 32) | 0x7f4a7c15);
  }
  let slot = <usize>(hash >> 40) & slotMask;
  for (let taken = load<u32>(slots + (slot << 2)); taken != 0; taken = load<u32>(slots + (slot << 2))) {
    if (matches(taken - 1, start, length)) return taken - 1;
    slot = (slot + 1) & slotMask;
  }
  const entry = entries + entryCount * 12;
  store<u32>(entry, poolEnd);
  store<u32>(entry, length, 4);
  store<u32>(entry, slot, 8);
  for (let at: usize = 0; at < length; at += 8, poolEnd += 8) store<u64>(poolEnd, wordAt(start + at, length - at));
  store<u32>(slots + (slot << 2), ++entryCount);
  return entryCount - 1;
}

/** A column as dictionary codes. A quoted text with quotes inside keeps its outer ones, for the caller to undo. */
export function codes(records: usize, column: usize, out: usize): void {
  let code: usize = 0;
  for (let record: usize = 0; record < records; record++) {
    const keepsQuotes = <usize>(locate(record, column) && hasQuote(textStart, textEnd));
    const start = textStart - keepsQuotes;
    const length = textEnd + keepsQuotes - start;
    if (record == 0 || !matches(code, start, length)) code = codeOf(start, length);
    store<u32>(out + (record << 2), code);
  }
}

function hasQuote(start: usize, end: usize): bool {
  for (let at = start; at < end; at++) if (load<u8>(at) == QUOTE) return true;
  return false;
}
