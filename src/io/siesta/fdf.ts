// The syntax of SIESTA's .fdf: labels, blocks, included files and units.
import { basename } from 'node:path';
import { isFlat, type LatticeVectors, latticeOf, scaled, vectorAt } from '../../model/structure.js';
import { BOHR, BOLTZMANN } from '../../model/units.js';
import { openCursor } from '../cursor.js';
import { beside, type Files, relativeTo } from '../files.js';
import { Statement } from '../keywords.js';
import { quoted, wordsOf } from '../numbers.js';

/** Far more files than a real input includes, and few enough to stop one that includes itself. */
const MAX_FILES = 200;
const LENGTHS = new Map(Object.entries({ ang: 1, bohr: BOHR, nm: 10, pm: 0.01, cm: 1e8, m: 1e10 }));

/** Labels ignore letter case, and the characters - _ and . */
export const labelOf = (word: string): string => word.toLowerCase().replace(/[-_.]/g, '');

/** The eV in one unit, or undefined for a word that is none. */
export function energyUnit(word: string, rydberg: number): number | undefined {
  const units = {
    ev: 1,
    mev: 1e-3,
    ry: rydberg,
    mry: rydberg / 1e3,
    ha: 2 * rydberg,
    hartree: 2 * rydberg,
    k: BOLTZMANN,
    kelvin: BOLTZMANN,
  };
  return new Map(Object.entries(units)).get(word.toLowerCase());
}

function split(text: string): string[] {
  const words: string[] = [];
  for (const [token, inside] of text.matchAll(/"([^"]*)"|[#!;].*|[[\]<]|[^\s,"[\]<#!;]+/gs)) {
    if (inside !== undefined) words.push(inside);
    else if (!/^[#!;]/.test(token)) words.push(...(token.length < 1000 ? wordsOf(token) : [token]));
  }
  return words;
}

export class Fdf {
  readonly file: string;
  readonly path: string;
  readonly #files: Files;
  readonly #entries = new Map<string, Statement[]>();
  #opened = 0;

  constructor(file: string, files: Files) {
    this.file = file;
    this.path = files.resolve(file);
    this.#files = files;
    this.#define(this.#linesOf(file));
  }

  /** The name of a file that a line refers to. As in SIESTA, it counts from the folder of the main input. */
  named(statement: Statement, index = 0): string {
    const name = relativeTo(this.file, statement.word(index));
    // The file may have been compressed since, or have crossed a system that ignores letter case.
    return beside(name, basename(name), this.#files) ?? name;
  }

  /** The first of the labels that is there. As in SIESTA, the first of two equal labels counts. */
  get(...labels: string[]): Statement | undefined {
    for (const label of labels) {
      const [first, ...others] = this.#entries.get(labelOf(label)) ?? [];
      if (!first) continue;
      const text = (statement: Statement): string =>
        (statement.body ?? [statement]).map((line) => line.words).join(';');
      const rival = others.find((other) => text(other) !== text(first));
      if (rival) this.#files.warn(`${rival.place}: ${label} is given again; that of ${first.place} counts`);
      this.#entries.set(labelOf(label), [first]);
      return first;
    }
    return undefined;
  }

  length(...labels: string[]): number | undefined {
    const statement = this.get(...labels);
    if (!statement) return undefined;
    const unit = LENGTHS.get(statement.word(1).toLowerCase());
    if (unit === undefined)
      throw statement.fault(`${quoted(statement.word(1))} is not a length`, 'Write Ang, Bohr or nm');
    return statement.number() * unit;
  }

  cell(): LatticeVectors | undefined {
    const [block, constant] = [this.get('LatticeVectors'), this.length('LatticeConstant')];
    if (!block || constant === undefined) return undefined;
    const lines = block.lines();
    const cell = lines.length === 3 && latticeOf((i) => scaled(vectorAt(lines[i].numbers(3)), constant));
    if (!cell || isFlat(cell)) throw block.fault('the block should hold three independent vectors');
    return cell;
  }

  #linesOf(file: string): Statement[] {
    const cursor = openCursor(this.#files.resolve(file));
    if (++this.#opened > MAX_FILES)
      throw cursor.fault(`more than ${MAX_FILES} files are included`, 'One may include itself');
    const parts: Statement[][] = [];
    for (let text = cursor.text(); text !== undefined; text = cursor.text()) {
      const statement = new Statement(split(text), cursor.path, cursor.line);
      if (statement.words[0]?.toLowerCase() === '%include') parts.push(this.#included(statement, 1));
      else if (statement.words.length > 0) parts.push([statement]);
    }
    return parts.flat();
  }

  #included(statement: Statement, index: number): Statement[] {
    return this.#linesOf(this.named(statement, index));
  }

  /** `only` limits it to some labels, for a line "Label < file". */
  #define(lines: Statement[], only?: string[]): void {
    const add = (word: string, statement: Statement): void => {
      const label = labelOf(word);
      if (only && !only.includes(label)) return;
      if (!this.#entries.has(label)) this.#entries.set(label, []);
      this.#entries.get(label)?.push(statement);
    };
    const commandOf = (at: number): string | undefined => lines[at]?.words[0].toLowerCase();
    for (let at = 0; at < lines.length; at++) {
      const statement = lines[at];
      const arrow = statement.words.indexOf('<');
      if (commandOf(at) === '%endblock') throw statement.fault('a block ends, but none has begun');
      if (commandOf(at) !== '%block') {
        if (arrow < 0) add(statement.word(), statement.from(1));
        else this.#define(this.#included(statement, arrow + 1), statement.words.slice(0, arrow).map(labelOf));
        continue;
      }
      add(statement.word(1), statement);
      statement.body = arrow < 0 ? [] : this.#included(statement, arrow + 1);
      while (arrow < 0 && commandOf(++at) !== '%endblock') {
        if (at === lines.length || commandOf(at) === '%block')
          throw statement.fault(`the block ${statement.word(1)} has no end`, 'Close it with %endblock');
        statement.body.push(lines[at]);
      }
    }
  }
}
