import FFT from "fft.js";

/** Gives a series' discrete Fourier transform as interleaved real and imaginary parts, valid until the next call. */
export type Transform = (series: ArrayLike<number>) => Float64Array;

export function nextPowerOfTwo(atLeast: number): number {
  return 2 ** Math.max(1, Math.ceil(Math.log2(atLeast)));
}

/** fft.js takes powers of two only, so other lengths become a convolution with a chirp (Bluestein). */
export function fourierTransform(length: number): Transform {
  const size = nextPowerOfTwo(2 * length - 1);
  const fft = new FFT(size);
  const chirp = new Float64Array(2 * length);
  const signal = new Float64Array(2 * size);
  const spectrum = new Float64Array(2 * size);
  const filter = new Float64Array(2 * size);
  for (let i = 0; i < length; i++) {
    const angle = (Math.PI * ((i * i) % (2 * length))) / length;
    chirp.set([Math.cos(angle), -Math.sin(angle)], 2 * i);
    for (const at of [i, (size - i) % size]) signal.set([Math.cos(angle), Math.sin(angle)], 2 * at);
  }
  fft.transform(filter, signal);

  return (series) => {
    for (let i = 0; i < 2 * length; i++) signal[i] = series[i >> 1] * chirp[i];
    fft.transform(spectrum, signal.fill(0, 2 * length));
    multiply(spectrum, filter);
    fft.inverseTransform(signal, spectrum);
    multiply(signal, chirp);
    return signal.subarray(0, 2 * length);
  };
}

function multiply(target: Float64Array, by: Float64Array): void {
  for (let i = 0; i < by.length; i += 2) {
    const real = target[i] * by[i] - target[i + 1] * by[i + 1];
    target[i + 1] = target[i] * by[i + 1] + target[i + 1] * by[i];
    target[i] = real;
  }
}
