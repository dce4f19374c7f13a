// The `basis` of an ab initio system: which orbitals a species gets, and from where.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { z } from 'zod';
import { builtInBasis, GTH_BASIS_NAMES } from '../dft/orbitals/gth-basis.js';
import type { NumericalSettings } from '../dft/orbitals/numerical-basis.js';
import { GreenwaveError } from '../errors.js';
import { type NamedSet, parseGaussianBasis } from '../io/gaussian-basis-file.js';
import { type IonFile, parseIon } from '../io/siesta/ion.js';
import { badFile, readText } from '../io/text.js';
import { HARTREE } from '../model/units.js';
import { suggestion } from '../options.js';
import { byLabel } from './atoms-system.js';
import { type BasisChoice, type basisField, choice, type generated } from './orbital-fields.js';
import type { JobContext } from './task.js';

export type BasisSource =
  | { kind: 'numerical'; settings: NumericalSettings }
  | ({ kind: 'gaussian' } & NamedSet)
  | ({ kind: 'siesta' } & IonFile);

/** In eV, and the share of the norm. */
const [ENERGY_SHIFT, SPLIT_NORM] = [0.1, 0.15];
const NUMERICAL_NAMES = ['sz', 'szp', 'dz', 'dzp', 'tzp', 'tz2p', 'qz2p', '4z4p', 'aug-dzp'];

function numericalSettings({ size, ...given }: z.infer<typeof generated>): NumericalSettings | undefined {
  const [, diffuse, zetas, polarised, polarisations] = /^(aug-)?([sdtq1-4])z(([dtq1-4])?p)?$/i.exec(size) ?? [];
  if (!zetas) return undefined;
  const countOf = (word: string): number => Number(word) || 'sdtq'.indexOf(word.toLowerCase()) + 1;
  return {
    zetas: countOf(zetas),
    polarisations: polarised ? countOf(polarisations ?? '1') : 0,
    energyShift: (given.energyShift ?? ENERGY_SHIFT) / HARTREE,
    splitNorm: given.splitNorm ?? SPLIT_NORM,
    diffuse: given.diffuse ?? (diffuse ? 1 : 0),
  };
}

/** NWChem's library has a file for each set, with s for *. */
function libraryFile(name: string): string | undefined {
  const folder = process.env.NWCHEM_BASIS_LIBRARY ?? '/usr/share/nwchem/libraries';
  const path = join(folder, name.toLowerCase().replaceAll('*', 's'));
  return /^\w[\w+*-]*$/.test(name) && existsSync(path) ? path : undefined;
}

function named(name: string, element: string, context: JobContext): BasisSource {
  const settings = numericalSettings({ size: name });
  if (settings) return { kind: 'numerical', settings };
  // CP2K writes DZVP-GTH for gth-dzvp.
  const builtIn = name.toLowerCase().replace(/^(.*)-gth$/, 'gth-$1');
  if (GTH_BASIS_NAMES.includes(builtIn))
    return { kind: 'gaussian', pseudised: true, ...builtInBasis(builtIn, element) };
  const file = /[./\\]/.test(name) ? name : libraryFile(name);
  if (file) return basisSource({ file }, element, context);
  const nearest = suggestion(name.toLowerCase(), [...NUMERICAL_NAMES, ...GTH_BASIS_NAMES]);
  throw new GreenwaveError('BAD_JOB', `there is no basis ${JSON.stringify(name)}`, {
    remedy: `${nearest}. Sets such as cc-pvdz need { file }, or NWChem's library (Debian: nwchem-data)`,
  });
}

export function basisSource(given: BasisChoice, element: string, context: JobContext): BasisSource {
  if (typeof given === 'string') return named(given, element, context);
  if ('size' in given) {
    const settings = numericalSettings(given);
    if (settings) return { kind: 'numerical', settings };
    throw new GreenwaveError('BAD_JOB', `${JSON.stringify(given.size)} is no size of numerical orbitals`, {
      remedy: suggestion(given.size, NUMERICAL_NAMES),
    });
  }
  if ('file' in given) {
    const path = context.resolve(given.file);
    const text = readText(path);
    if (!/<ion[\s>]/.test(text)) return { kind: 'gaussian', ...parseGaussianBasis(text, path, element, given.name) };
    const ion = parseIon(text, path);
    if (ion.element === element) return { kind: 'siesta', ...ion };
    throw badFile(path, undefined, `the file describes ${ion.element}, not ${element}`, 'Give each label its own file');
  }
  const contractions = given.gaussians.flatMap(({ l, exponents, coefficients }) => {
    if (!coefficients) return exponents.map((exponent) => ({ l, exponents: [exponent], coefficients: [1] }));
    if (coefficients.length === exponents.length) return [{ l, exponents, coefficients }];
    throw new GreenwaveError('BAD_JOB', `${exponents.length} exponents need as many coefficients`);
  });
  return { kind: 'gaussian', pseudised: true, contractions };
}

/** The choice for each label: its own, its element's, or that of the key "default". */
export function basisChoices(basis: z.infer<typeof basisField>, labels: string[]): BasisChoice[] {
  const single = choice.safeParse(basis);
  if (single.success) return labels.map(() => single.data);
  const { default: usual, ...table } = basis as Record<string, BasisChoice | undefined>;
  const choiceOf = byLabel(table, labels, 'basis');
  return labels.map((label) => {
    const found = choiceOf(label) ?? usual;
    if (found !== undefined) return found;
    throw new GreenwaveError('BAD_JOB', `${label} has no basis`, {
      place: 'system.basis',
      remedy: 'Give it one, or add the key "default"',
    });
  });
}
