// Sparse matrices that depend on k.
import { forEachEntry, locate, type Pattern, SparseBuilder, type SparseMatrix } from '../linalg/sparse.js';
import { dot, type Vector3 } from './structure.js';
import { TranslationList } from './translations.js';

/** The sum of terms value e^{2πi k·R}, each at one place of a pattern that is the same for every k. */
export interface BlochMatrix {
  pattern: Pattern;
  translations: Vector3[];
  /** For each term, its place in the pattern and in `translations`. */
  places: Int32Array;
  cells: Int32Array;
  /** Real and imaginary parts, interleaved. */
  values: Float64Array;
}

export class BlochBuilder {
  readonly #list = new TranslationList();
  readonly #terms: number[] = [];

  add(row: number, col: number, translation: Vector3, re: number, im: number): void {
    if (re !== 0 || im !== 0) this.#terms.push(row, col, this.#list.add(translation), re, im);
  }

  build(height: number, width: number = height): BlochMatrix {
    const terms = this.#terms;
    const length = terms.length / 5;
    const builder = new SparseBuilder(length);
    for (let at = 0; at < terms.length; at += 5) builder.add(terms[at], terms[at + 1], 0);
    const { data: _, ...pattern } = builder.build(height, width);
    return {
      pattern,
      translations: this.#list.translations,
      places: new Int32Array(length).map((_, i) => locate(pattern, terms[5 * i], terms[5 * i + 1])),
      cells: new Int32Array(length).map((_, i) => terms[5 * i + 2]),
      values: new Float64Array(2 * length).map((_, i) => terms[5 * (i >> 1) + 3 + (i & 1)]),
    };
  }
}

/** cos and sin of 2π k·R for each R, interleaved. Half turns are exact, so that a real matrix stays real. */
export function blochPhases(translations: readonly Vector3[], k: Vector3): Float64Array {
  const phases = new Float64Array(2 * translations.length);
  translations.forEach((translation, index) => {
    const turns = dot(k, translation);
    phases[2 * index] = Math.cos(2 * Math.PI * turns);
    phases[2 * index + 1] = Number.isInteger(2 * turns) ? 0 : Math.sin(2 * Math.PI * turns);
  });
  return phases;
}

export function atK({ pattern, translations, places, cells, values }: BlochMatrix, k: Vector3): SparseMatrix {
  const phases = blochPhases(translations, k);
  const data = new Float64Array(2 * pattern.columns.length);
  for (let term = 0; term < places.length; term++) {
    const cos = phases[2 * cells[term]];
    const sin = phases[2 * cells[term] + 1];
    data[2 * places[term]] += cos * values[2 * term] - sin * values[2 * term + 1];
    data[2 * places[term] + 1] += cos * values[2 * term + 1] + sin * values[2 * term];
  }
  return { ...pattern, data };
}

/** With the rounding of the file averaged between the triangles. */
export function hermitianAtK(matrix: BlochMatrix, k: Vector3): SparseMatrix {
  const builder = new SparseBuilder(2 * matrix.pattern.columns.length);
  forEachEntry(atK(matrix, k), (row, col, re, im) => {
    builder.add(row, col, re / 2, im / 2);
    builder.add(col, row, re / 2, -im / 2);
  });
  return builder.build(matrix.pattern.rows);
}
