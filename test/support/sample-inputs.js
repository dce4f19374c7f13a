// One small, valid input for each parser of the ab initio engines, in the form of SAMPLES in sample-runs.js.
import { runJob } from 'greenwave';
import { readPwInput } from '#dist/io/espresso/input.js';
import { parseGaussianBasis } from '#dist/io/gaussian-basis-file.js';
import { readGroundState } from '#dist/io/ground-state-file.js';
import { parseGth } from '#dist/io/gth-file.js';
import { readOrbitalState } from '#dist/io/orbital-state-file.js';
import { parseIon } from '#dist/io/siesta/ion.js';
import { readText } from '#dist/io/text.js';
import { parseUpf } from '#dist/io/upf.js';
import { range } from '#dist/linalg/matrix.js';
import { parseFormula } from '#dist/numerics/formula.js';
import { read } from '../../scripts/sources.js';
import { hydrogen, orbitalProblem } from './orbitals.js';

export const CP2K = `# Two sets
C SMALL-q4 SMALL
 1
 2 0 0 1 1
  0.5 1.0
C LARGE-q4 LARGE
 2
 2 0 1 2 1 1
  3.0D0 0.25 -0.5
  0.5   0.75  1.5
 3 2 2 1 1
  0.8 1.0
`;
export const NWCHEM = `BASIS "ao basis" SPHERICAL PRINT
#BASIS SET: (2s,2p,1d)
C    SP
  3.0E+00 0.25 -0.5
  0.5     0.75  1.5
C    D
  0.8 1.0
H    S
  1.0 1.0
END
`;

const RADII = range(7).map((i) => 0.5 * i);
const values = (f) => RADII.map((r) => f(r).toFixed(4)).join(' ');
const bell = values((r) => r * Math.exp(-r * r));
const tag = (name, body, attributes = '') => `<${name}${attributes && ` ${attributes}`}>\n${body}\n</${name}>\n`;

const upf = (header, nonlocal, orbitals) =>
  header +
  tag('PP_MESH', tag('PP_R', RADII.join(' ')) + tag('PP_RAB', RADII.map(() => 0.5).join(' '))) +
  ['PP_NLCC', 'PP_LOCAL', 'PP_RHOATOM'].map((name) => tag(name, bell)).join('') +
  tag('PP_NONLOCAL', nonlocal) +
  tag('PP_PSWFC', orbitals);

const UPF_1 = upf(
  tag('PP_HEADER', '0\nH\nUS\nT\nSLA PZ NOGX NOGC\n1.0\n0.0\n0.0 0.0\n0\n7\n1 1'),
  tag('PP_BETA', `1 0\n7\n${bell}`) +
    tag('PP_DIJ', '1\n1 1 0.5') +
    tag('PP_QIJ', `1\n${tag('PP_RINNER', '1 0.6')}1 1 0\n0.1\n${bell}\n${tag('PP_QFCOEF', '0.2')}`),
  `1S 0 1.00 Wavefunction\n${bell}\n`,
);

const UPF_2 = upf(
  `<PP_HEADER element="H" pseudo_type="US" functional="PZ" z_valence="1.0" core_correction="T" mesh_size="7"
  number_of_proj="1" />\n`,
  tag('PP_BETA.1', bell, 'angular_momentum="0" cutoff_radius_index="7"') +
    tag('PP_DIJ', '0.5') +
    tag(
      'PP_AUGMENTATION',
      tag('PP_QFCOEF', '0.2') + tag('PP_RINNER', '0.6') + tag('PP_QIJ.1.1', bell),
      'nqf="1" nqlc="1"',
    ),
  tag('PP_CHI.1', bell, 'l="0"'),
);

const GTH = `A made-up carbon
6 4 zatom,zion
10 1 1 0 2001 0 pspcod,pspxc
0.35 2 -8.5 1.2
2
0.30 2 9.5 -1.0
 2.5
0.23 1 0.5
 0.1
`;

const table = tag('npts', '7') + tag('data', RADII.map((r) => `${r} ${(1 - r / 3).toFixed(4)}`).join('\n'));
const ION = tag(
  'ion',
  Object.entries({ z: 1, valence: 1, norbs_nl: 1, nprojs_nl: 1, vna: table })
    .map(([name, body]) => tag(name, body))
    .join('') +
    tag('orbital', table, 'l="0" population="1.0"') +
    tag('projector', table, 'l="0" ref_energy="-1.5"'),
);

const DIPOLE = `# time norm dmx dmy dmz
# Kick = [0.0, 0.0, 1.0e-5]; Time = 0.0
${range(60)
  .map((n) => `${n} 0.0 0.0 0.0 ${(1e-5 * Math.sin(0.3 * n)).toExponential(4)}`)
  .join('\n')}
`;

const EVEN = { gaussians: [{ l: 0, exponents: [2, 0.5, 0.12] }] };

const sample = (name, content, use) => ({ name, files: { [name]: content }, read: (path) => use(path(name)) });
const parsed = (name, content, parse) => sample(name, content, (path) => parse(readText(path), path));
const spectrum = (run) => runJob({ task: 'analysis', run, frequencies: [8], broadening: 3 }, { workers: 0 });

export const INPUTS = [
  sample('pw.in', read('test/data/espresso/si-gth.scf.in'), (path) =>
    readPwInput(path, { resolve: (name) => name, warn() {} }),
  ),
  parsed('first.UPF', UPF_1, parseUpf),
  parsed('second.UPF', UPF_2, parseUpf),
  parsed('C.gth', GTH, parseGth),
  parsed('H.ion.xml', ION, parseIon),
  parsed('cp2k.basis', CP2K, (text, path) => parseGaussianBasis(text, path, 'C', 'large')),
  parsed('nwchem.basis', NWCHEM, (text, path) => parseGaussianBasis(text, path, 'C')),
  parsed('formula', 'x < 1 && ! ( x == 0 ) ? max( 2 , - x ^ 2 ) : 1e-3 * sin( pi / x )', (text, path) =>
    parseFormula(text, ['x'], path).evaluate([0.5]),
  ),
  sample('dm.dat', DIPOLE, spectrum),
  sample('h2.run', read('test/fixtures/realtime/h2-1.run'), spectrum),
  sample('state.json', read('test/fixtures/dft/ground-state-1.json'), readGroundState),
  sample('orbitals.json', read('test/fixtures/dft/orbital-state-1.json'), async (path) =>
    readOrbitalState(path, await orbitalProblem({ atoms: hydrogen, basis: EVEN, moment: 0 })),
  ),
];
