/** For a positive base. The last bit of `**` differs between Node 20 and Lambda's Node 24; that of `exp` and `log` does not. */
export function raised(base: number, exponent: number): number {
  return Math.exp(exponent * Math.log(base));
}
