// Input files of keywords and blocks, once their syntax is taken off.
import type { GreenwaveError } from '../errors.js';
import { notNumber, quoted, toNumber } from './numbers.js';
import { badFile } from './text.js';

/** Of a grid that an input file describes. */
export const MAX_ENERGIES = 10_000_000;

/** The words of a line, or those after its keyword. */
export class Statement {
  readonly words: string[];
  readonly path: string;
  readonly line: number;
  /** Of a block. */
  body: Statement[] | undefined;

  constructor(words: string[], path: string, line: number) {
    this.words = words;
    this.path = path;
    this.line = line;
  }

  get place(): string {
    return `${this.path}:${this.line}`;
  }

  fault(reason: string, remedy?: string): GreenwaveError {
    return badFile(this.path, this.line, reason, remedy);
  }

  /** The same line from its word `first` on. */
  from(first: number): Statement {
    return new Statement(this.words.slice(first), this.path, this.line);
  }

  word(index = 0): string {
    if (index >= this.words.length) throw this.fault('a value is missing');
    return this.words[index];
  }

  number(index = 0): number {
    const value = toNumber(this.word(index));
    if (Number.isNaN(value)) throw this.fault(...notNumber(this.words[index]));
    return value;
  }

  /** All words, which must be `count` numbers. */
  numbers(count: number): number[] {
    const values = this.words.map((_, index) => this.number(index));
    if (values.length === count) return values;
    throw this.fault(`expected ${count} number${count > 1 ? 's' : ''}, not ${values.length}`);
  }

  integer(index = 0, least = 1): number {
    const value = this.number(index);
    if (Number.isInteger(value) && value >= least) return value;
    throw this.fault(`expected a whole number${Number.isFinite(least) ? ` from ${least} on` : ''}, not ${value}`);
  }

  /** A keyword alone is true. */
  flag(): boolean {
    const [word = 'true'] = this.words;
    if (/^\.?(t|true|yes|f|false|no)\.?$/i.test(word)) return /^\.?[ty]/i.test(word);
    throw this.fault(`expected true or false, not ${quoted(word)}`);
  }

  lines(): Statement[] {
    if (!this.body) throw this.fault('expected a block');
    return this.body;
  }
}
