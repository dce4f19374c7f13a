// What all kinds of plot share: sizes, axis titles and colour scales.
import type { Quantity } from './description.js';

/** A part of a vega-lite specification. */
export type Spec = Record<string, unknown>;

export const WIDTH = 520;
export const HEIGHT = 340;

/** Without the characters that XML forbids. Vega escapes the rest. */
export function plainText(text: string): string {
  return String(text).replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ');
}

function titleOf({ label, unit }: Quantity): string {
  return plainText(unit ? `${label} (${unit})` : label);
}

export function isPresent(value: number | null | undefined): value is number {
  return Number.isFinite(value);
}

/** The least and the largest value that is present; [∞, -∞] if none is. */
export function extent(...lists: ArrayLike<number | null | undefined>[]): [number, number] {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      const value = list[i];
      if (!isPresent(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return [low, high];
}

/** Fixed notation would print amperes as a row of zeros. */
function numberFormat([low, high]: readonly [number, number]): Spec {
  const size = Math.max(Math.abs(low), Math.abs(high));
  return size > 0 && (size < 1e-3 || size >= 1e6) ? { format: '~e' } : {};
}

/** A range that is widened where it is only rounding, so that a constant looks constant. */
function visibleRange([low, high]: readonly [number, number]): [number, number] {
  if (!(low <= high)) return [0, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low > 1e-9 * size) return [low, high];
  return size === 0 ? [0, 1] : [low - size / 10, high + size / 10];
}

export function position(field: string, quantity: Quantity, range: [number, number], nice = false): Spec {
  const domain = visibleRange(range);
  return {
    field,
    type: 'quantitative',
    scale: { domain, nice, zero: false },
    axis: { title: titleOf(quantity), ...numberFormat(domain) },
  };
}

/** Values of both signs get a scale that is white at zero. Where a few peaks would leave the rest dark, it follows the root. */
export function colorScale(quantity: Quantity, values: Float64Array): Spec {
  const [low, high] = visibleRange(extent(values));
  const size = Math.max(-low, high);
  const signed = low < -1e-6 * size && high > 1e-6 * size;
  const fromZero = !signed && high > 0 && low < high / 10;
  const peaked = fromZero && values.filter((value) => value > high / 4).length < values.filter(isPresent).length / 20;
  return {
    field: 'value',
    type: 'quantitative',
    scale: signed
      ? { domain: [-size, size], scheme: 'blueorange' }
      : { type: peaked ? 'sqrt' : 'linear', domain: [fromZero ? 0 : low, high], scheme: 'viridis' },
    legend: {
      title: titleOf(quantity),
      orient: 'bottom',
      gradientLength: 320,
      tickCount: 5,
      ...numberFormat([low, high]),
    },
  };
}
