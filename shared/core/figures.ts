import { grouped } from "./wording.ts";

const SUFFIXES = ["M", "G", "T"];

/** A measured value for people to read: "0.0312", "1,630", "4.19M". */
export function figure(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(Number(value.toPrecision(digits)));
  const sign = value < 0 ? "−" : "";
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return sign + size.toExponential();
  if (size < 1000 || (size < 1e6 && !Number.isInteger(size))) return sign + size;
  if (size < 1e6) return sign + grouped(size);
  const thousands = Math.floor(Math.log10(size) / 3);
  return sign + Number((size / 1000 ** thousands).toPrecision(digits)) + SUFFIXES[thousands - 2];
}

/** A share as "42%". It says neither 0% nor 100% unless that is exact. */
export function percent(share: number): string {
  if (share > 0 && share < 0.001) return "<0.1%";
  if (share < 1 && share > 0.999) return ">99.9%";
  return `${Number((100 * share).toFixed(share < 0.01 || share > 0.99 ? 1 : 0))}%`;
}
