// What damps a response before its Fourier transform, as a function of time × broadening.

export const WINDOW_NAMES = ['exponential', 'gaussian'] as const;
export type Window = (typeof WINDOW_NAMES)[number];

export const WINDOWS: Record<Window, (x: number) => number> = {
  exponential: (x) => Math.exp(-x),
  gaussian: (x) => Math.exp((-x * x) / 2),
};
