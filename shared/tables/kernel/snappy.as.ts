// Snappy compression, without the length that the stream starts with.

const HASH_BITS = 12;
/** For each hash of four bytes, where in the block they were last seen. */
const SEEN = memory.data(2 << HASH_BITS);

function writeLiteral(from: usize, end: usize, out: usize): usize {
  if (from == end) return out;
  const last = end - from - 1;
  let to = out + 1;
  if (last < 60) store<u8>(out, last << 2);
  else {
    store<u8>(out, 61 << 2);
    store<u16>(to, last);
    to += 2;
  }
  for (let at: usize = 0; at <= last; at += 16) v128.store(to + at, v128.load(from + at));
  return to + last + 1;
}

/** One copy holds up to 64 bytes. */
function writeCopy(distance: usize, length: usize, out: usize): usize {
  if (length < 12 && distance < 2048) {
    store<u8>(out, 1 | ((length - 4) << 2) | ((distance >> 8) << 5));
    store<u8>(out, distance, 1);
    return out + 2;
  }
  let to = out;
  for (let left = <isize>length; left > 0; left -= 64, to += 3) {
    store<u8>(to, 2 | ((min<isize>(left, 64) - 1) << 2));
    store<u16>(to, distance, 1);
  }
  return to;
}

/** Compresses a block of up to 64 KiB, and returns the end of what it wrote. Both arrays need 16 bytes to spare. */
export function compress(start: usize, end: usize, out: usize): usize {
  memory.fill(SEEN, 0, 2 << HASH_BITS);
  let to = out;
  let written = start;
  for (let at = start + 1; at + 4 <= end; ) {
    const slot = SEEN + (((load<u32>(at) * 0x1e35a7bd) >>> (32 - HASH_BITS)) << 1);
    const distance = at - start - <usize>load<u16>(slot);
    store<u16>(slot, at - start);
    if (load<u32>(at - distance) != load<u32>(at)) {
      // The longer nothing has matched, the larger the steps.
      at += 1 + ((at - written) >> 5);
      continue;
    }
    let next = at + 4;
    while (next + 8 <= end && load<u64>(next) == load<u64>(next - distance)) next += 8;
    while (next < end && load<u8>(next) == load<u8>(next - distance)) next++;
    to = writeCopy(distance, next - at, writeLiteral(written, at, to));
    written = at = next;
  }
  return writeLiteral(written, end, to);
}
