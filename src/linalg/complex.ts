/** [re, im] */
export type Complex = readonly [re: number, im: number];

export const ONE: Complex = [1, 0];
export const I: Complex = [0, 1];

export function complex(value: number | Complex): Complex {
  return typeof value === 'number' ? [value, 0] : value;
}

export function plus(a: Complex, b: Complex): Complex {
  return [a[0] + b[0], a[1] + b[1]];
}

export function minus(a: Complex, b: Complex): Complex {
  return [a[0] - b[0], a[1] - b[1]];
}

export function times(a: Complex, b: Complex): Complex {
  return [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
}

export function stretch(a: Complex, factor: number): Complex {
  return [a[0] * factor, a[1] * factor];
}

export function over(a: Complex, b: Complex): Complex {
  const size = abs(b);
  return stretch(times(a, [b[0] / size, -b[1] / size]), 1 / size);
}

export function conj(a: Complex): Complex {
  return [a[0], -a[1]];
}

export function abs(a: Complex): number {
  const square = a[0] * a[0] + a[1] * a[1];
  return square > 1e-280 && square < 1e280 ? Math.sqrt(square) : Math.hypot(a[0], a[1]);
}

export function arg(a: Complex): number {
  return Math.atan2(a[1], a[0]);
}

/** e^{i angle} */
export function phase(angle: number): Complex {
  return [Math.cos(angle), Math.sin(angle)];
}

/** The root with a non-negative real part. */
export function sqrt(a: Complex): Complex {
  const large = Math.sqrt((abs(a) + Math.abs(a[0])) / 2);
  if (large === 0) return [0, 0];
  const small = Math.abs(a[1]) / (2 * large);
  const sign = a[1] < 0 ? -1 : 1;
  return a[0] >= 0 ? [large, sign * small] : [small, sign * large];
}
