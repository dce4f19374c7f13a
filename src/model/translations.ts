import type { Vector3 } from './structure.js';

const SPAN = 2 ** 16;

/** A number where that is exact, because it is far quicker to look up than text. */
function keyOf([a, b, c]: Vector3): number | string {
  return Math.max(Math.abs(a), Math.abs(b), Math.abs(c)) < SPAN / 2 ? (a * SPAN + b) * SPAN + c : `${a},${b},${c}`;
}

/** Numbers distinct lattice translations, given in whole steps, in the order in which they appear. */
export class TranslationList {
  readonly translations: Vector3[] = [];
  readonly #indices = new Map<number | string, number>();

  find(translation: Vector3): number | undefined {
    return this.#indices.get(keyOf(translation));
  }

  add(translation: Vector3): number {
    const known = this.find(translation);
    if (known !== undefined) return known;
    this.#indices.set(keyOf(translation), this.translations.length);
    return this.translations.push(translation) - 1;
  }
}
