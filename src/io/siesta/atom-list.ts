// Lists of atoms in an .fdf: "[1 -- 5, 9]", or a block of "atom" and "not-atom" lines.
import { Statement } from '../keywords.js';
import { quoted } from '../numbers.js';

/** From 0. In the file they count from 1, or back from -1. */
function expand(source: Statement, count: number): number[] {
  const words =
    source.words
      .join(' ')
      .replace(/--/g, ' to ')
      .replace(/[[\]]|\bfrom\b/gi, ' ')
      .match(/\S+/g) ?? [];
  const line = new Statement(words, source.path, source.line);
  const atomAt = (at: number): number => {
    const index = line.integer(at, Number.NEGATIVE_INFINITY);
    if (index === 0 || Math.abs(index) > count)
      throw line.fault(`there is no atom ${index} among the ${count} of the device`);
    return index > 0 ? index - 1 : count + index;
  };
  const atoms = new Set<number>();
  for (let at = 0; at < words.length; at++) {
    const first = atomAt(at);
    let [last, step] = [first, 1];
    const link = words[at + 1]?.toLowerCase();
    if (link === 'to' || link === 'plus' || link === 'minus') {
      at += 2;
      last = link === 'to' ? atomAt(at) : first + (link === 'plus' ? 1 : -1) * (line.integer(at) - 1);
      if (last < 0 || last >= count) throw line.fault(`the range goes beyond the ${count} atoms of the device`);
    }
    if (words[at + 1]?.toLowerCase() === 'step') {
      at += 2;
      step = Math.max(1, Math.abs(line.integer(at, Number.NEGATIVE_INFINITY)));
    }
    for (let n = 0; n <= Math.abs(last - first); n += step) atoms.add(first + Math.sign(last - first) * n);
  }
  return [...atoms];
}

export function readAtoms(statement: Statement | undefined, count: number): number[] | undefined {
  if (!statement?.body) return statement && expand(statement, count);
  const [added, removed] = [new Set<number>(), new Set<number>()];
  for (const line of statement.body) {
    const [kind, negated] = /^(not-|-)?(?:atom|position)s?$/i.exec(line.word()) ?? [];
    if (!kind) throw line.fault(`expected "atom" or "not-atom", not ${quoted(line.word())}`);
    for (const atom of expand(line.from(1), count)) (negated ? removed : added).add(atom);
  }
  return [...added].filter((atom) => !removed.has(atom));
}
