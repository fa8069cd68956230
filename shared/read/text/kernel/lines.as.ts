// Takes the values out of lines of JSON or line protocol. What is left of a line is its skeleton, with a placeholder
// for each value; the lines of a file have few different skeletons.
//
// A span is two addresses, as a record of one column is in `delimited.as.ts`: a text's start, and one past its end.

import { bitsAmong32, isDigit } from "./bytes.as";

export { bind, bindDictionary, clearDictionary, codes, entryCount, instants, numbers, poolEnd } from "./delimited.as";

const TEXT_PLACEHOLDER = 1;
const NUMBER_PLACEHOLDER = 2;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const COLON = 58;
const EQUALS = 61;
const OPEN_LIST = 91;
const BACKSLASH = 92;
const CLOSE_LIST = 93;
const LETTER_E = 101;
const BAR = 124;

/** The kinds of line that `scan` takes. In the first, texts stay in the skeleton. */
const JSON_NUMBERS = 0;
const LINE_PROTOCOL = 2;
const EXPOSITION = 3;

/** Where the next skeleton byte and the next value's span go, and how far the line has been copied. */
let skeleton: usize = 0;
let span: usize = 0;
let copied: usize = 0;

/** May write 15 bytes too many, which the next write covers. */
function copyUpTo(end: usize): void {
  for (let at = copied; at < end; at += 16) v128.store(skeleton + at - copied, v128.load(at));
  skeleton += end - copied;
}

/** Replaces a value by a placeholder. The `margin` on each side of it, a text's quotes, goes too. */
function takeOut(start: usize, end: usize, margin: usize, placeholder: i32): void {
  copyUpTo(start - margin);
  store<u8>(skeleton++, placeholder);
  store<u32>(span, start);
  store<u32>(span, end + 1, 4);
  span += 8;
  copied = end + margin;
}

function skipDigits(from: usize): usize {
  let at = from - 16;
  let others = 0;
  while (others == 0) {
    at += 16;
    others = i8x16.bitmask(i8x16.gt_u(i8x16.sub(v128.load(at), i8x16.splat(<i8>ZERO)), i8x16.splat(9)));
  }
  return at + ctz(others);
}

/** The end of the longest JSON number that starts here, which is the start if none does. */
function numberEnd(start: usize): usize {
  let at = start + <usize>(load<u8>(start) == MINUS);
  if (!isDigit(at)) return start;
  at = load<u8>(at) == ZERO ? at + 1 : skipDigits(at);
  if (load<u8>(at) == POINT && isDigit(at + 1)) at = skipDigits(at + 1);
  if ((load<u8>(at) | 32) != LETTER_E) return at;
  const digits = at + 1 + <usize>(load<u8>(at, 1) == PLUS || load<u8>(at, 1) == MINUS);
  return isDigit(digits) ? skipDigits(digits) : at;
}

/** Whether the text that `closingQuote` last passed is ASCII with no escapes. */
let isPlain = false;

/** At or past `end`, if there is none. */
function closingQuote(from: usize, end: usize): usize {
  let at = from;
  isPlain = true;
  while (at < end) {
    const block = v128.load(at);
    const marks = v128.or(i8x16.eq(block, i8x16.splat(<i8>QUOTE)), i8x16.eq(block, i8x16.splat(<i8>BACKSLASH)));
    // The mask is of the top bits, so it has the bytes that are not ASCII too.
    const found = i8x16.bitmask(v128.or(marks, block));
    at += found == 0 ? 16 : ctz(found);
    if (found == 0) continue;
    if (load<u8>(at) == QUOTE) break;
    isPlain = false;
    at += 1 + <usize>(load<u8>(at) == BACKSLASH);
  }
  return at;
}

/** Takes the values of objects' fields. False for a list of numbers or objects: it may hold any number of points. */
function scanJson(start: usize, end: usize, takesTexts: bool): bool {
  let previous = 0;
  let lists = 0;
  for (let at = start; at < end; ) {
    const byte = <i32>load<u8>(at);
    let next = at + 1;
    if (byte == QUOTE) {
      const close = closingQuote(next, end);
      if (close >= end) return false;
      if (takesTexts && previous == COLON && isPlain) takeOut(next, close, 1, TEXT_PLACEHOLDER);
      next = close + 1;
    } else if (byte == OPEN_LIST) lists++;
    else if (byte == CLOSE_LIST) lists--;
    else if (lists > 0 && (byte == COLON || isDigit(at))) return false;
    else if (previous == COLON && byte != SPACE) {
      const stop = numberEnd(at);
      if (stop > at) takeOut(at, stop, 0, NUMBER_PLACEHOLDER);
      next = max(next, stop);
    }
    if (byte != SPACE) previous = byte;
    at = next;
  }
  return true;
}

/** Each bit becomes whether an odd number of bits is set up to it. Of a line's quotes, that gives its texts. */
function runningParity(bits: u32): u32 {
  let parity = bits ^ (bits << 1);
  parity ^= parity << 2;
  parity ^= parity << 4;
  parity ^= parity << 8;
  return parity ^ (parity << 16);
}

/**
 * Does what `scanJson` does when the texts stay, but stops only at the colons outside them, which halves the time
 * to read Metric Streams. A line with an escape or a list is left to `scanJson`.
 */
function scanJsonNumbers(start: usize, end: usize): bool {
  const firstSkeleton = skeleton;
  const firstSpan = span;
  let texts: u32 = 0;
  for (let at = start; at < end; at += 32) {
    const low = v128.load(at);
    const high = v128.load(at, 16);
    const inLine: u32 = end - at >= 32 ? u32.MAX_VALUE : (1 << (<u32>(end - at))) - 1;
    if (((bitsAmong32(low, high, BACKSLASH) | bitsAmong32(low, high, OPEN_LIST)) & inLine) != 0) {
      skeleton = firstSkeleton;
      span = firstSpan;
      copied = start;
      return scanJson(start, end, false);
    }
    // A text that was open at the end of the last block goes on in this one.
    texts = runningParity((bitsAmong32(low, high, QUOTE) & inLine) ^ (texts >> 31));
    for (let colons = bitsAmong32(low, high, COLON) & ~texts & inLine; colons != 0; colons &= colons - 1) {
      let value = at + ctz(colons) + 1;
      while (load<u8>(value) == SPACE) value++;
      const stop = numberEnd(value);
      if (stop > value) takeOut(value, stop, 0, NUMBER_PLACEHOLDER);
    }
  }
  return texts >> 31 == 0;
}

/** Takes the numbers that follow the tags: fields' values, and the time. They count as text, as in CSV. */
function scanLineProtocol(start: usize, end: usize): bool {
  let at = start;
  while (at < end && load<u8>(at) != SPACE) {
    const block = v128.load(at);
    const marks = v128.or(i8x16.eq(block, i8x16.splat(<i8>SPACE)), i8x16.eq(block, i8x16.splat(<i8>BACKSLASH)));
    at += load<u8>(at) == BACKSLASH ? 2 : ctz(i8x16.bitmask(marks) | 0x10000);
  }
  return scanFields(at + 1, end);
}

/** Takes the numbers that follow a space or an equals sign, outside quotes. */
function scanFields(start: usize, end: usize): bool {
  for (let at = start; at < end; ) {
    const byte = <i32>load<u8>(at++);
    if (byte == BACKSLASH) at++;
    else if (byte == QUOTE) at = closingQuote(at, end) + 1;
    else if (byte == EQUALS || byte == SPACE) {
      const stop = numberEnd(at);
      if (stop > at) takeOut(at, stop, 0, TEXT_PLACEHOLDER);
      at = stop;
    }
  }
  return true;
}

/** Where the first line that `scan` did not take starts. */
export let resumeAt: usize = 0;

/**
 * Takes whole lines, at most `most` and no more once it is past `enough`, and returns how many. For each, `lines` gets
 * its start, its end and the number of its first value, and `skeletonSpans` its skeleton's span. A line that
 * is over `longest` or has control codes gets an empty skeleton. The byte at `end` must be a line feed.
 */
export function scan(
  syntax: i32,
  start: usize,
  end: usize,
  most: usize,
  enough: usize,
  longest: usize,
  lines: usize,
  spans: usize,
  skeletons: usize,
  skeletonSpans: usize,
): usize {
  skeleton = skeletons;
  span = spans;
  resumeAt = start;
  let count: usize = 0;
  for (; count < most && resumeAt < enough; count++) {
    const from = resumeAt;
    let at = from;
    let isRegular = true;
    while (true) {
      const controls = i8x16.bitmask(i8x16.lt_u(v128.load(at), i8x16.splat(<i8>SPACE)));
      at += controls == 0 ? 16 : ctz(controls);
      if (controls == 0) continue;
      if (load<u8>(at) == LF || load<u8>(at) == CR) break;
      isRegular = false;
      at++;
    }
    // A CR at the very end waits for the LF that may follow.
    const isCarriage = load<u8>(at) == CR;
    if (at + <usize>isCarriage >= end) break;
    resumeAt = at + 1 + <usize>(isCarriage && load<u8>(at, 1) == LF);
    store<u32>(lines + count * 12, from);
    store<u32>(lines + count * 12, at, 4);
    store<u32>(lines + count * 12, (span - spans) >> 3, 8);

    const first = skeleton;
    // A mark in front keeps a skeleton from being empty, or being taken for a quoted cell.
    store<u8>(skeleton++, BAR);
    copied = from;
    if (!isRegular || at - from > longest) isRegular = false;
    else if (syntax == LINE_PROTOCOL) isRegular = scanLineProtocol(from, at);
    else if (syntax == EXPOSITION) isRegular = scanFields(from, at);
    else isRegular = syntax == JSON_NUMBERS ? scanJsonNumbers(from, at) : scanJson(from, at, true);
    if (isRegular) copyUpTo(at);
    else skeleton = first;
    store<u32>(skeletonSpans + (count << 3), first);
    store<u32>(skeletonSpans + (count << 3), skeleton + 1, 4);
  }
  return count;
}
