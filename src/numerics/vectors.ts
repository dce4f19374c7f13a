// Long real vectors.

export function innerProduct(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** y += factor x, over the length of x. Returns y. */
export function addScaled(y: Float64Array, factor: number, x: Float64Array): Float64Array {
  for (let i = 0; i < x.length; i++) y[i] += factor * x[i];
  return y;
}

/** Entry by entry. */
export function timesEach(a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] * b[i];
  return result;
}

export function joinVectors(parts: readonly Float64Array[]): Float64Array {
  const whole = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** Views of `count` equal parts. */
export function splitVector(whole: Float64Array, count: number): Float64Array[] {
  const size = whole.length / count;
  return Array.from({ length: count }, (_, n) => whole.subarray(n * size, (n + 1) * size));
}

export function sumOf<T>(items: Iterable<T>, term: (item: T, index: number) => number): number {
  let [sum, index] = [0, 0];
  for (const item of items) sum += term(item, index++);
  return sum;
}
