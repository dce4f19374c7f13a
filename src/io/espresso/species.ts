// The pseudopotentials that a pw.x input names, and their functional.
import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import type { Functional } from '../../dft/functional.js';
import { gthPseudopotential } from '../../dft/gth.js';
import type { Species } from '../../dft/planewave/problem.js';
import { GreenwaveError, placed } from '../../errors.js';
import { isElement, speciesOf } from '../../model/elements.js';
import type { Vector3 } from '../../model/structure.js';
import { type Files, relativeTo } from '../files.js';
import { parseGth } from '../gth-file.js';
import { quoted } from '../numbers.js';
import { badFile, readText } from '../text.js';
import { type PseudopotentialFile, parseUpf } from '../upf.js';
import type { CardRow, PwInput } from './namelists.js';

const NAMES: Record<string, Functional> = {
  LDA: 'lda',
  PZ: 'lda',
  'SLA PZ': 'lda',
  PW: 'pw92',
  'SLA PW': 'pw92',
  PBE: 'pbe',
  'SLA PW PBE PBE': 'pbe',
  'SLA PW PBX PBC': 'pbe',
};

function functionalOf(name: string, place: string): Functional {
  const key = name
    .toUpperCase()
    .split(/[\s+-]+/)
    .filter((word) => word && !/^NO(GX|GC|NE)$/.test(word))
    .join(' ');
  if (Object.hasOwn(NAMES, key)) return NAMES[key];
  throw new GreenwaveError('UNSUPPORTED', `the functional ${quoted(name)} is not supported`, {
    place,
    remedy: 'Take PZ, PW or PBE; there are no hybrid, meta-GGA or van der Waals functionals',
  });
}

async function pseudopotentialOf(
  input: PwInput,
  { words: [label, , file], line }: CardRow,
  name: string,
  files: Files,
): Promise<PseudopotentialFile & { place: string }> {
  const place = `${input.path}:${line}`;
  if (!file) throw badFile(input.path, line, 'expected a label, a mass and a pseudopotential');
  const builtIn = /^gth-(lda|pbe)(?:-q(\d+))?$/i.exec(file);
  if (builtIn) {
    const { builtInGth } = await import('../../dft/gth-library.js');
    const element = speciesOf([label.slice(0, 2), label[0]].find(isElement) ?? label);
    const functional = builtIn[1].toLowerCase() as 'lda' | 'pbe';
    try {
      return {
        place,
        functional,
        pseudopotential: gthPseudopotential(
          builtInGth(element, functional, builtIn[2] ? Number(builtIn[2]) : undefined),
        ),
      };
    } catch (error) {
      throw placed(error, place);
    }
  }
  const folder = input.text('pseudo_dir') ?? process.env.ESPRESSO_PSEUDO ?? '.';
  const path = files.resolve(relativeTo(name, isAbsolute(file) ? file : join(folder, file)));
  if (!existsSync(path)) {
    throw new GreenwaveError('FILE_ACCESS', `there is no pseudopotential ${path}`, {
      place,
      remedy:
        'Set pseudo_dir, which counts from the folder of this file, or name a built-in potential: gth-lda or gth-pbe',
    });
  }
  const text = readText(path);
  return {
    place: path,
    ...(/\.gth(\.gz)?$/i.test(file) ? parseGth(text, path) : parseUpf(text, path, input.flag('lspinorb'))),
  };
}

/** From the polar and the azimuthal angle, in degrees. */
function directionOf(input: PwInput, species: number): Vector3 {
  const [polar, azimuth] = [1, 2].map((n) => ((input.number(`angle${n}(${species + 1})`) ?? 0) * Math.PI) / 180);
  return [Math.sin(polar) * Math.cos(azimuth), Math.sin(polar) * Math.sin(azimuth), Math.cos(polar)];
}

export async function readSpecies(
  input: PwInput,
  name: string,
  files: Files,
): Promise<{ species: Species[]; functional: Functional }> {
  const card = input.need('ATOMIC_SPECIES', input.cards.get('ATOMIC_SPECIES'));
  const rows = input.rows(card, input.need('ntyp', input.count('ntyp')), 'ntyp');
  const twice = rows.find((row, n) => rows.findIndex((other) => other.words[0] === row.words[0]) < n);
  if (twice)
    throw badFile(
      input.path,
      twice.line,
      `the label ${quoted(twice.words[0])} appears twice`,
      'Give each species its own',
    );
  const chosen = input.settings.get('input_dft');
  const enforced = chosen && functionalOf(chosen.value, `${input.path}:${chosen.line}`);
  const read: Awaited<ReturnType<typeof pseudopotentialOf>>[] = [];
  for (const row of rows) read.push(await pseudopotentialOf(input, row, name, files));
  const functionals = read.map(({ functional, place }) => enforced ?? functionalOf(functional, place));
  if (new Set(functionals).size > 1)
    throw badFile(
      input.path,
      card.line,
      `the pseudopotentials were made for different functionals: ${functionals.join(', ')}`,
      'Take matching ones, or set input_dft',
    );
  const species = read.map(({ pseudopotential }, n) => ({
    label: rows[n].words[0],
    pseudopotential,
    polarisation: Math.max(-1, Math.min(1, input.number(`starting_magnetization(${n + 1})`) ?? 0)),
    ...(input.flag('noncolin') && { direction: directionOf(input, n) }),
  }));
  return { species, functional: functionals[0] };
}
