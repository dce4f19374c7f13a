// The k-points of a TBtrans run.
import { GreenwaveError } from '../../errors.js';
import type { KSampling } from '../../model/kpoints.js';
import { AXES } from '../../model/structure.js';
import { Statement } from '../keywords.js';
import { toNumber } from '../numbers.js';
import { type Fdf, labelOf } from './fdf.js';

function unsupported({ place }: Statement, what: string): GreenwaveError {
  return new GreenwaveError('UNSUPPORTED', `${what} is not read`, {
    place,
    remedy: 'Take it out of the file, and give "kpoints" in the job',
  });
}

function listed(head: Statement, lines: Statement[]): KSampling {
  if (lines.length !== head.integer(1)) throw head.fault(`the list has ${lines.length} k-points`);
  const rows = lines.map((line) => line.numbers(lines[0].words.length > 3 ? 4 : 3));
  return { points: rows.map((row) => row.slice(0, 3)), weights: rows.map((row) => row[3] ?? 1) };
}

function meshOf(block: Statement): { mesh: number[]; shift: number[] } {
  let [mesh, shift] = [
    [1, 1, 1],
    [0, 0, 0],
  ];
  let row = 0;
  for (const line of block.lines()) {
    const name = labelOf(line.word());
    const [, letter, digit] = /^diag(?:onal)?(?:([abc])|a([123]))$/.exec(name) ?? [];
    if (letter || digit) mesh[digit ? Number(digit) - 1 : 'abc'.indexOf(letter)] = line.integer(1);
    else if (/^diag(onal)?$/.test(name)) mesh = AXES.map((i) => (i + 1 < line.words.length ? line.integer(i + 1) : 1));
    else if (/^displ(acement)?$/.test(name)) shift = line.from(1).numbers(3);
    else if (name === 'method' && /^(mp|monkhorstpack)$/.test(labelOf(line.word(1)))) continue;
    else if (Number.isNaN(toNumber(line.word()))) throw unsupported(line, `"${line.word()}" in a block of k-points`);
    else {
      if (row > 2 || line.words.length > 4)
        throw line.fault('the grid should have three lines, each of three counts and a shift');
      if (AXES.some((i) => i !== row && line.number(i) !== 0)) throw unsupported(line, 'a grid that is not diagonal');
      shift[row] = line.words.length > 3 ? line.number(3) : 0;
      mesh[row] = line.integer(row++);
    }
  }
  if (row % 3 !== 0) throw block.fault(`the grid has ${row} lines, not 3`);
  return { mesh, shift };
}

/** A mesh is cut down to the `periodic` axes, because the grid of the self-consistent run may cover the others. */
export function readKpoints(
  fdf: Fdf,
  periodic: readonly boolean[],
  warn: (message: string) => void,
): KSampling | undefined {
  const file = fdf.get('TBT.k.File');
  if (file) throw unsupported(file, 'TBT.k.File');
  const statement = fdf.get('TBT.k', 'TBT.kgrid.MonkhorstPack', 'kgrid.MonkhorstPack');
  if (!statement) return undefined;
  const [head, ...rest] = statement.body ?? [];
  if (head && labelOf(head.word()) === 'list') return listed(head, rest);
  const inline = new Statement(
    statement.words.filter((word) => !'[]'.includes(word)),
    statement.path,
    statement.line,
  );
  const { mesh, shift } = statement.body
    ? meshOf(statement)
    : { mesh: inline.numbers(3).map((_, i) => inline.integer(i)), shift: [0, 0, 0] };
  const idle = AXES.filter((i) => !periodic[i] && mesh[i] > 1);
  if (idle.length > 0 && fdf.get('TBT.k'))
    warn(`${statement.place}: the junction does not repeat along a${idle[0] + 1}, so one k-point is used there`);
  return {
    mesh: mesh.map((count, i) => (periodic[i] ? count : 1)),
    shift: shift.map((steps, i) => (periodic[i] ? steps % 1 : 0)),
    timeReversal: fdf.get('TBT.Symmetry.TimeReversal')?.flag() ?? true,
  };
}
