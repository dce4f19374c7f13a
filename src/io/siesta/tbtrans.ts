// The TBtrans run that an .fdf describes. As there, an option TBT.* goes before the same option TS.*.
import { GreenwaveError } from '../../errors.js';
import { required } from '../../model/hamiltonian.js';
import { type Junction, POSITION_TOLERANCE } from '../../model/junction.js';
import { vector } from '../../model/structure.js';
import { RYDBERG } from '../../model/units.js';
import type { Files } from '../files.js';
import { type ReadOptions, readHamiltonian } from '../hamiltonian-file.js';
import { type ElectrodeFile, joinElectrodes } from '../junction-files.js';
import type { Statement } from '../keywords.js';
import { quoted, toNumber } from '../numbers.js';
import { badFile } from '../text.js';
import { readAtoms } from './atom-list.js';
import { optionsOf, readEnergies, type Scales, toEnergy } from './contour.js';
import { Fdf, labelOf } from './fdf.js';
import { readKpoints } from './k-grid.js';
import { hamiltonianOfFdf } from './run.js';

/** They change the Hamiltonian, so that passing over them would give other numbers than TBtrans's. */
const NOT_READ = ['TBT.dH', 'TBT.dSE', 'TBT.HS.Files'];
/** TBtrans's defaults, in eV and in rydberg. */
const LEAD_BROADENING = 1e-3;
const TEMPERATURE = 1.9e-3;
/** Options of an electrode that do not bear on the result. */
const HARMLESS = /^(dm(update|init)|gf(file|reuse)?|preexpand|outofcore|checkkgrid|(ts)?de(file)?|accuracy)$/;

export interface TbtransOptions extends Pick<ReadOptions, 'rydberg' | 'fermiLevel'> {
  /** These replace the file's. */
  broadening?: number;
  deviceBroadening?: number;
  tolerance?: number;
  layers?: number;
  cutoff?: number;
}

interface Reservoir {
  mu: number;
  kT: number;
}

const option = (fdf: Fdf, name: string): Statement | undefined => fdf.get(`TBT.${name}`, `TS.${name}`);

function unsupported({ place }: Statement, what: string): GreenwaveError {
  return new GreenwaveError('UNSUPPORTED', `${what} is not supported`, { place });
}

/** By label. */
function readReservoirs(fdf: Fdf, scales: Required<Scales>): Map<string, Reservoir> {
  const { voltage, kT } = scales;
  const names = option(fdf, 'ChemPots')?.lines();
  if (!names?.length)
    return new Map([
      ['left', { mu: voltage / 2, kT }],
      ['right', { mu: 0 - voltage / 2, kT }],
    ]);
  return new Map(
    names.map((name) => {
      const block = option(fdf, `ChemPot.${name.word()}`);
      const options = block && optionsOf(block);
      const mu = options?.get('mu') ?? options?.get('chemicalshift');
      if (!mu) throw (block ?? name).fault(`the chemical potential ${name.word()} needs a block with a line "mu"`);
      const own = ['temp', 'kt', 'electronictemperature'].map((label) => options?.get(label)).find(Boolean);
      return [labelOf(name.word()), { mu: toEnergy(mu, scales), kT: own ? toEnergy(own, scales) : kT }];
    }),
  );
}

function directionOf(line: Statement): Pick<ElectrodeFile, 'axis' | 'sign'> {
  const text = line.words.join('').toLowerCase();
  if (/^[abc]{2,3}$/.test(text)) throw unsupported(line, 'a real-space self-energy');
  const [, sign, letter, digit] = /^([+-])(?:([abc])|a([123]))$/.exec(text) ?? [];
  if (!sign) throw line.fault(`${quoted(text)} is not a direction`, 'Write, for example, -a3 or +c');
  return { axis: digit ? Number(digit) - 1 : 'abc'.indexOf(letter), sign: sign === '-' ? -1 : 1 };
}

function positionOf(line: Statement): ElectrodeFile['position'] {
  const worded = Number.isNaN(toNumber(line.word()));
  const atEnd = /^end$/i.test(line.word());
  if (worded && !atEnd && !/^(start|begin)$/i.test(line.word()))
    throw line.fault('expected an atom, perhaps after "begin" or "end"');
  const stated =
    worded && line.words.length === 1 ? (atEnd ? -1 : 1) : line.integer(Number(worded), Number.NEGATIVE_INFINITY);
  if (stated === 0) throw line.fault('atoms count from 1');
  const index = stated > 0 ? stated - 1 : stated;
  return atEnd ? { last: index } : { first: index };
}

function readElectrode(
  fdf: Fdf,
  name: string,
  scales: Scales,
  reservoirs: Map<string, Reservoir>,
): ElectrodeFile & Reservoir {
  const block = option(fdf, `Elec.${name}`);
  if (!block)
    throw badFile(
      fdf.path,
      undefined,
      `the block TS.Elec.${name} is missing`,
      'Describe each electrode as SIESTA 4.1 and later do',
    );
  const options = optionsOf(block);
  const unread = new Set(options.keys());
  const get = (...labels: string[]): Statement | undefined => {
    const forms = [...labels.map((label) => `tbt${label}`), ...labels];
    for (const form of forms) unread.delete(form);
    return forms.map((form) => options.get(form)).find(Boolean) ?? option(fdf, `Elec.${name}.${labels[0]}`);
  };
  const [file, direction] = [get('hs', 'hsfile', 'tshs', 'tshsfile'), get('semiinfdirection', 'semiinfdir', 'semiinf')];
  if (!file || !direction) throw block.fault(`the electrode needs a line "${file ? 'semi-inf-direction' : 'HS'}"`);
  const chosen = get('chemicalpotential', 'chempot', 'mu');
  const all = [...reservoirs.values()];
  const alike = all.every(({ mu, kT }) => mu === all[0].mu && kT === all[0].kT);
  const reservoir = reservoirs.get(labelOf(chosen?.word() ?? name)) ?? (alike && !chosen ? all[0] : undefined);
  if (!reservoir) throw (chosen ?? block).fault('the electrode needs one of the chemical potentials of TS.ChemPots');
  const [position, shift, fraction, bloch] = [
    get('electrodeposition', 'elecpos'),
    get('deltaef'),
    get('vfraction'),
    get('bloch'),
  ];
  if (fraction && fraction.number() !== 0) throw unsupported(fraction, 'V-fraction');
  const copies = [...'abc'].map((letter, i) => get(`blocha${i + 1}`, `bloch${letter}`)?.integer() ?? bloch?.integer(i));
  const [eta, used] = [get('eta') ?? option(fdf, 'Elecs.Eta'), get('usedatoms')?.integer(0, Number.NEGATIVE_INFINITY)];
  const electrode = {
    ...reservoir,
    ...directionOf(direction),
    name,
    file: fdf.named(file),
    position: position && positionOf(position),
    chemicalPotential: reservoir.mu,
    fermiShift: shift && toEnergy(shift, scales),
    repeat: copies.some(Boolean) ? vector((i) => copies[i] ?? 1) : undefined,
    usedAtoms: used !== undefined && used > 0 ? used : undefined,
    bulk: (get('bulk') ?? option(fdf, 'Elecs.Bulk'))?.flag(),
    broadening: eta ? toEnergy(eta, scales) : LEAD_BROADENING,
  };
  const unknown = [...unread].find((label) => !HARMLESS.test(label.replace(/^tbt/, '')));
  if (unknown !== undefined)
    throw (options.get(unknown) as Statement).fault('this option of an electrode is not known');
  return electrode;
}

export function readTbtrans(file: string, options: TbtransOptions, files: Files): Junction & { energies?: number[] } {
  const fdf = new Fdf(file, files);
  for (const label of NOT_READ) {
    const statement = fdf.get(label);
    if (statement) throw unsupported(statement, label);
  }
  const device = readHamiltonian(hamiltonianOfFdf(fdf, files), { ...options, forJunction: true }, files);
  const rydberg = device.rydberg ?? RYDBERG;
  const energy = (statement: Statement | undefined): number | undefined =>
    statement && toEnergy(statement, { rydberg });
  const scales = {
    rydberg,
    voltage: energy(option(fdf, 'Voltage')) ?? 0,
    kT: energy(option(fdf, 'ElectronicTemperature') ?? fdf.get('ElectronicTemperature')) ?? TEMPERATURE * rydberg,
  };
  const own = energy(fdf.get('TS.Voltage'));
  if (own !== undefined && Math.abs(own - scales.voltage) > 1e-4)
    files.warn(`${fdf.path}: TBT.Voltage differs from TS.Voltage, at which the Hamiltonian was computed`);
  const eta = fdf.get('TBT.Contours.Eta');
  const deviceBroadening = options.deviceBroadening ?? energy(eta) ?? 0;
  if (eta && deviceBroadening < 0) throw eta.fault('the broadening must not be negative');

  const reservoirs = readReservoirs(fdf, scales);
  const listed = option(fdf, 'Elecs')
    ?.lines()
    .map((line) => line.word());
  const electrodes = (listed?.length ? listed : ['Left', 'Right']).map((name) => {
    const electrode = readElectrode(fdf, name, scales, reservoirs);
    // A negative η asks for that of the contour.
    const stated = (electrode.broadening ?? 0) < 0 ? deviceBroadening : electrode.broadening;
    return { ...electrode, broadening: options.broadening ?? stated, layers: options.layers, cutoff: options.cutoff };
  });
  const atoms = required(device, 'sites').positions.length;
  const { family, leads } = joinElectrodes(
    device,
    {
      electrodes,
      deviceBroadening,
      buffer: readAtoms(option(fdf, 'Atoms.Buffer'), atoms),
      dosAtoms: readAtoms(fdf.get('TBT.Atoms.Device'), atoms),
      tolerance:
        options.tolerance ?? Math.max(POSITION_TOLERANCE, fdf.length('TBT.Elecs.Coord.Eps', 'TS.Elecs.Coord.Eps') ?? 0),
    },
    files,
  );
  const [{ kT }] = electrodes;
  const isothermal = electrodes.every((electrode) => electrode.kT === kT);
  if (!isothermal)
    files.warn(`${fdf.path}: the electrodes have different temperatures, of which none is taken for currents`);
  const transverse = family.transverse && {
    ...family.transverse,
    kpoints: readKpoints(fdf, family.transverse.periodic, files.warn),
  };
  return {
    family: { ...family, transverse, ...(isothermal && { kT }) },
    leads,
    energies: readEnergies(fdf, scales, files.warn),
  };
}
