import test from 'ava';
import { atomsSystem, loadAtoms } from '#dist/job/atoms-system.js';
import { parseWith } from '#dist/job/schema.js';

const water = [
  ['O', 0, 0, 0.1173],
  ['H', 0, 0.7572, -0.4692],
  ['H', 0, -0.7572, -0.4692],
];
const cube = (side) => [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? side : 0)));
const load = (system, warn = () => {}) => loadAtoms(parseWith(atomsSystem, system), { resolve: (path) => path, warn });

test('a molecule gets the built-in potentials, in atomic units', (t) => {
  const atoms = load({ atoms: water });
  t.like(atoms, { electrons: 8, spins: 1, functional: 'lda', cell: undefined, labels: ['O', 'H'] });
  t.true(Math.abs(atoms.atoms[1].position[1] - 1.4309006) < 1e-6);
});

test('an odd number of electrons brings in spin, and a mesh its points', (t) => {
  t.like(load({ atoms: water, charge: 1 }), { electrons: 7, spins: 2, moment: 1 });
  const metal = load({
    atoms: [['Na1', 0, 0, 0]],
    cell: cube(3),
    kpoints: { mesh: [2, 2, 3] },
    smearing: 0.1,
    pseudopotentials: { Na: 'gth-lda-q1' },
  });
  t.like(metal, { electrons: 1, spins: 1, kpoints: { length: 12 }, smearing: { kind: 'fermi-dirac' } });
});

test('a potential for another functional gets a warning', (t) => {
  const warnings = [];
  load({ atoms: water, xc: 'pbe', pseudopotentials: { H: 'gth-lda' } }, (message) => warnings.push(message));
  t.deepEqual(warnings, ['the pseudopotential of H was made for lda, and the functional is pbe']);
});

for (const [change, message] of [
  [{ atoms: [...water, water[1]] }, /atoms 1 and 3 are only 0.000 Å apart/],
  [{ atoms: [water[0], ['O', 4, 0, 0.1173]], cell: cube(4) }, /atoms 0 and 1/],
  [{ atoms: [['Qq', 0, 0, 0]] }, /"Qq" names no element/],
  [{ cell: cube(0) }, /system.cell/],
  [{ kpoints: { mesh: [2, 2, 2] } }, /a molecule has no k-points/],
  [{ charge: 8 }, /only 8 electrons/],
  [{ charge: 0.5 }, /Set "smearing"/],
  [{ moment: 1 }, /Give an even number/],
  [{ moments: { N: 1 } }, /system.moments.N: no atom has this label/],
  [{ pseudopotentials: { O: 'gth-lda-q3' } }, /system.pseudopotentials.O/],
])
  test(`refuses ${JSON.stringify(change)}`, (t) => {
    t.throws(() => load({ atoms: water, ...change }), { message });
  });
