// Sums and products over the rows of a matrix of floats, in double precision. Rows lie end to end.

import { Doubles, Integers, Pointer, pairAt, total } from "./basics.as";

export let data: Pointer;
export let labels!: Integers;
export let weights!: Doubles;
export let sums: Pointer;

/** Adds each row, or with `squared` its squares, times its weight to the sum that its label names. */
export function sumByLabel(rows: i32, columns: i32, squared: bool): void {
  for (let row = 0; row < rows; row++) {
    const weight = f64x2.splat(weights[row]);
    let at = data + ((row * columns) << 2);
    let to = sums + ((labels[row] * columns) << 3);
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

export let centre: Pointer;
export let axis: Pointer;
export let products!: Doubles;
export let squares!: Doubles;

/** For each row less `centre`: its product with `axis`, and its squared length. */
export function measure(rows: i32, columns: i32): void {
  for (let row = 0; row < rows; row++) {
    const start = data + ((row * columns) << 2);
    let along = f64x2.splat(0);
    let along2 = along;
    let square = along;
    let square2 = along;
    let i = 0;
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
    products[row] = product;
    squares[row] = length;
  }
}
