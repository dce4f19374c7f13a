// Ground states in local orbitals against CP2K, PySCF, SIESTA, TBtrans, NIST's atoms and our own plane waves.
import { existsSync, readFileSync } from 'node:fs';
import { runJob } from 'greenwave';
import { BOHR, HARTREE } from '#dist/model/units.js';
import { DEBIAN_PSEUDO, groundState, hasDebianPseudo, pwInput } from '../support/espresso.js';
import {
  carbonJunction,
  DEBYE,
  forceTwoWays,
  hasNwchemLibrary,
  methane,
  orbitalState,
  silicon,
  water,
} from '../support/orbitals.js';
import { carbonChainResult, siestaLevels, siestaPoints, table } from '../support/other-programs.js';
import { referencePath } from '../support/reference.js';

const noLibrary = hasNwchemLibrary ? undefined : "NWChem's basis library is absent";
const noFiles = existsSync(referencePath('files')) ? undefined : 'the reference files are absent';
const noPseudo = hasDebianPseudo ? undefined : "Debian's pseudopotentials are absent";
const pyscf = JSON.parse(readFileSync(new URL('../data/orbitals/pyscf.json', import.meta.url), 'utf8'));
const siesta = (name) => referencePath('files/siesta', name);
const slow = (name, run, skip) => ({ name, slow: true, skip, run: (expect, backend) => run(expect, { backend }) });
const less = (list, zero) => list.map((value) => value - zero);

const waterCheck = (name, settings) =>
  slow(`H2O in gth-dzvp ${name}: CP2K 2023.1 and PySCF 2.14`, async (expect, options) => {
    const result = await orbitalState({ atoms: water, basis: 'gth-dzvp', xc: 'pade', ...settings }, {}, options);
    expect.near('energy, Ha', result.totalEnergy / HARTREE, -17.16216, 1e-4);
    expect.near('levels', result.kpoints[0].energies.slice(0, 5), [-24.826, -12.889, -8.813, -6.832, 1.042], 0.003);
    expect.near('dipole, D', result.dipole[2] / DEBYE, -2.118, 1e-3);
    expect.near('charge of O', result.charges[0], -0.4354, 1e-3);
  });

async function transmissions(system, energies, options) {
  const { results } = await runJob({ task: 'transmission', system, energies }, { workers: 0, ...options });
  return results.map(({ transmission }) => transmission[1][0]);
}

export const checks = [
  waterCheck('with default settings', {}),
  waterCheck('on the default mesh', { mesh: {} }),
  slow(
    'all-electron CH4: PySCF 2.14',
    async (expect, options) => {
      for (const [basis, xc, orbitals, energy, ...edges] of [
        ['aug-cc-pvdz', 'vwn', 59, -40.0992049, -9.4086, -0.3149],
        ['aug-cc-pvtz', 'vwn-rpa', 138, -40.3067789, -9.9115, -0.6235],
      ]) {
        const result = await orbitalState({ atoms: methane, basis, xc }, {}, options);
        expect.equal(`${basis}: orbitals`, result.orbitals, orbitals);
        expect.near(`${basis}: energy, Ha`, result.totalEnergy / HARTREE, energy, 5e-5);
        expect.near(`${basis}: HOMO and LUMO`, [result.highestOccupied, result.lowestEmpty], edges, 0.003);
      }
    },
    noLibrary,
  ),
  slow('h-BN: PySCF 2.14', async (expect, options) => {
    const system = {
      atoms: [
        ['B', 0, 1.445685, 5],
        ['N', 1.252, 0.722843, 5],
      ],
      cell: [
        [2.504, 0, 0],
        [-1.252, 2.168528, 0],
        [0, 0, 10],
      ],
      kpoints: { mesh: [3, 3, 1] },
      basis: 'gth-dzvp',
      xc: 'pade',
    };
    const kpoints = [
      [1 / 3, 1 / 3, 0],
      [0, 0, 0],
    ];
    const { totalEnergy, bands } = await orbitalState(system, { bands: { kpoints } }, options);
    expect.near('energy, Ha', totalEnergy / HARTREE, -12.8858, 2e-3);
    expect.near(
      'gaps at K and Γ',
      bands.map(({ energies }) => energies[4] - energies[3]),
      [4.459, 7.073],
      0.01,
    );
  }),
  ...Object.entries(pyscf).map(([name, { system, energy, dipole, forces }]) =>
    slow(
      `${name} in ${system.basis}, ${system.xc}: PySCF 2.14`,
      async (expect, options) => {
        const result = await orbitalState(system, {}, options);
        expect.near('energy, Ha', result.totalEnergy / HARTREE, energy, 5e-5);
        expect.near(
          'dipole, e bohr',
          result.dipole.map((x) => x / BOHR),
          dipole,
          2e-5,
        );
        expect.near(
          'forces, Ha/bohr',
          result.forces.flat().map((x) => (x * BOHR) / HARTREE),
          forces,
          2e-4,
        );
      },
      noLibrary,
    ),
  ),
  slow('CO relaxed, and with a promoted electron: PySCF 2.14', async (expect, options) => {
    const system = {
      atoms: [
        ['C', 0, 0, 0],
        ['O', 0, 0, 1.15],
      ],
      basis: 'gth-dzvp',
      xc: 'pade',
    };
    const relaxed = (more) => orbitalState({ ...system, ...more }, { relax: { force: 2e-3, fixed: [0] } }, options);
    const [ground, promoted] = [await relaxed({}), await relaxed({ occupations: [2, 2, 2, 2, 1, 1] })];
    expect.near('bonds, Å', [ground.atoms[1][3], promoted.atoms[1][3]], [1.1412, 1.2232], 5e-4);
    expect.near('vertical energy, eV', promoted.relaxation[0].energy - ground.relaxation[0].energy, 7.285, 2e-3);
  }),
  slow(
    'forces against differences of the energy, in eV/Å',
    async (expect, options) => {
      // The energy of Perdew and Zunger jumps at rs = 1, which a short step sees where a density crosses it.
      const metal = { ...silicon, basis: 'szp', kpoints: { mesh: [2, 2, 3] }, smearing: 0.3 };
      for (const [name, system] of Object.entries({
        'H2O+, PBE, Gaussians': { atoms: water, basis: 'gth-szv', xc: 'pbe', charge: 1, quadrature: 'coarse' },
        'H2O, all electrons': { atoms: water, basis: '6-31g*', xc: 'vwn', quadrature: 'coarse' },
        'H2O+ on a mesh': { atoms: water, basis: 'szp', xc: 'pw92', charge: 1, mesh: { spacing: 0.13 } },
        'Si, PBE': { ...metal, xc: 'pbe' },
        'MgSi, UPF with a core correction': {
          ...metal,
          atoms: [['Mg', 0, 0, 0], silicon.atoms[1]],
          basis: { size: 'sz', energyShift: 0.3 },
          pseudopotentials: { Mg: `${DEBIAN_PSEUDO}/Mg.pz-n-vbc.UPF` },
        },
      }))
        expect.near(name, ...(await forceTwoWays(system, options)), 5e-4);
    },
    noLibrary ?? noPseudo,
  ),
  slow('silicon in growing bases approaches the plane waves from above', async (expect, options) => {
    const input = pwInput({
      system: 'ibrav=2, celldm(1)=10.26, ecutwfc=70',
      species: { Si: 'gth-lda' },
      atoms: [
        ['Si', 0, 0, 0],
        ['Si', 0.25, 0.25, 0.25],
      ],
      unit: 'alat',
      kpoints: 'automatic\n2 2 2 1 1 1',
    });
    const limit = (await groundState(input, {}, options)).totalEnergy;
    let before;
    for (const basis of ['sz', 'szp', 'dzp', 'tzp', 'tz2p', '4z4p']) {
      const excess =
        ((await groundState(input, { system: { file: 'pw.in', basis } }, options)).totalEnergy - limit) / 2;
      expect.above(`${basis}: eV for each atom above the limit`, excess, 0);
      if (before !== undefined) expect.below(`${basis}: the same, against the basis before`, excess, before);
      before = excess;
    }
    expect.below('what is left', before, 0.1);
  }),
  slow(
    "silicon in the orbitals of SIESTA's .ion.xml has its levels",
    async (expect, options) => {
      const { levels } = siestaLevels(siesta('si-bulk/Si_pdos.EIG'));
      const kpoints = siestaPoints(siesta('si-bulk/Si_pdos.KP'), silicon.cell);
      const system = { ...silicon, basis: siesta('si-bulk/Si.ion.xml'), xc: 'pbe', kpoints: { mesh: [5, 5, 5] } };
      const { bands } = await orbitalState(system, { bands: { kpoints, count: 8 } }, options);
      const [ours, theirs] = [bands.flatMap(({ energies }) => energies), levels.flatMap((list) => list.slice(0, 8))];
      expect.near('8 bands at 63 k-points, from the first', less(ours, ours[0]), less(theirs, theirs[0]), 2e-3);
    },
    noFiles,
  ),
  slow(
    "water in the orbitals of SIESTA's .ion.xml has its levels",
    async (expect, options) => {
      const system = {
        atoms: [0, 5].flatMap((y) => [['O', 0, y, 0], ...[0.757, -0.757].map((x) => ['H', x, y ? 4.414 : 0.586, 0])]),
        cell: [3, 30, 5].map((side, i) => [0, 1, 2].map((j) => (i === j ? side : 0))),
        basis: { O: siesta('h2o/O.ion.xml'), H: siesta('h2o/H.ion.xml') },
      };
      const ours = (await orbitalState(system, {}, options)).kpoints[0].energies.slice(0, 10);
      const theirs = siestaLevels(siesta('h2o/h2o_dipole.EIG')).levels[0].slice(0, 10);
      expect.near('10 levels, from the first', less(ours, ours[0]), less(theirs, theirs[0]), 0.005);
    },
    noFiles,
  ),
  slow('a carbon chain, perfect and with one nitrogen: TBtrans', async (expect, options) => {
    const printed = table(carbonChainResult('bias0.TBT.TRANS_Left-Right'));
    const energies = printed.map(([energy]) => energy);
    const perfect = await transmissions(carbonJunction(12), energies, options);
    expect.near('whole numbers', perfect, perfect.map(Math.round), 1e-6);
    expect.equal('channels', [...new Set(perfect.map(Math.round))], [0, 2]);
    const junction = carbonJunction(20);
    junction.atoms[9] = ['N', 4.4, 4, 12.065];
    const ours = await transmissions(junction, energies, options);
    const gaps = ours.map((value, n) => Math.abs(value - printed[n][1]));
    const within = (width) => Math.max(...gaps.filter((_, n) => Math.abs(energies[n]) < width));
    expect.below('largest difference within 1 eV of the Fermi level', within(1), 0.03);
    expect.below('largest difference within 3.5 eV', within(3.5), 0.06);
    const onset = (list) => energies[list.findIndex((value) => value > 0.01)];
    expect.near('the bottom of the π band, eV', onset(ours), onset(printed.map((row) => row[1])), 0.4);
  }),
  slow("all-electron atoms: NIST's reference data, LDA", async (expect, options) => {
    const energies = {
      H: -0.445671,
      C: -37.425749,
      Ar: -525.946195,
      Fe: -1261.093056,
      Cu: -1637.785861,
      Xe: -7228.856107,
    };
    for (const [element, energy] of Object.entries(energies)) {
      const { results } = await runJob({ task: 'atom', element, xc: 'vwn' }, options);
      expect.near(`${element}, Ha`, results[0].totalEnergy / HARTREE, energy, 2e-6);
    }
  }),
];
