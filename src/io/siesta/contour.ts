// Energies in an .fdf, and the grid of a TBtrans run.
import { range } from '../../linalg/matrix.js';
import { MAX_ENERGIES, type Statement } from '../keywords.js';
import { quoted, toNumber } from '../numbers.js';
import { energyUnit, type Fdf, labelOf } from './fdf.js';

/** In eV: what the symbols of an energy stand for. */
export interface Scales {
  rydberg: number;
  voltage?: number;
  kT?: number;
}

const TERM =
  /\s*([+-]?)\s*((?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?)?\s*\*?\s*(\|v\||[a-z]+)?(?:\s*\/\s*(\d+(?:\.\d*)?))?/iy;

/** A sum such as "-|V|/2 - 5 kT + 0.1 eV", in eV. */
export function toEnergy(statement: Statement, { rydberg, voltage, kT }: Scales, words = statement.words): number {
  const text = words.join(' ');
  const symbols = new Map([
    ['v', voltage],
    ['|v|', voltage && Math.abs(voltage)],
    ['kt', kT],
  ]);
  const pattern = new RegExp(TERM);
  let sum = text === '' ? Number.NaN : 0;
  for (let first = true; pattern.lastIndex < text.length && Number.isFinite(sum); first = false) {
    const [, sign, number, unit, divisor = '1'] = pattern.exec(text) as RegExpExecArray;
    const factor = number === undefined ? 1 : toNumber(number);
    // Only zero may go without a unit.
    const size =
      unit === undefined
        ? factor === 0
          ? 0
          : undefined
        : (symbols.get(unit.toLowerCase()) ?? energyUnit(unit, rydberg));
    sum +=
      size === undefined || (!first && !sign)
        ? Number.NaN
        : ((sign === '-' ? -1 : 1) * factor * size) / Number(divisor);
  }
  if (Number.isFinite(sum)) return sum;
  throw statement.fault(`${quoted(text)} is not an energy`, 'Give each number its unit: eV, meV, Ry, Ha or K');
}

/** The lines of a block by their first word. Of two, the later counts. */
export function optionsOf(block: Statement): Map<string, Statement> {
  return new Map(block.lines().map((line) => [labelOf(line.word()), line.from(1)]));
}

/** Where each rule puts point i of n, as a fraction of the interval. */
const RULES: [RegExp, (i: number, n: number) => number][] = [
  [/^mid(rule)?$/, (i, n) => (i + 0.5) / n],
  [/^(simpson|simp|boole)mix$/, (i, n) => (n > 1 ? i / (n - 1) : 0.5)],
];

function endsOf(block: Statement, scales: Scales): (number | undefined)[] {
  const line = optionsOf(block).get('from');
  const to = line?.words.findIndex((word) => word.toLowerCase() === 'to') ?? -1;
  if (!line || to < 0) throw (line ?? block).fault('the contour needs a line "from ... to ..."');
  return [line.words.slice(0, to), line.words.slice(to + 1)].map((words) =>
    /^(prev|previous|next)$/i.test(words.join()) ? undefined : toEnergy(line, scales, words),
  );
}

/** Undefined, with a warning, for a rule whose points are not reproduced here. */
export function readEnergies(fdf: Fdf, scales: Scales, warn: (message: string) => void): number[] | undefined {
  const blocks =
    fdf
      .get('TBT.Contours')
      ?.lines()
      .map((name) => {
        const block = fdf.get(`TBT.Contour.${name.word()}`);
        if (!block) throw name.fault(`the block TBT.Contour.${name.word()} is missing`);
        return block;
      }) ?? [fdf.get('TBT.Contour.line')].filter((block) => block !== undefined);
  // TBtrans's default.
  if (blocks.length === 0) return range(400).map((i) => (i - 199.5) / 100);
  const rules = blocks.map((block) => {
    const options = optionsOf(block);
    return options.has('file')
      ? undefined
      : RULES.find(([name]) => name.test(labelOf(options.get('method')?.word() ?? 'mid')))?.[1];
  });
  if (rules.includes(undefined)) {
    warn(
      `${blocks[rules.indexOf(undefined)].place}: only evenly spaced contours are read, so the job must give its energies`,
    );
    return undefined;
  }
  const ends = blocks.map((block) => endsOf(block, scales));
  let total = 0;
  return blocks.flatMap((block, index) => {
    const [from = ends[index - 1]?.[1], to = ends[index + 1]?.[0]] = ends[index];
    if (from === undefined || to === undefined)
      throw block.fault('"prev" or "next" has no neighbour that states the energy');
    const options = optionsOf(block);
    const [points, delta] = [options.get('points') ?? options.get('p'), options.get('delta') ?? options.get('d')];
    const count = points?.integer() ?? (delta ? Math.round(Math.abs(to - from) / toEnergy(delta, scales)) : 0);
    total += count;
    if (!(count >= 1 && total <= MAX_ENERGIES))
      throw (points ?? delta ?? block).fault(`"points" or "delta" should give 1 to ${MAX_ENERGIES} energies`);
    return range(count).map((i) => from + (to - from) * (rules[index] as (typeof RULES)[0][1])(i, count));
  });
}
