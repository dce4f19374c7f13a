import { readFileSync } from 'node:fs';
import test from 'ava';
import { parseGaussianBasis } from '#dist/io/gaussian-basis-file.js';
import { parseIon } from '#dist/io/siesta/ion.js';
import { near, referenceTest } from '../support/helpers.js';
import { referencePath } from '../support/reference.js';
import { CP2K, NWCHEM } from '../support/sample-inputs.js';

const contractions = [
  { l: 0, exponents: [3, 0.5], coefficients: [0.25, 0.75] },
  { l: 1, exponents: [3, 0.5], coefficients: [-0.5, 1.5] },
  { l: 2, exponents: [0.8], coefficients: [1] },
];

test('both formats give the same shells', (t) => {
  t.deepEqual(parseGaussianBasis(CP2K, 'file', 'C', 'large'), { contractions, valence: 4, pseudised: true });
  t.deepEqual(parseGaussianBasis(NWCHEM, 'file', 'C'), { contractions, pseudised: false });
});

for (const [text, name, message] of [
  [CP2K, undefined, /it has 2 sets for C/],
  [CP2K, 'larg', /Did you mean "LARGE"/],
  [CP2K.slice(0, -10), 'large', /it ends within a basis set/],
  [CP2K.replace('0.75', '0,75'), 'large', /file:10: "0,75" is not a finite number/],
  [NWCHEM.slice(0, -4), undefined, /its last block has no "end"/],
  [NWCHEM.replace('C    D', 'C    H'), undefined, /file:6: the shell is not one of/],
  [NWCHEM.replace('0.8', '-0.8'), undefined, /file:7: an exponent must be positive/],
  [`${NWCHEM}ECP\nC nelec 2\nEND`, undefined, /needs an effective core potential/],
  ['', undefined, /it has no set for C/],
])
  test(`refuses a file with ${message}`, (t) => {
    t.throws(() => parseGaussianBasis(text, 'file', 'C', name), { message });
  });

referenceTest('the local potential of an .ion.xml is the one that SIESTA also prints', (t) => {
  const text = readFileSync(referencePath('files/siesta/h2o/O.ion.xml'), 'utf8');
  const { shells, pseudopotential } = parseIon(text, 'O.ion.xml');
  t.deepEqual(
    shells.map(({ l }) => l),
    [0, 1, 2],
  );
  const rows = /<reduced_vlocal>.*?<data>(.*?)<\/data>/s.exec(text)[1].trim().split('\n');
  for (const [r, reduced] of [20, 100, 200].map((n) => rows[n].trim().split(/\s+/).map(Number))) {
    const { radii, local } = pseudopotential;
    const at = radii.findIndex((radius) => radius > r);
    const share = (radii[at] - r) / radii[1];
    near(t, share * local[at - 1] + (1 - share) * local[at], (reduced - 12) / (2 * r), 2e-4);
  }
  t.throws(() => parseIon(text.slice(0, 200000), 'O.ion.xml'), { code: 'BAD_FILE' });
});
