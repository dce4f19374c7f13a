import test from 'ava';
import { readStructure } from 'greenwave';
import { near, referenceTest, scratch } from '../support/helpers.js';
import { referencePath } from '../support/reference.js';

const read = (t, name, text) => readStructure(scratch(t, { [name]: text })(name));

function shortestBond({ positions }) {
  const gaps = positions.flatMap((a, i) => positions.slice(0, i).map((b) => Math.hypot(...a.map((x, n) => x - b[n]))));
  return gaps.reduce((least, gap) => Math.min(least, gap));
}

// The bond lengths are the textbook's, in Å.
for (const [file, formula, bond] of [
  ['extxyz/cnt7_0.xyz', { C: 630 }, 1.42],
  ['extxyz/hbn-device.xyz', { B: 60, N: 60 }, 1.45],
  ['extxyz/graphene-device.xyz', { C: 48 }, 1.42],
  ['poscar/MoS2.POSCAR', { Mo: 1, S: 2 }, 2.41],
  ['poscar/MoS2-1Tp.POSCAR', { Mo: 2, S: 4 }, 2.41],
  ['poscar/chain.vasp', { C: 12 }, 1.6],
  ['siesta/h2o/h2o_dipole.XV', { O: 2, H: 4 }, 0.96],
  ['siesta/au-chain-electrode/Electrode.XV', { Au: 4 }, 2.5],
]) {
  referenceTest(`${file} has its formula and bond length`, (t) => {
    const structure = readStructure(referencePath('files', file));
    const counts = {};
    for (const name of structure.species) counts[name] = (counts[name] ?? 0) + 1;
    t.deepEqual(counts, formula);
    near(t, shortestBond(structure), bond, 0.03 * bond);
  });
}

test('extended XYZ takes its columns from Properties, and is known without its name', (t) => {
  const text =
    '2\nnote="pbc=x" Properties=id:I:1:pos:R:3:Z:I:1 Lattice=[[2,0,0], [1,3,0], [0,0,0]] pbc="T T F"\n1 0 0 1d-1 5\n2 1.0-2.0 0 7\n';
  t.deepEqual(read(t, 'atoms.txt', text), {
    species: ['B', 'N'],
    positions: [
      [0, 0, 0.1],
      [1, -2, 0],
    ],
    cell: [
      [2, 0, 0],
      [1, 3, 0],
      [0, 0, 0],
    ],
    periodic: [true, true, false],
  });
  t.deepEqual(read(t, 'a.xyz', '1\n\nSI 1 2 3').species, ['Si']);
});

const poscar = (scale, rest) => `Ga As\n${scale}\n1 0 0\n1 2 0\n0 0 4\n${rest}\n`;

test('POSCAR takes a volume, three scales, selective dynamics and the species of VASP 4 and 6', (t) => {
  const byVolume = read(
    t,
    'a',
    poscar('-64', '1 1\nSelective\ndirect\n0 0 0 T T F\n0.5 0.5 0.25 T T T\n\n0 0 0\n0 0 0'),
  );
  near(t, byVolume.positions[1], [2, 2, 2], 1e-14);
  t.deepEqual(byVolume.species, ['Ga', 'As']);
  const stretched = read(t, 'CONTCAR', poscar('1 2 3', 'Fe_pv/1a2b\n1\nk\n1 1 1 ! note'));
  t.deepEqual([stretched.species, stretched.positions, stretched.cell[1]], [['Fe'], [[1, 2, 3]], [1, 4, 0]]);
});

for (const [name, text, message] of [
  ['short.xyz', '2\n\nC 0.000 0.000 0.000\n', /short\.xyz:3: the file ends before atom 2 of 2/],
  ['long.xyz', '1\n\nC 0 0 0\nC 1 0 0\n', /long\.xyz:4: there are more than the 1 atoms/],
  ['movie.xyz', '1\n\nC 0 0 0\n1\n\nC 1 0 0\n', /movie\.xyz:4: a second structure/],
  ['huge.xyz', '40000000\n\nC 0 0 0\n', /huge\.xyz:1: the header promises 40000000 atoms/],
  ['comma.xyz', '1\n\nC 0,5 0 0\n', /comma\.xyz:3: "0,5" is not a finite number. Write decimals with a point/],
  ['POSCAR', poscar('1', '1 1 1\nd\n0 0 0\n0 0 0\n0 0 0'), /POSCAR:6: the species are not named/],
  ['notes.txt', 'no atoms here', /notes\.txt:1: this is not a structure/],
]) {
  test(`${name} is refused with its line`, (t) => {
    t.throws(() => read(t, name, text), { code: 'BAD_FILE', message });
  });
}
