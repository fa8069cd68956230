// Splits delimited text into cells, parses plain numbers and ISO times, and gives each distinct text a code.
//
// A record's entry in `cells` is `columns + 1` addresses: where each cell starts, and one past where the last ends.

import { isDigit } from "./bytes.as";
import { parseFraction } from "./fractions.as";

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const APOSTROPHE = 39;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const COLON = 58;
const LETTER_T = 84;
const LETTER_Z = 90;
// As UTF-8, with the first byte lowest.
const NO_BREAK_SPACE = 0xa0c2;
const NARROW_NO_BREAK_SPACE = 0xaf80e2;

let cells: usize = 0;
let columns: usize = 0;
let delimiter = 0;

/** Where the first record that `split` did not finish starts. */
export let resumeAt: usize = 0;
/** The line ends that `split` passed. */
export let linesPassed = 0;
/** The most cells that one of its records had. */
export let widest: usize = 0;

export function bind(cellsAt: usize, columnCount: usize, delimiterByte: i32): void {
  cells = cellsAt;
  columns = columnCount;
  delimiter = delimiterByte;
}

/** Fixed-width exports pad with zeros. */
function isBlank(at: usize): bool {
  const byte = <i32>load<u8>(at);
  return byte == SPACE || byte == TAB || byte == 0;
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

function marksAmong16(at: usize, delimiters: v128): u64 {
  const block = v128.load(at);
  const breaks = v128.or(i8x16.eq(block, i8x16.splat(<i8>LF)), i8x16.eq(block, i8x16.splat(<i8>CR)));
  const marks = v128.or(i8x16.eq(block, delimiters), i8x16.eq(block, i8x16.splat(<i8>QUOTE)));
  return <u64>(<u32>i8x16.bitmask(v128.or(breaks, marks)));
}

/** A bit for each of 64 bytes, set where it is a delimiter, a quote or a line end. */
function marksAt(at: usize, delimiters: v128): u64 {
  const low = inline.always(marksAmong16(at, delimiters)) | (inline.always(marksAmong16(at + 16, delimiters)) << 16);
  const high =
    inline.always(marksAmong16(at + 32, delimiters)) | (inline.always(marksAmong16(at + 48, delimiters)) << 16);
  return low | (high << 32);
}

/**
 * Splits whole records, at most `most`, and returns how many. Empty lines are passed over. For each record, `lines`
 * gets the line ends before it, and `widths` its cell count up to the last cell that has text.
 * The byte at `end` must be a line feed.
 */
export function split(start: usize, end: usize, most: usize, lines: usize, widths: usize): usize {
  const delimiters = i8x16.splat(<i8>delimiter);
  const table = cells;
  const count = columns;
  let records: usize = 0;
  let at = start;
  let passed = 0;
  // The marks that are still to come in the 64 bytes from `block` on.
  let block = at - 64;
  let marks: u64 = 0;
  resumeAt = at;
  linesPassed = passed;
  widest = 0;
  while (records < most) {
    const entry = table + ((records * (count + 1)) << 2);
    let column: usize = 0;
    let width: usize = 0;
    let cell = at;
    let byte = 0;
    store<u32>(entry, at);
    store<i32>(lines + (records << 2), passed);
    do {
      while (marks == 0) {
        block += 64;
        marks = inline.always(marksAt(block, delimiters));
      }
      at = block + <usize>ctz(marks);
      marks &= marks - 1;
      if (at >= end) return records;
      byte = load<u8>(at);
      if (byte == QUOTE) {
        // A quote opens a quoted cell only at the cell's start: 5" is five inches.
        if (at != cell && skipBlanks(cell, at) != at) continue;
        for (at++; at < end; at++) {
          if (load<u8>(at) != QUOTE) passed += <i32>endsLine(at);
          else if (load<u8>(at, 1) == QUOTE) at++;
          else break;
        }
        if (at >= end) return records;
        if (at - block < 63) marks &= ~(<u64>1) << (<u64>(at - block));
        else {
          block = at - 63;
          marks = 0;
        }
        continue;
      }
      column++;
      if (at > cell) width = column;
      cell = ++at;
      if (column <= count) store<u32>(entry + (column << 2), at);
    } while (byte != LF && byte != CR);

    if (byte == CR && at == end) return records;
    while (++column <= count) store<u32>(entry + (column << 2), at);
    if (byte == CR && load<u8>(at) == LF) {
      // The line feed is the next mark, or else the first byte of the next block.
      if (marks == 0) block++;
      marks &= marks - 1;
      at++;
    }
    resumeAt = at;
    linesPassed = ++passed;
    store<u32>(widths + (records << 2), width);
    if (width > widest) widest = width;
    if (width > 0) records++;
  }
  return records;
}

/** Whether the text that `countLines` last saw has a quote. */
export let sawQuote = false;

function sumOfBytes(counts: v128): i32 {
  const fours = i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(counts));
  const twos = i32x4.add(fours, i32x4.shuffle(fours, fours, 2, 3, 0, 1));
  return i32x4.extract_lane(twos, 0) + i32x4.extract_lane(twos, 1);
}

/** The line ends in a text, where a CR that ends it counts as one. The 17 bytes from `end` on must be zeros. */
export function countLines(start: usize, end: usize): i32 {
  const feed = i8x16.splat(<i8>LF);
  let quotes = i8x16.splat(0);
  let count = 0;
  for (let at = start; at < end; ) {
    // Each lane counts in 8 bits, so the lanes are summed every 255 steps.
    let counts = i8x16.splat(0);
    for (const stop = min(end, at + 255 * 16); at < stop; at += 16) {
      const block = v128.load(at);
      const loneReturns = v128.andnot(i8x16.eq(block, i8x16.splat(<i8>CR)), i8x16.eq(v128.load(at, 1), feed));
      counts = i8x16.sub(counts, v128.or(i8x16.eq(block, feed), loneReturns));
      quotes = v128.or(quotes, i8x16.eq(block, i8x16.splat(<i8>QUOTE)));
    }
    count += sumOfBytes(counts);
  }
  sawQuote = v128.any_true(quotes);
  return count;
}

/** The text of the cell that `locate` last found, without its blanks and outer quotes. */
let textStart: usize = 0;
let textEnd: usize = 0;

/** Returns whether the cell is quoted. */
function locate(record: usize, column: usize): bool {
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

/** `locate`, with the text's start and end written to `out`, which JavaScript reads far faster than a global. */
export function locateText(record: usize, column: usize, out: usize): bool {
  const isQuoted = locate(record, column);
  store<u32>(out, textStart);
  store<u32>(out, textEnd, 4);
  return isQuoted;
}

const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
]);

function startsGroupOfThree(at: usize, end: usize): bool {
  return at + 3 <= end && isDigit(at) && isDigit(at + 1) && isDigit(at + 2) && (at + 3 == end || !isDigit(at + 3));
}

/** The bytes of a mark that separates thousands, or 0. All but a point or a comma can be nothing else. */
function separatorLength(at: usize, separator: u32): usize {
  const byte = <u32>load<u8>(at);
  if (byte == separator || byte == SPACE || byte == APOSTROPHE) return 1;
  if (load<u16>(at) == NO_BREAK_SPACE) return 2;
  return (load<u32>(at) & 0xffffff) == NARROW_NO_BREAK_SPACE ? 3 : 0;
}

/** Digits and marks as a number, by one division, which rounds correctly (Clinger). Infinity for anything else. */
function parseDigits(start: usize, end: usize, mark: u32, separator: u32): f64 {
  let digits: u64 = 0;
  let point: usize = 0;
  let skipped: usize = 0;
  let grouping: u32 = 0;
  for (let at = start; at < end; at++) {
    const digit = <u32>load<u8>(at) - ZERO;
    if (digit < 10) digits = digits * 10 + digit;
    else if (point != 0) return Infinity;
    else if (digit + ZERO == mark) point = at;
    else {
      const length = separatorLength(at, separator);
      if (length == 0 || !startsGroupOfThree(at + length, end)) return Infinity;
      if (skipped == 0 ? at == start || at > start + 3 || load<u8>(start) == ZERO : digit != grouping) return Infinity;
      grouping = digit;
      skipped += length;
      at += length - 1;
    }
  }
  const count = end - start - skipped - <usize>(point != 0);
  if (count == 0 || count > 19 || (point != 0 && digits > (<u64>1) << 53)) return Infinity;
  if (point == end - 1 && mark != POINT) return Infinity;
  return <f64>digits / (point == 0 ? 1 : load<f64>(POWERS_OF_TEN + ((end - point - 1) << 3)));
}

/** A text of this length or less has no more digits than a double holds, if it has a decimal mark. */
const LONGEST_EXACT: usize = 16;

function parsePlain(start: usize, end: usize, mark: u32, separator: u32): f64 {
  const negative = load<u8>(start) == MINUS;
  const fraction = end - start > LONGEST_EXACT ? parseFraction(start + <usize>negative, end, mark) : Infinity;
  if (fraction != Infinity) return negative ? -fraction : fraction;
  const digits = parseDigits(start + <usize>negative, end, mark, separator);
  return negative && digits != Infinity ? -digits : digits;
}

/** A one in each byte of a word. */
const BYTES: u64 = ((<u64>0x01010101) << 32) | 0x01010101;

/** The commonest numbers, all at once: up to 8 bytes of digits, with at most one mark between them. -1 for any other. */
function parseShort(start: usize, length: usize, mark: u32): f64 {
  if (length - 1 > 7) return -1;
  // The last byte goes to the top of the word, and each digit becomes its value.
  let word = (load<u64>(start) ^ (BYTES * ZERO)) << (64 - ((<u64>length) << 3));
  const others = ((word + BYTES * 0x76) | word) & (BYTES * 0x80);
  let decimals: usize = 0;
  if (others != 0) {
    const bit = ctz(others) - 7;
    decimals = 7 - <usize>(bit >> 3);
    if ((others & (others - 1)) != 0 || <u32>((word >> bit) & 0xff) != (mark ^ ZERO)) return -1;
    if (decimals == 0 || decimals == length - 1) return -1;
    const before = ((<u64>1) << bit) - 1;
    word = (word & ~((before << 8) | 0xff)) | ((word & before) << 8);
  }
  // Neighbouring digits are joined into pairs, then fours, then all eight.
  word = (word * 10 + (word >> 8)) & (((<u64>0x00ff00ff) << 32) | 0x00ff00ff);
  word = (word * 100 + (word >> 16)) & (((<u64>0xffff) << 32) | 0xffff);
  return <f64>(<i32>(word * 10000 + (word >> 32))) / load<f64>(POWERS_OF_TEN + (decimals << 3));
}

/** A column as doubles: NaN for an empty cell, Infinity for one that needs a closer look. */
export function numbers(records: usize, column: usize, mark: u32, separator: u32, out: usize): void {
  const stride = (columns + 1) << 2;
  for (let record: usize = 0, entry = cells + (column << 2); record < records; record++, entry += stride) {
    const start = <usize>load<u32>(entry);
    let value = inline.always(parseShort(start, <usize>load<u32>(entry, 4) - 1 - start, mark));
    if (value < 0 && record > 0 && repeats(entry, entry - stride)) value = load<f64>(out + ((record - 1) << 3));
    else if (value < 0) {
      locate(record, column);
      value = textStart == textEnd ? NaN : parsePlain(textStart, textEnd, mark, separator);
    }
    store<f64>(out + (record << 3), value);
  }
}

/** Too large for any part of a time, unless both are digits. */
function twoDigits(at: usize): i32 {
  const tens = <u32>load<u8>(at) - ZERO;
  const ones = <u32>load<u8>(at, 1) - ZERO;
  return max(tens, ones) < 10 ? tens * 10 + ones : 10000;
}

const NO_DAY = -1 << 30;

/** Days from 1970 to a yyyy-mm-dd, by Hinnant's days_from_civil. */
function parseDay(at: usize): i32 {
  const year = twoDigits(at) * 100 + twoDigits(at + 2);
  const month = twoDigits(at + 5);
  const day = twoDigits(at + 8);
  if (load<u8>(at, 4) != MINUS || load<u8>(at, 7) != MINUS) return NO_DAY;
  if (year < 1 || year > 9999 || month < 1 || month > 12) return NO_DAY;
  const isLeap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  if (day < 1 || day > (month == 2 ? 28 + <i32>isLeap : 30 + ((month + (month >> 3)) & 1))) return NO_DAY;
  const marchYear = year - <i32>(month < 3);
  const dayOfYear = (153 * ((month + 9) % 12) + 2) / 5 + day - 1;
  return marchYear * 365 + marchYear / 4 - marchYear / 100 + marchYear / 400 + dayOfYear - 719468;
}

function isSameDay(a: usize, b: usize): bool {
  return load<u64>(a) == load<u64>(b) && load<u16>(a, 8) == load<u16>(b, 8);
}

/** "00:00:00", and what makes each byte overflow that differs from it by more than a time of day's can. */
const MIDNIGHT: u64 = ((<u64>0x30303a30) << 32) | 0x303a3030;
const HEADROOM: u64 = ((<u64>0x767a7f76) << 32) | 0x7a7f767d;

/** The seconds of an hh:mm:ss; -1 for anything else. */
function parseClock(at: usize): i32 {
  const word = load<u64>(at) ^ MIDNIGHT;
  if ((((word + HEADROOM) | word) & (BYTES * 0x80)) != 0) return -1;
  const pairs = word * 10 + (word >> 8);
  const hour = <i32>(pairs & 0xff);
  if (hour > 23) return -1;
  return hour * 3600 + <i32>((pairs >> 24) & 0xff) * 60 + <i32>((pairs >> 48) & 0xff);
}

/** The instant of a day and the Thh:mm:ss, fraction and offset that follow it, where a space may stand for the T; or NaN. */
function parseInstant(day: i32, start: usize, end: usize, isUtc: bool): f64 {
  const seconds = parseClock(start + 1);
  if (seconds < 0 || (load<u8>(start) != LETTER_T && load<u8>(start) != SPACE)) return NaN;
  let at = start + 9;
  let nanoseconds = 0;
  if (at + 1 < end && load<u8>(at) == POINT && isDigit(at + 1)) {
    at++;
    for (let place = 100000000; at < end && isDigit(at); at++, place /= 10) {
      nanoseconds += (<i32>load<u8>(at) - ZERO) * place;
    }
  }
  let ahead = 0;
  const sign = <i32>load<u8>(at);
  if (at + 6 == end && (sign == PLUS || sign == MINUS) && load<u8>(at, 3) == COLON) {
    if (twoDigits(at + 1) > 14 || twoDigits(at + 4) > 59) return NaN;
    ahead = (twoDigits(at + 1) * 60 + twoDigits(at + 4)) * (sign == PLUS ? 1 : -1);
  } else if (at == end ? !isUtc : at + 1 != end || sign != LETTER_Z) return NaN;
  const whole = (<f64>day * 86400 + <f64>(seconds - ahead * 60)) * 1000;
  return nanoseconds == 0 ? whole : whole + <f64>((nanoseconds + 500) / 1000) / 1000;
}

/**
 * A column of ISO 8601 times as milliseconds since 1970, with NaN for a cell that needs a closer look, as one without
 * an offset does unless `isUtc`. Returns how many do.
 */
export function instants(records: usize, column: usize, isUtc: bool, out: usize): i32 {
  let open = 0;
  let day = NO_DAY;
  let dayAt: usize = 0;
  const stride = (columns + 1) << 2;
  const end = out + (records << 3);
  for (let to = out; to < end; ) {
    const record = (to - out) >> 3;
    locate(record, column);
    const start = textStart;
    let time: f64 = NaN;
    if (textEnd - start >= 19) {
      if (dayAt == 0 || !isSameDay(start, dayAt)) {
        day = parseDay(start);
        dayAt = start;
      }
      if (day != NO_DAY) time = parseInstant(day, start + 10, textEnd, isUtc);
    }
    store<f64>(to, time);
    to += 8;
    if (isNaN(time)) open++;
    else if (textEnd - start <= 20)
      to = restOfDay(start, textEnd - start, day, cells + (column << 2) + (record + 1) * stride, to, end);
  }
  return open;
}

/**
 * Goes on from a time of whole seconds in UTC, at `model`, through the cells that differ from it in their hh:mm:ss alone.
 * Returns where the next result goes. It takes a fifth off the time to read a long CSV.
 */
function restOfDay(model: usize, length: usize, day: i32, firstEntry: usize, out: usize, end: usize): usize {
  const stride = (columns + 1) << 2;
  const head = load<u64>(model);
  const tail = load<u32>(model, 7);
  // Masks the byte at which the model has its Z, if it has one.
  const zone = length == 20 ? 0xff : 0;
  const midnight = <f64>day * 86400000;
  let to = out;
  for (let entry = firstEntry; to < end; to += 8, entry += stride) {
    const start = <usize>load<u32>(entry);
    if (<usize>load<u32>(entry, 4) - start != length + 1 || load<u64>(start) != head) break;
    if (((load<u32>(start, 7) ^ tail) | ((load<u8>(start, 19) ^ LETTER_Z) & zone)) != 0) break;
    const seconds = inline.always(parseClock(start + 11));
    if (seconds < 0) break;
    store<f64>(to, midnight + <f64>(seconds * 1000));
  }
  return to;
}

// The dictionary: an open-addressed table of codes plus one; for each code its text's address, length and slot; and
// a pool of the texts, each zero-padded to whole words.
let slots: usize = 0;
let slotMask: usize = 0;
let mostSlots: usize = 0;
let entries: usize = 0;
let pool: usize = 0;
export let entryCount: usize = 0;
export let poolEnd: usize = 0;

export function bindDictionary(slotsAt: usize, slotCount: usize, entriesAt: usize, poolAt: usize): void {
  slots = slotsAt;
  mostSlots = slotCount;
  // Only a part of the table is used until it fills, since every page that is touched has to be faulted in.
  slotMask = min<usize>(slotCount, 1 << 12) - 1;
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
  let at: usize = 0;
  for (; at + 16 <= length; at += 16) {
    if (v128.any_true(v128.xor(v128.load(known + at), v128.load(start + at)))) return false;
  }
  for (; at < length; at += 8) {
    if (load<u64>(known + at) != wordAt(start + at, length - at)) return false;
  }
  return true;
}

function firstSlotOf(start: usize, length: usize): usize {
  let hash = <u64>length;
  for (let at: usize = 0; at < length; at += 8) {
    hash = (rotl(hash, 29) ^ wordAt(start + at, length - at)) * (((<u64>0x9e3779b9) << 32) | 0x7f4a7c15);
  }
  return <usize>(hash >> 40) & slotMask;
}

/** Doubles the part of the table that is used. */
function grow(): void {
  memory.fill(slots, 0, (slotMask + 1) << 2);
  slotMask = 2 * slotMask + 1;
  for (let code: usize = 0, entry = entries; code < entryCount; code++, entry += 12) {
    let slot = firstSlotOf(load<u32>(entry), load<u32>(entry, 4));
    while (load<u32>(slots + (slot << 2)) != 0) slot = (slot + 1) & slotMask;
    store<u32>(slots + (slot << 2), code + 1);
    store<u32>(entry, slot, 8);
  }
}

function codeOf(start: usize, length: usize): usize {
  if (entryCount << 2 > slotMask && slotMask + 1 < mostSlots) grow();
  let slot = firstSlotOf(start, length);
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

/** Whether two cells, given by their entries, are short and have the same bytes. */
function repeats(entry: usize, earlier: usize): bool {
  const start = load<u32>(entry);
  const other = load<u32>(earlier);
  const length = load<u32>(entry, 4) - start;
  if (length > 32 || length != load<u32>(earlier, 4) - other) return false;
  const differing = i8x16.bitmask(i8x16.ne(v128.load(start), v128.load(other)));
  return ctz(differing | (i8x16.bitmask(i8x16.ne(v128.load(start, 16), v128.load(other, 16))) << 16)) >= <i32>length;
}

/** A column as dictionary codes. A quoted text with quotes inside keeps its outer ones, for the caller to undo. */
export function codes(records: usize, column: usize, out: usize): void {
  const stride = (columns + 1) << 2;
  let code: usize = 0;
  let entry = cells + (column << 2);
  for (let record: usize = 0; record < records; ) {
    const keepsQuotes = <usize>(inline.always(locate(record, column)) && hasQuote(textStart, textEnd));
    const start = textStart - keepsQuotes;
    const length = textEnd + keepsQuotes - start;
    // Rows in order of time name the same series in the same order again and again, so the next code is a good guess.
    if (code + 1 < entryCount && matches(code + 1, start, length)) code++;
    else if (record == 0 || !matches(code, start, length)) code = codeOf(start, length);

    // Rows in order of series repeat the cell, byte for byte.
    const cell = load<u32>(entry);
    const size = load<u32>(entry, 4) - cell;
    const low = v128.load(cell);
    const high = v128.load(cell, 16);
    for (let isSame = true; isSame; ) {
      store<u32>(out + (record << 2), code);
      entry += stride;
      if (++record == records || size > 32) break;
      const next = load<u32>(entry);
      let differing = i8x16.bitmask(i8x16.ne(v128.load(next), low));
      if (size > 16) differing |= i8x16.bitmask(i8x16.ne(v128.load(next, 16), high)) << 16;
      isSame = load<u32>(entry, 4) - next == size && ctz(differing) >= <i32>size;
    }
  }
}

function hasQuote(start: usize, end: usize): bool {
  for (let at = start; at < end; at++) if (load<u8>(at) == QUOTE) return true;
  return false;
}
