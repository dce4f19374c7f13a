// The tags of files that look like XML and often are not.
import type { GreenwaveError } from '../errors.js';
import { notNumber, toNumber, wordsOf } from './numbers.js';
import { badFile } from './text.js';

/** A tag with its content. */
export class Section {
  constructor(
    readonly path: string,
    readonly name: string,
    readonly line: number,
    readonly body: string,
    readonly head = '',
    /** The way out where a tag is missing. */
    readonly wanted = 'Give a whole file in UPF format, version 1 or 2',
  ) {}

  refuse(reason: string, remedy = 'The file may be damaged; copy it again'): GreenwaveError {
    return badFile(this.path, this.line, this.name ? `<${this.name}>: ${reason}` : reason, remedy);
  }

  /** The tags `name` and `name.1.2`, at any depth. */
  all(name: string): Section[] {
    return Array.from(
      this.body.matchAll(new RegExp(`<(${name}(?:\\.\\d+)*)(?=[\\s>/])((?:"[^"]*"|'[^']*'|[^>"'])*)>`, 'gi')),
      (open) => {
        const from = open.index + open[0].length;
        const to = open[2].endsWith('/') ? from : this.body.indexOf(`</${open[1]}`, from);
        let line = this.line;
        for (let at = this.body.indexOf('\n'); at >= 0 && at < from; at = this.body.indexOf('\n', at + 1)) line++;
        const section = new Section(
          this.path,
          open[1],
          line,
          this.body.slice(from, Math.max(from, to)),
          open[2],
          this.wanted,
        );
        if (to < 0) throw section.refuse('it is never closed');
        return section;
      },
    );
  }

  one(name: string): Section {
    const [found] = this.all(name);
    if (!found) throw this.refuse(`<${name}> is missing`, this.wanted);
    return found;
  }

  attribute(name: string): string {
    return new RegExp(`\\b${name}\\s*=\\s*(["'])(.*?)\\1`, 'is').exec(this.head)?.[2].trim() ?? '';
  }

  flag(name: string): boolean {
    return /^\.?t/i.test(this.attribute(name));
  }

  number(word: string | undefined): number {
    if (!word) throw this.refuse('a number is missing');
    const value = toNumber(word);
    if (Number.isNaN(value)) throw this.refuse(notNumber(word)[0]);
    return value;
  }

  integer(word: string | undefined, least: number, most: number): number {
    const value = this.number(word);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw this.refuse(`expected a whole number from ${least} to ${most}, not ${value}`);
  }

  /** The first `count` numbers, or all. */
  numbers(count?: number, text = this.body): Float64Array {
    const plain = text.match(/[^\s,]+/g) ?? [];
    const quick = Float64Array.from(plain.slice(0, count), Number);
    const values = quick.every(Number.isFinite)
      ? quick
      : Float64Array.from(wordsOf(plain.join(' ')).slice(0, count), (word) => this.number(word));
    if (values.length < (count ?? 0)) throw this.refuse(`it holds ${values.length} numbers, not ${count}`);
    return values;
  }

  lines(): string[] {
    return this.body
      .split('\n')
      .map((line) => line.trim())
      .filter(Boolean);
  }
}
