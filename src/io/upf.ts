// Pseudopotentials in the Unified Pseudopotential Format. Version 1 is not XML, and version 2 often not well formed.
import type { AugmentationChannel, Pseudopotential, RadialFunction } from '../dft/pseudopotential.js';
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { toNumber, wordsOf } from './numbers.js';
import { Section } from './section.js';

export interface PseudopotentialFile {
  pseudopotential: Pseudopotential;
  /** As the file names it. */
  functional: string;
}

/** pw.x integrates no further than this many bohr, beyond which files hold noise. */
const RADIAL_REACH = 10;

/** What the two versions write differently. Radial functions are as in the file: r β, r χ and r² Q. */
interface Content {
  element: string;
  functional: string;
  valence: number;
  hasCore: boolean;
  projectors: (RadialFunction & { reach: number })[];
  couplings: number[][];
  /** Of each projector, where the file has spin-orbit coupling. */
  totalMomenta?: number[];
  orbitals: RadialFunction[];
  /** For an ultrasoft potential. Within `radius`, Q is r^l times a series in r². */
  charge?(i: number, j: number, l: number): { values: Float64Array; radius?: number; series?: Float64Array };
}

function unsupported(file: Section, kind: string): GreenwaveError {
  return new GreenwaveError('UNSUPPORTED', `${kind} are not supported`, {
    place: file.path,
    remedy: 'Take a scalar norm-conserving or ultrasoft pseudopotential',
  });
}

function version2(file: Section, mesh: number): Content {
  const header = file.one('PP_HEADER');
  const type = header.attribute('pseudo_type').toUpperCase();
  if (header.flag('is_paw') || type === 'PAW') throw unsupported(file, 'PAW data sets');
  if (header.flag('is_coulomb')) throw unsupported(file, 'bare Coulomb potentials');
  header.integer(header.attribute('mesh_size'), mesh, mesh);
  const count = header.integer(header.attribute('number_of_proj'), 0, 64);
  const projectors = file
    .all('PP_BETA')
    .slice(0, count)
    .map((beta) => {
      const reach = beta.integer(beta.attribute('cutoff_radius_index') || '0', 0, mesh) || mesh;
      beta.numbers(reach);
      return { l: beta.integer(beta.attribute('angular_momentum'), 0, 4), reach, values: beta.numbers() };
    });
  if (projectors.length < count)
    throw header.refuse(`it announces ${count} projectors, and the file has ${projectors.length}`);
  const matrix = count > 0 ? file.one('PP_DIJ').numbers(count * count) : [];
  const content: Content = {
    element: header.attribute('element'),
    functional: header.attribute('functional'),
    valence: header.number(header.attribute('z_valence')),
    hasCore: header.flag('core_correction'),
    projectors,
    couplings: range(count).map((i) => range(count).map((j) => matrix[i * count + j])),
    totalMomenta: header.flag('has_so')
      ? file.all('PP_RELBETA').map((beta) => beta.number(beta.attribute('jjj')))
      : undefined,
    orbitals: file
      .all('PP_CHI')
      .map((chi) => ({ l: chi.integer(chi.attribute('l'), 0, 4), values: chi.numbers(mesh) })),
  };
  if (!header.flag('is_ultrasoft') && !type.startsWith('US')) return content;
  const part = file.one('PP_AUGMENTATION');
  const [terms, degrees] = ['nqf', 'nqlc'].map((name) => part.integer(part.attribute(name) || '0', 0, 99));
  const [series, radii] =
    terms > 0
      ? [part.one('PP_QFCOEF').numbers(terms * degrees * count ** 2), part.one('PP_RINNER').numbers(degrees)]
      : [];
  const charges = new Map([...part.all('PP_QIJ'), ...part.all('PP_QIJL')].map((q) => [q.name.toUpperCase(), q]));
  content.charge = (i, j, l) => {
    const name = part.flag('q_with_l') ? `PP_QIJL.${i + 1}.${j + 1}.${l}` : `PP_QIJ.${i + 1}.${j + 1}`;
    const section = charges.get(name) ?? part.one(name);
    const first = terms * (l + degrees * (i + count * j));
    const values = section.flag('is_null') ? new Float64Array(mesh) : section.numbers(mesh);
    return { values, radius: radii?.[l], series: series?.subarray(first, first + terms) };
  };
  return content;
}

function version1Charges(part: Section, count: number, mesh: number): Content['charge'] {
  const terms = part.integer(wordsOf(part.lines()[0] ?? '')[0], 0, 99);
  const radii =
    terms > 0
      ? part
          .one('PP_RINNER')
          .lines()
          .map((line) => part.number(wordsOf(line)[1]))
      : [];
  const series = part.all('PP_QFCOEF').map((section) => section.numbers());
  // Two lines with remarks go before each function; only numbers remain.
  const lines = part.body
    .replace(/<(PP_RINNER|PP_QFCOEF)>.*?<\/\1>/gs, '')
    .trim()
    .split('\n')
    .slice(1);
  const numbers = part.numbers(
    ((count * (count + 1)) / 2) * (mesh + 4),
    lines.join('\n').replace(/\s[a-z(].*$/gim, ''),
  );
  return (i, j, l) => {
    const pair = i * count - (i * (i + 1)) / 2 + j;
    const first = pair * (mesh + 4);
    if (numbers[first] !== i + 1 || numbers[first + 1] !== j + 1)
      throw part.refuse(`the pair ${i + 1} ${j + 1} is not in its place`);
    return {
      values: numbers.slice(first + 4, first + 4 + mesh),
      radius: radii[l],
      series: series[pair]?.subarray(l * terms, (l + 1) * terms),
    };
  };
}

function version1(file: Section, mesh: number): Content {
  const header = file.one('PP_HEADER');
  const lines = header.lines();
  const word = (line: number, n = 0): string => wordsOf(lines[line] ?? '')[n] ?? '';
  if (word(2) === 'PAW') throw unsupported(file, 'PAW data sets');
  // The lines of the projectors hold l and j. A scalar file may have them too, with j = 0.
  const momenta = (file.all('PP_ADDINFO')[0]?.lines() ?? [])
    .map(wordsOf)
    .flatMap((words) => (words.length === 2 ? [toNumber(words[1])] : []));
  header.integer(word(9), mesh, mesh);
  const projectors = file.all('PP_BETA').map((beta) => {
    const [title = '', size = '', ...rest] = beta.lines();
    const reach = beta.integer(wordsOf(size)[0], 3, mesh);
    return { l: beta.integer(wordsOf(title)[1], 0, 4), reach, values: beta.numbers(reach, rest.join(' ')) };
  });
  const count = header.integer(word(10, 1), projectors.length, projectors.length);
  const couplings = range(count).map(() => range(count).fill(0));
  if (count > 0) {
    const part = file.one('PP_DIJ');
    const [[entries], ...rows] = [...part.lines().map(wordsOf), []];
    for (const row of rows.slice(0, part.integer(entries, 0, rows.length - 1))) {
      const [i, j] = [0, 1].map((n) => part.integer(row[n], 1, count) - 1);
      couplings[i][j] = couplings[j][i] = part.number(row[2]);
    }
  }
  const orbitals = file.all('PP_PSWFC').flatMap((part) =>
    Array.from(part.body.matchAll(/(\d)[ \t]+\S+[ \t]+Wavefunction([-+.\dED\s]+\n)/gi), ([, l, text]) => ({
      l: part.integer(l, 0, 4),
      values: part.numbers(mesh, text),
    })),
  );
  return {
    element: word(1),
    functional: lines[4].slice(0, 20).replace(/\s+exchange.*/i, ''),
    valence: header.number(word(5)),
    hasCore: /^\.?t/i.test(word(3)),
    projectors,
    couplings,
    totalMomenta: momenta.some((j) => j % 1 === 0.5) ? momenta : undefined,
    orbitals,
    charge: word(2) === 'US' ? version1Charges(file.one('PP_QIJ'), count, mesh) : undefined,
  };
}

function augmentationOf({ projectors, charge }: Content, radii: Float64Array, reach: number): AugmentationChannel[] {
  const channels: AugmentationChannel[] = [];
  for (const [j, b] of projectors.entries()) {
    for (const [i, a] of projectors.slice(0, j + 1).entries()) {
      for (let l = Math.abs(a.l - b.l); charge && l <= a.l + b.l; l += 2) {
        const { values, radius = 0, series } = charge(i, j, l);
        const inner = (r: number): number => r ** (l + 2) * (series?.reduceRight((sum, c) => sum * r * r + c, 0) ?? 0);
        channels.push({
          i,
          j,
          l,
          values: values.slice(0, reach).map((value, n) => (radii[n] < radius ? inner(radii[n]) : value)),
        });
      }
    }
  }
  return channels;
}

/** The projector on j = l ± 1/2 is (j + 1/2 ± L·σ) / (2l + 1). The file is in Rydberg units. */
function couplingsOf(
  { projectors, couplings, totalMomenta }: Content,
  file: Section,
): Pick<Pseudopotential, 'couplings' | 'spinOrbit'> {
  if (!totalMomenta) return { couplings: couplings.map((row) => row.map((d) => d / 2)) };
  if (projectors.some(({ l }, i) => Math.abs(totalMomenta[i] - l) !== 0.5 || totalMomenta[i] < 0))
    throw file.refuse('a projector has no total angular momentum j = l ± 1/2');
  const part = (share: (j: number, l: number) => number): number[][] =>
    projectors.map(({ l }, i) =>
      couplings[i].map((d, k) =>
        totalMomenta[k] === totalMomenta[i] ? ((d / 2) * share(totalMomenta[i], l)) / (2 * l + 1) : 0,
      ),
    );
  return { couplings: part((j) => j + 0.5), spinOrbit: part((j, l) => Math.sign(j - l)) };
}

/** A file with spin-orbit coupling is refused unless `spinOrbit` is set. */
export function parseUpf(text: string, path: string, spinOrbit = false): PseudopotentialFile {
  const file = new Section(
    path,
    '',
    1,
    text.replace(/<PP_INFO>.*?<\/PP_INFO>|<!--.*?-->/gs, (remark) => remark.replace(/[^\n]/g, '')),
  );
  const header = file.one('PP_HEADER');
  const radii = file.one('PP_R').numbers();
  const mesh = radii.length;
  if (mesh < 3 || radii.some((r, i) => !(i === 0 ? r >= 0 : r > radii[i - 1])))
    throw file.one('PP_R').refuse('the radii do not ascend from 0');
  const content = header.attribute('z_valence') ? version2(file, mesh) : version1(file, mesh);
  if (content.totalMomenta && !spinOrbit)
    throw new GreenwaveError(
      'UNSUPPORTED',
      'this pseudopotential has spin-orbit coupling, and the calculation has none',
      {
        place: path,
        remedy: 'Take a scalar one, or set noncolin and lspinorb in plane waves',
      },
    );
  if (!(content.valence > 0)) throw header.refuse('the valence charge is not positive');
  const beyond = radii.findIndex((r) => r > RADIAL_REACH) + 1 || mesh;
  const cut = (name: string): Float64Array =>
    file
      .one(name)
      .numbers(mesh)
      .slice(0, beyond - 1 + (beyond % 2));
  const reach = Math.max(0, ...content.projectors.map((projector) => projector.reach));
  const timesRadius = ({ l, values }: RadialFunction, length: number): RadialFunction => ({
    l,
    values: radii.slice(0, length).map((r, i) => r * (values[i] ?? 0)),
  });
  return {
    functional: content.functional,
    // The file is in Rydberg units.
    pseudopotential: {
      element: content.element,
      valence: content.valence,
      radii,
      spacings: file.one('PP_RAB').numbers(mesh),
      local: cut('PP_LOCAL').map((v) => v / 2),
      projectors: content.projectors.map((projector) => timesRadius(projector, reach)),
      ...couplingsOf(content, file),
      augmentation: augmentationOf(content, radii, reach),
      core: content.hasCore ? cut('PP_NLCC').map((n, i) => n * radii[i] ** 2) : undefined,
      density: cut('PP_RHOATOM').map((n) => n / (4 * Math.PI)),
      orbitals: content.orbitals.map((orbital) => timesRadius(orbital, beyond)),
    },
  };
}
