// Products of one direction with many known ones. All are doubles, and every row has `length` of them.

function product(a: usize, b: usize, length: usize): f64 {
  let total: f64 = 0;
  for (let at: usize = 0; at < length << 3; at += 8) total += f64.load(a + at) * f64.load(b + at);
  return total;
}

/** Writes the product with each row. */
export function products(direction: usize, known: usize, rows: usize, length: usize, out: usize): void {
  for (let row: usize = 0; row < rows; row++)
    f64.store(out + (row << 3), product(direction, known + ((row * length) << 3), length));
}

/** Whether two rows have a product above `least` and no more than `most`. */
export function hasTwo(direction: usize, known: usize, rows: usize, length: usize, least: f64, most: f64): bool {
  // Between directions no longer than 1, such a product leaves a smaller squared distance than this.
  const farthest = 2.001 * (1 - least);
  let found = 0;
  for (let row = known, end = known + ((rows * length) << 3); row < end && found < 2; row += length << 3) {
    // Every fourth value is enough to show that most rows are too far.
    let squares: f64 = 0;
    for (let at: usize = 0; at < length << 3 && squares < farthest; at += 32) {
      const offset = f64.load(direction + at) - f64.load(row + at);
      squares += offset * offset;
    }
    if (squares >= farthest) continue;
    const own = product(direction, row, length);
    if (own > least && own <= most) found++;
  }
  return found == 2;
}

/** The sum of the fourth powers. */
export function fourths(direction: usize, length: usize): f64 {
  let total: f64 = 0;
  for (let at = direction; at < direction + (length << 3); at += 8) {
    const square = f64.load(at) * f64.load(at);
    total += square * square;
  }
  return total;
}
