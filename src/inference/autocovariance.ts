import { mean } from '../math/statistics.js';

/** At every lag, with n below. By Fourier transform, since a poor chain needs all its lags. */
export function autocovariance(values: Float64Array): Float64Array {
  const n = values.length;
  const size = 2 ** Math.ceil(Math.log2(2 * n));
  const real = new Float64Array(size);
  const imaginary = new Float64Array(size);
  const centre = mean(values);
  real.set(values.map((value) => value - centre));
  transform(real, imaginary);
  const power = real.map((value, i) => value ** 2 + imaginary[i] ** 2);
  // The power is real and even, so its forward and inverse transforms agree.
  transform(power, imaginary.fill(0));
  return power.slice(0, n).map((value) => value / (size * n));
}

/** Cooley and Tukey's transform, in place, for a length that is a power of two. */
function transform(real: Float64Array, imaginary: Float64Array): void {
  reverseBits(real);
  reverseBits(imaginary);
  for (let half = 1; half < real.length; half *= 2) {
    for (let k = 0; k < half; k++) {
      const cos = Math.cos((Math.PI * k) / half);
      const sin = -Math.sin((Math.PI * k) / half);
      for (let low = k; low < real.length; low += 2 * half) {
        const high = low + half;
        const turnedReal = real[high] * cos - imaginary[high] * sin;
        const turnedImaginary = real[high] * sin + imaginary[high] * cos;
        real[high] = real[low] - turnedReal;
        imaginary[high] = imaginary[low] - turnedImaginary;
        real[low] += turnedReal;
        imaginary[low] += turnedImaginary;
      }
    }
  }
}

/** Moves each value to the index whose binary digits are those of its own, backwards. */
function reverseBits(values: Float64Array): void {
  for (let i = 1, reversed = 0; i < values.length; i++) {
    let bit = values.length >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed ^= bit;
    if (i < reversed) [values[i], values[reversed]] = [values[reversed], values[i]];
  }
}
