// Sums and products over the rows of a matrix of floats, in double precision. Rows lie end to end.

function total(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

/** Two floats as doubles. */
function pairAt(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}

/** Adds each row, or with `squared` its squares, times its weight to the sum that its label names. */
export function sumByLabel(
  data: usize,
  rows: usize,
  columns: usize,
  labels: usize,
  weights: usize,
  squared: bool,
  sums: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const weight = v128.load64_splat(weights + (row << 3));
    let at = data + ((row * columns) << 2);
    let to = sums + ((<usize>i32.load(labels + (row << 2)) * columns) << 3);
    const end = at + (columns << 2);
    for (; at < end; at += 8, to += 16) {
      const pair = pairAt(at);
      const weighted = squared ? f64x2.mul(f64x2.mul(weight, pair), pair) : f64x2.mul(weight, pair);
      const sum = f64x2.add(v128.load(to), weighted);
      if (at + 4 < end) v128.store(to, sum);
      else v128.store64_lane(to, sum, 0);
    }
  }
}

/** For each row less `centre`: its product with `axis`, and its squared length. */
export function measure(
  data: usize,
  rows: usize,
  columns: usize,
  centre: usize,
  axis: usize,
  products: usize,
  squares: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const start = data + ((row * columns) << 2);
    let along = f64x2.splat(0);
    let along2 = along;
    let square = along;
    let square2 = along;
    let i: usize = 0;
    for (; i + 4 <= columns; i += 4) {
      const first = f64x2.sub(pairAt(start + (i << 2)), v128.load(centre + (i << 3)));
      const second = f64x2.sub(pairAt(start + (i << 2) + 8), v128.load(centre + (i << 3), 16));
      along = f64x2.add(along, f64x2.mul(first, v128.load(axis + (i << 3))));
      along2 = f64x2.add(along2, f64x2.mul(second, v128.load(axis + (i << 3), 16)));
      square = f64x2.add(square, f64x2.mul(first, first));
      square2 = f64x2.add(square2, f64x2.mul(second, second));
    }
    let product = total(f64x2.add(along, along2));
    let length = total(f64x2.add(square, square2));
    for (; i < columns; i++) {
      const offset = <f64>f32.load(start + (i << 2)) - f64.load(centre + (i << 3));
      product += offset * f64.load(axis + (i << 3));
      length += offset * offset;
    }
    f64.store(products + (row << 3), product);
    f64.store(squares + (row << 3), length);
  }
}

/**
 * Sorts each column of a table of doubles, whose rows have an even length. NaN goes to the end as infinity, and `counts`
 * gets how many other values each column has. Batcher's network has no branch, so it sorts two columns at once.
 */
export function sortColumns(table: usize, rows: usize, columns: usize, counts: usize): void {
  const stride = columns << 3;
  for (let column: usize = 0; column < stride; column += 16) {
    let count = f64x2.splat(0);
    for (let at = table + column; at < table + rows * stride; at += stride) {
      const isKnown = f64x2.eq(v128.load(at), v128.load(at));
      count = f64x2.add(count, v128.and(isKnown, f64x2.splat(1)));
      v128.store(at, v128.bitselect(v128.load(at), f64x2.splat(Infinity), isKnown));
    }
    v128.store(counts + column, count);
  }
  for (let run: usize = 1; run < rows; run <<= 1) {
    for (let gap = run; gap > 0; gap >>= 1) {
      for (let first = gap % run; first + gap < rows; first += 2 * gap) {
        for (let row = first; row < first + gap && row + gap < rows; row++) {
          // Only rows of the same two runs are compared.
          if ((row ^ (row + gap)) < 2 * run) order(table + row * stride, table + (row + gap) * stride, stride);
        }
      }
    }
  }
}

function order(lower: usize, higher: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const a = v128.load(lower + at);
    const b = v128.load(higher + at);
    v128.store(lower + at, f64x2.pmin(a, b));
    v128.store(higher + at, f64x2.pmax(b, a));
  }
}

/** For each column that `sortColumns` has sorted, a quantile as numpy takes it, or NaN if it has no value. */
export function quantiles(table: usize, columns: usize, counts: usize, share: f64, out: usize): void {
  for (let column: usize = 0; column < columns << 3; column += 8) {
    const rank = share * (f64.load(counts + column) - 1);
    let value: f64 = NaN;
    if (f64.load(counts + column) > 0) {
      const at = table + column + ((<usize>rank * columns) << 3);
      value = f64.load(at);
      if (rank > floor(rank)) value += (rank - floor(rank)) * (f64.load(at + (columns << 3)) - value);
    }
    f64.store(out + column, value);
  }
}
