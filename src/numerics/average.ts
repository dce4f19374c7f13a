// Weighted means and variances of nested numbers, one sample at a time.

export type Numbers = number | Float64Array | Numbers[] | { [name: string]: Numbers | undefined };

/** Applies `merge` place by place. What only one side has counts as zero in the other, so lists may differ in length. */
export function combine<T extends Numbers>(
  a: T | undefined,
  b: T | undefined,
  merge: (a: number, b: number) => number,
): T {
  const shape = a ?? b;
  if (typeof shape === 'number') return merge((a ?? 0) as number, (b ?? 0) as number) as T;
  const [left, right] = [a ?? [], b ?? []] as Record<string | number, Numbers | undefined>[];
  const part = (key: string | number): Numbers => combine(left[key], right[key], merge);
  if (!Array.isArray(shape) && !(shape instanceof Float64Array)) {
    const names = Object.keys({ ...left, ...right }).filter((name) => (left[name] ?? right[name]) !== undefined);
    return Object.fromEntries(names.map((name) => [name, part(name)])) as T;
  }
  const length = Math.max(left.length as number, right.length as number);
  if (shape instanceof Float64Array) return new Float64Array(length).map((_, i) => part(i) as number) as T;
  return Array.from({ length }, (_, i) => part(i)) as T;
}

/** West's update, which loses no digits where the spread is small beside the mean. */
export class Average<T extends Numbers> {
  readonly #withVariance: boolean;
  #weight = 0;
  #squaredWeights = 0;
  #mean: T | undefined;
  #spread: T | undefined;

  constructor(withVariance = false) {
    this.#withVariance = withVariance;
  }

  add(sample: T, weight: number): void {
    if (weight === 0) return;
    const before = this.#weight;
    this.#weight += weight;
    this.#squaredWeights += weight * weight;
    const share = weight / this.#weight;
    const step = combine(sample, this.#mean, (value, mean) => value - mean);
    this.#mean = combine(this.#mean, step, (mean, delta) => mean + share * delta);
    if (this.#withVariance)
      this.#spread = combine(this.#spread, step, (sum, delta) => sum + before * share * delta ** 2);
  }

  /** Undefined before the first sample. */
  get mean(): T | undefined {
    return this.#mean;
  }

  /** Unbiased: n equal weights divide by n - 1. Undefined unless it was asked for and there are two samples. */
  get variance(): T | undefined {
    const divisor = this.#weight - this.#squaredWeights / this.#weight;
    if (this.#spread === undefined || !(divisor > 1e-14 * this.#weight)) return undefined;
    return combine(this.#spread, undefined, (sum) => sum / divisor);
  }
}
