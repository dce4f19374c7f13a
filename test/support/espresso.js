// Inputs of pw.x, and comparisons with its results.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runJob } from 'greenwave';
import { BOHR, RYDBERG } from '#dist/model/units.js';
import { root } from '../../scripts/sources.js';

export const dataPath = (name) => join(root, 'test/data/espresso', name);
export const data = (name) => JSON.parse(readFileSync(dataPath(name), 'utf8'));
export const DEBIAN_PSEUDO = '/usr/share/espresso/pseudo';
export const hasDebianPseudo = existsSync(join(DEBIAN_PSEUDO, 'C.pz-rrkjus.UPF'));
export const inRydbergUnits = (forces) => forces.map((force) => force.map((part) => (part * BOHR) / RYDBERG));

/** `species` maps labels to pseudopotentials, and `atoms` are [label, x, y, z]. */
export function pwInput({ system, species, atoms, unit = 'bohr', kpoints = 'gamma', electrons = 'conv_thr=1d-11' }) {
  const kinds = Object.entries(species).map(([label, file]) => `${label} 1.0 ${file}`);
  return `&control pseudo_dir='${DEBIAN_PSEUDO}' /
&system ${system}, nat=${atoms.length}, ntyp=${kinds.length} /
&electrons ${electrons} /
ATOMIC_SPECIES\n${kinds.join('\n')}
ATOMIC_POSITIONS ${unit}\n${atoms.map((atom) => atom.join(' ')).join('\n')}
K_POINTS ${kpoints}\n`;
}

/** Runs `work(folder)` with the given files in it. */
export async function inFolder(files, work) {
  const folder = mkdtempSync(join(tmpdir(), 'greenwave-'));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The results of a job on the text of an input. A failed result is thrown. */
export function runInput(text, job = {}, options = {}, files = {}) {
  return inFolder({ 'pw.in': text, ...files }, async (folder) => {
    const { results } = await runJob(
      { task: 'ground-state', system: { file: 'pw.in' }, ...job },
      { folder, workers: 0, ...options },
    );
    if (results[0].error) throw Object.assign(new Error(results[0].error.message), results[0].error);
    return results;
  });
}

export const groundState = async (...args) => (await runInput(...args))[0];

/** A ground state against a case of results.json. `perAtom` is the tolerance of the energy, in Ry. */
export function compareWithCase(expect, result, reference, perAtom) {
  const { energy_Ry: energy, forces_Ry_per_bohr: forces } = reference;
  expect.equal('grid', result.grid, reference.fft_grid);
  expect.near('total energy, Ry', result.totalEnergy / RYDBERG, energy.total, perAtom * result.forces.length);
  const { oneElectron, hartree, xc, ewald, smearing } = result.energyTerms;
  const terms = [energy.one_electron, energy.hartree, energy.xc, energy.ewald, energy.minus_TS ?? 0];
  expect.near(
    'its terms, Ry',
    [oneElectron, hartree, xc, ewald, smearing].map((term) => term / RYDBERG),
    terms,
    2e-4,
  );
  if (forces) expect.near('forces, Ry/bohr', inRydbergUnits(result.forces), forces, 1e-5);
  const [gamma] = result.kpoints;
  const pairs = {
    eigenvalues_gamma_eV: gamma.energies,
    eigenvalues_gamma_eV_up: gamma.spins?.[0].energies,
    eigenvalues_gamma_eV_down: gamma.spins?.[1].energies,
    highest_occupied_on_mesh_eV: result.highestOccupied,
    lowest_empty_on_mesh_eV: result.lowestEmpty,
    fermi_eV: result.fermiLevel,
    moment_muB: result.moment,
    absolute_moment_muB: result.absoluteMoment,
  };
  for (const [name, value] of Object.entries(pairs))
    if (name in reference) expect.near(name, value, reference[name], 1e-3);
}
