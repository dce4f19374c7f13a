// The syntax of a pw.x input: Fortran namelists, then cards.
import { GreenwaveError } from '../../errors.js';
import { notNumber, quoted, toNumber } from '../numbers.js';
import { badFile } from '../text.js';

export interface Setting {
  name: string;
  /** Without quotes. */
  value: string;
  line: number;
}

export interface CardRow {
  words: string[];
  line: number;
}

export interface Card {
  name: string;
  /** In lower case, without brackets. */
  option: string;
  line: number;
  rows: CardRow[];
}

const CARDS =
  /^(ATOMIC_SPECIES|ATOMIC_POSITIONS|K_POINTS|CELL_PARAMETERS|ADDITIONAL_K_POINTS|OCCUPATIONS|CONSTRAINTS|ATOMIC_FORCES|ATOMIC_VELOCITIES|HUBBARD|SOLVENTS|TOTAL_CHARGE)\b(.*)$/i;
/** A remark, the end, a name with its index, a text, or another value. */
const TOKEN =
  /[\s,;]*(?:([!#].*|$)|(\/|[&$]end\b)|([a-z][\w%]*)\s*(?:\(([^)]*)\))?\s*=|'((?:[^']|'')*)'|"((?:[^"]|"")*)"|([^\s,;/!'"=]+))/iy;
/** They steer the motion of ions and cell, and pw.x does not read them for a ground state. */
const UNREAD = ['ions', 'cell'];
const READ = ['control', 'system', 'electrons'];

export class PwInput {
  readonly path: string;
  /** By "name" or "name(index)", in lower case. A later setting replaces an earlier one, as in Fortran. */
  readonly settings = new Map<string, Setting>();
  readonly cards = new Map<string, Card>();

  constructor(text: string, path: string) {
    this.path = path;
    let group: { name: string; line: number; target?: { name: string; index?: string; values: number } } | undefined;
    let card: Card | undefined;
    for (const [n, whole] of text.split('\n').entries()) {
      const line = n + 1;
      let rest = whole.trim();
      const opening = /^[&$](?!end\b)(\w+)/i.exec(rest);
      if (group && (opening || (CARDS.test(rest) && !rest.includes('=') && !/^occupations\s*$/i.test(rest)))) break;
      if (opening) {
        group = { name: opening[1].toLowerCase(), line };
        rest = rest.slice(opening[0].length);
        if (![...READ, ...UNREAD].includes(group.name))
          throw this.unsupported(
            line,
            `the namelist &${group.name}`,
            'Give an input of pw.x, and leave this namelist out',
          );
      }
      if (!group) {
        card = this.#cardLine(rest.replace(/[!#].*/, '').trim(), line, card);
        continue;
      }
      for (let at = 0; group; at = TOKEN.lastIndex) {
        TOKEN.lastIndex = at;
        const token = TOKEN.exec(rest);
        if (!token)
          throw badFile(path, line, `cannot read ${quoted(rest.slice(at))}`, 'Write name = value, with text in quotes');
        const [, remark, end, name, index, single, double, bare] = token;
        if (remark !== undefined) break;
        if (end) group = undefined;
        else if (name) group.target = { name: name.toLowerCase(), index: index?.replace(/\s/g, ''), values: 0 };
        else if (!group.target)
          throw badFile(path, line, `${quoted(token[0].trim())} follows no name`, 'Write name = value');
        else if (READ.includes(group.name))
          this.#assign(
            group.target,
            (single?.replaceAll("''", "'") ?? double ?? bare).trim(),
            bare !== undefined,
            line,
          );
      }
    }
    if (group)
      throw badFile(path, group.line, `the namelist &${group.name} is never closed`, 'End it with a line that holds /');
  }

  /** Several values, or 3*value, fill an array from the given index on. */
  #assign(target: { name: string; index?: string; values: number }, text: string, bare: boolean, line: number): void {
    const [, repeat = '1', value = text] = (bare && /^(\d{1,3})\*(.+)$/.exec(text)) || [];
    const { name } = target;
    const isArray = target.index !== undefined || ['celldm', 'starting_magnetization'].includes(name);
    for (let n = 0; n < Number(repeat); n++, target.values++) {
      if (!isArray && target.values > 0)
        throw badFile(
          this.path,
          line,
          `${name} has a second value, ${quoted(value)}`,
          'Write name = value, with text in quotes and decimals with a point',
        );
      // celldm(1) = 10,26 is legal Fortran, and never what was meant.
      if (
        target.index !== undefined &&
        target.values === 1 &&
        /^\d+$/.test(value) &&
        /^-?\d+$/.test(this.text(`${name}(${target.index})`) ?? '')
      )
        throw badFile(
          this.path,
          line,
          `${name}(${target.index}) seems to have a decimal comma`,
          'Write decimals with a point, and each element with its own index',
        );
      this.settings.set(isArray ? `${name}(${Number.parseInt(target.index ?? '1', 10) + target.values})` : name, {
        name,
        value,
        line,
      });
    }
  }

  #cardLine(text: string, line: number, card: Card | undefined): Card | undefined {
    const title = CARDS.exec(text);
    if (!title && /^(k.?points?|atomic|cell)[\w-]*\b/i.test(text) && this.settings.size > 0)
      throw badFile(
        this.path,
        line,
        `${quoted(text)} is not a card`,
        'Write ATOMIC_SPECIES, ATOMIC_POSITIONS, K_POINTS or CELL_PARAMETERS',
      );
    if (!title) {
      if (text) card?.rows.push({ words: text.split(/[\s,]+/).filter(Boolean), line });
      return card;
    }
    const next: Card = {
      name: title[1].toUpperCase(),
      option: title[2]
        .replace(/[(){}]/g, '')
        .trim()
        .toLowerCase(),
      line,
      rows: [],
    };
    if (this.cards.has(next.name)) throw badFile(this.path, line, `the card ${next.name} appears twice`, 'Keep one');
    this.cards.set(next.name, next);
    return next;
  }

  unsupported(line: number | undefined, what: string, remedy: string): GreenwaveError {
    return new GreenwaveError('UNSUPPORTED', `${what} is not supported`, {
      place: line ? `${this.path}:${line}` : this.path,
      remedy,
    });
  }

  /** An error at the line of a setting. */
  refuse(key: string, reason: string, remedy?: string): GreenwaveError {
    return badFile(this.path, this.settings.get(key)?.line, reason, remedy);
  }

  text(key: string): string | undefined {
    return this.settings.get(key)?.value;
  }

  number(key: string, valid: (value: number) => boolean = () => true, expected = ''): number | undefined {
    const text = this.text(key);
    if (text === undefined) return undefined;
    const value = toNumber(text);
    if (Number.isNaN(value)) throw this.refuse(key, `${key}: ${notNumber(text)[0]}`, notNumber(text)[1]);
    if (!valid(value)) throw this.refuse(key, `${key} is ${value}`, `Give ${expected}`);
    return value;
  }

  positive(key: string): number | undefined {
    return this.number(key, (value) => value > 0, 'a positive number');
  }

  count(key: string): number | undefined {
    return this.number(key, (value) => Number.isInteger(value) && value > 0, 'a positive whole number');
  }

  flag(key: string): boolean {
    const text = this.text(key) ?? 'f';
    if (!/^\.?[tf]/i.test(text)) throw this.refuse(key, `${key} is ${quoted(text)}`, 'Give .true. or .false.');
    return /^\.?t/i.test(text);
  }

  /** `choices` is by lower-case name. */
  choice<T>(key: string, choices: Record<string, T>, usual: string): T {
    const text = (this.text(key) ?? usual).toLowerCase();
    if (Object.hasOwn(choices, text)) return choices[text];
    throw this.unsupported(
      this.settings.get(key)?.line,
      `${key} = ${quoted(text)}`,
      `Give one of ${Object.keys(choices).join(', ')}`,
    );
  }

  need<T>(key: string, value: T | undefined): T {
    if (value === undefined)
      throw badFile(this.path, undefined, `${key} is missing`, 'Add it; the file must be an input of pw.x');
    return value;
  }

  /** The rows of a card, which must be as many as `source` says. */
  rows(card: Card, count: number, source: string): CardRow[] {
    if (card.rows.length === count) return card.rows;
    throw badFile(
      this.path,
      card.line,
      `${card.name} has ${card.rows.length} lines, and ${source} calls for ${count}`,
      'Make them agree',
    );
  }

  numbers({ words, line }: CardRow, from: number, count: number, read = toNumber): number[] {
    if (words.length < from + count) throw badFile(this.path, line, `expected ${count} numbers`);
    return words.slice(from, from + count).map((word) => {
      const value = read(word);
      if (!Number.isFinite(value)) throw badFile(this.path, line, ...notNumber(word));
      return value;
    });
  }
}
