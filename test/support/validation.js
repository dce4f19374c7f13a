// A card is a file in test/validation/ that exports `checks`: a list of { name, run(expect, backend), slow?, skip? }.
// `npm run validate` runs them all, and `npm test` those that are not slow. Asynchronous work must pass `backend` on.
import { readdirSync } from 'node:fs';
import { withBackend } from '#dist/linalg/backend.js';

const folder = new URL('../validation/', import.meta.url);

export const cardNames = () =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.js'))
    .map((name) => name.slice(0, -3));
export const loadCard = async (name) => (await import(new URL(`${name}.js`, folder))).checks;

const flat = (value) => (ArrayBuffer.isView(value) ? [...value] : [value].flat(Number.POSITIVE_INFINITY));

/** The largest difference between two numbers or nested lists; NaN if their lengths differ. */
export function difference(obtained, expected) {
  const [a, b] = [flat(obtained), flat(expected)];
  return a.length === b.length ? a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0) : Number.NaN;
}

/** The scale of a relative tolerance. The norm would widen it with the length of the list. */
const peakOf = (value) => flat(value).reduce((most, part) => Math.max(most, Math.abs(part)), 0);

export async function runCheck(check, backend) {
  const comparisons = [];
  const record = (label, obtained, expected, tolerance, ok) =>
    comparisons.push({ label, obtained, expected, tolerance, ok });
  const expect = {
    near: (label, obtained, expected, tolerance) =>
      record(label, obtained, expected, tolerance, difference(obtained, expected) <= tolerance),
    relative: (label, obtained, expected, tolerance) =>
      record(
        label,
        obtained,
        expected,
        `${tolerance} relative`,
        difference(obtained, expected) <= tolerance * peakOf(expected),
      ),
    below: (label, obtained, limit) => record(label, obtained, `below ${limit}`, 'none', obtained < limit),
    above: (label, obtained, limit) => record(label, obtained, `above ${limit}`, 'none', obtained > limit),
    equal: (label, obtained, expected) =>
      record(label, obtained, expected, 'none', JSON.stringify(obtained) === JSON.stringify(expected)),
  };
  try {
    await withBackend(backend, () => check.run(expect, backend));
  } catch (error) {
    record('the check', error.stack, 'no error', 'none', false);
  }
  if (comparisons.length === 0) record('comparisons', 0, 'some', 'none', false);
  return comparisons;
}

export function describeComparison({ label, obtained, expected, tolerance, ok }) {
  const show = (value) => {
    const parts = flat(value).map((part) => (typeof part === 'number' ? Number(part.toPrecision(13)) : part));
    return parts.length === 1 ? `${parts[0]}` : `[${parts.slice(0, 8).join(', ')}${parts.length > 8 ? ', ...' : ''}]`;
  };
  return `${ok ? 'ok  ' : 'MISS'} ${label}: expected ${show(expected)}, obtained ${show(obtained)}, tolerance ${tolerance}`;
}
