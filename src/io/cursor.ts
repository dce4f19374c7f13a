// Reads a text file line by line. Lines of numbers are parsed straight from its bytes, because files reach gigabytes.
import type { GreenwaveError } from '../errors.js';
import { notNumber, toNumber, wordsOf } from './numbers.js';
import { badFile, decodeText, narrowBytes, readBytes } from './text.js';

const [TAB, LF, CR, SPACE, PLUS, MINUS, POINT, ZERO] = Buffer.from('\t\n\r +-.0');
const [LOWER_D, LOWER_E, LOWER_CASE] = [0x64, 0x65, 0x20];
/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, n) => Number(`1e${n}`));
const MAX_LINE = 10_000_000;
const COMMENT = /[!#%].*/s;
const TRUNCATED = 'It may be truncated';

export class Cursor {
  readonly path: string;
  /** Of the line that was read last, from 1. */
  line = 0;
  /** The numbers of that line. */
  values: Float64Array = new Float64Array(16);
  /** Whether "inf" counts as a number. */
  infinite = false;
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer, path: string) {
    this.#bytes = narrowBytes(bytes, path);
    this.path = path;
  }

  fault(reason: string, remedy?: string): GreenwaveError {
    return badFile(this.path, Math.max(this.line, 1), reason, remedy);
  }

  /** The next line, blank or not. */
  text(): string | undefined {
    const bytes = this.#bytes;
    const start = this.#at;
    if (start >= bytes.length) return undefined;
    let end = start;
    while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) end++;
    this.#endLine(end);
    if (end - start > MAX_LINE) throw this.fault(`the line exceeds the limit of ${MAX_LINE} characters`);
    return decodeText(bytes.subarray(start, end));
  }

  /** The next line that is not blank. */
  filled(what: string): string {
    for (let text = this.text(); text !== undefined; text = this.text()) if (text.trim()) return text;
    throw this.fault(`the file ends before ${what}`, TRUNCATED);
  }

  /** Runs `read`, and goes back to where it began. */
  peek<T>(read: () => T): T {
    const [at, line] = [this.#at, this.line];
    try {
      return read();
    } finally {
      [this.#at, this.line] = [at, line];
    }
  }

  /** A line of free text. It may be blank, or stand after blank lines; `isData` tells which. */
  title(isData: (words: string[]) => boolean = (words) => !Number.isNaN(toNumber(words[0]))): string {
    const first = this.text() ?? '';
    if (first.trim()) return first;
    return isData(wordsOf(this.peek(() => this.filled('its data')))) ? '' : this.filled('its data');
  }

  /** Reads the next line that holds numbers into `values`, and counts them. 0 at the end of the file. */
  numbers(widths?: readonly number[]): number {
    while (this.#at < this.#bytes.length) {
      let count = this.#plainLine();
      if (count < 0) count = this.#unusualLine(widths);
      if (count > 0) return count;
    }
    return 0;
  }

  /** A line of `count` numbers, of which the first `whole` are integers. `widths` are its Fortran columns. */
  row(count: number, what: string, whole = 0, widths?: readonly number[]): Float64Array {
    const at = this.#at;
    const line = this.line;
    let found = this.numbers(widths);
    if (found > 0 && found < count && widths) {
      [this.#at, this.line] = [at, line];
      if (this.#inColumns(this.filled(what), widths) === count) found = count;
    }
    if (found === 0) throw this.fault(`the file ends before ${what}`, TRUNCATED);
    if (found !== count) {
      const remedy = this.#at >= this.#bytes.length && found < count ? TRUNCATED : 'Check it against the header';
      throw this.fault(`${what} should have ${count} number${count > 1 ? 's' : ''}, not ${found}`, remedy);
    }
    for (let i = 0; i < whole; i++) {
      if (!Number.isInteger(this.values[i])) throw this.fault(`${what} holds ${this.values[i]} for a whole number`);
    }
    return this.values;
  }

  /** A line that begins with a positive count. Words may follow it, as Fortran allows. */
  count(what: string, most: number): number {
    let words: string[] = [];
    while (words.length === 0) words = wordsOf(this.filled(what).replace(COMMENT, ''));
    const value = toNumber(words[0]);
    if (!Number.isInteger(value) || value < 1 || !Number.isNaN(toNumber(words[1] ?? '')))
      throw this.fault(`expected ${what}, as one positive whole number`, 'Check the format of the file');
    if (value > most) throw this.fault(`${what} is ${value}, above the limit of ${most}`, 'Check the header');
    return value;
  }

  /** Call it before allocating. Each number takes a digit and a space at least. */
  requireRoom(numbers: number, what: string): void {
    const left = this.#bytes.length - this.#at;
    if (2 * numbers - 1 <= left) return;
    throw this.fault(`the header promises ${what}, but only ${left} bytes follow`, `${TRUNCATED}, or its header wrong`);
  }

  /** The end of a file that a program wrote. */
  requireEnd(what: string): void {
    if (this.numbers() > 0) throw this.fault(`there is more than ${what}`, 'Check the header');
    // A cut inside the last number leaves a valid one. It shows as an open line with fewer decimals than those above.
    const lines = this.#bytes.toString('latin1', Math.max(0, this.#bytes.length - 600)).split(/\r\n?|\n/);
    const decimals = lines
      .slice(1)
      .slice(-6)
      .map((text) => /(\.\S*)?$/.exec(text)?.[0].length ?? 0);
    const last = decimals.pop() ?? 0;
    const regular = decimals.length > 1 && decimals.every((length) => length === decimals[0] && length > 4);
    if (regular && last < decimals[0] && /[\d.]$/.test(lines[lines.length - 1]))
      throw this.fault('the last number is cut short', `${TRUNCATED}; if it is whole, end the line`);
  }

  #endLine(end: number): void {
    this.#at = end + (this.#bytes[end] === CR && this.#bytes[end + 1] === LF ? 2 : 1);
    this.line++;
  }

  /** Takes a line of plain numbers and spaces. Otherwise it returns -1, and stays. */
  #plainLine(): number {
    const bytes = this.#bytes;
    const { values } = this;
    const end = bytes.length;
    let at = this.#at;
    for (let count = 0; count < values.length; count++) {
      while (at < end && (bytes[at] === SPACE || bytes[at] === TAB)) at++;
      if (at === end || bytes[at] === LF || bytes[at] === CR) {
        this.#endLine(at);
        return count;
      }
      const start = at;
      if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
      let mantissa = 0;
      let digits = 0;
      let point = -1;
      for (; at < end; at++) {
        const digit = bytes[at] - ZERO;
        if (digit >= 0 && digit <= 9) {
          mantissa = 10 * mantissa + digit;
          digits++;
        } else if (bytes[at] === POINT && point < 0) point = digits;
        else break;
      }
      if (digits === 0) return -1;
      let power = point < 0 ? 0 : point - digits;
      const letter = at < end ? bytes[at] | LOWER_CASE : 0;
      if (letter === LOWER_E || letter === LOWER_D) {
        const sign = bytes[++at] === MINUS ? -1 : 1;
        if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
        const first = at;
        let exponent = 0;
        for (; at < end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++)
          exponent = 10 * exponent + bytes[at] - ZERO;
        if (at === first) return -1;
        power += sign * exponent;
      }
      if (at < end && bytes[at] > SPACE) return -1;
      if (mantissa <= Number.MAX_SAFE_INTEGER && Math.abs(power) < POWERS.length) {
        // Both factors are exact, so the result is correctly rounded.
        const size = power < 0 ? mantissa / POWERS[-power] : mantissa * POWERS[power];
        values[count] = bytes[start] === MINUS ? 0 - size : size;
      } else {
        values[count] = at - start < MAX_LINE ? toNumber(bytes.toString('latin1', start, at)) : Number.NaN;
        if (Number.isNaN(values[count])) return -1;
      }
    }
    return -1;
  }

  #unusualLine(widths: readonly number[] | undefined): number {
    const text = (this.text() ?? '').replace(COMMENT, '');
    const words = wordsOf(text);
    const numbers = words.map((word) =>
      this.infinite && /^[+-]?inf(inity)?$/i.test(word) ? (word[0] === '-' ? -1 : 1) / 0 : toNumber(word),
    );
    const wrong = numbers.findIndex(Number.isNaN);
    if (wrong < 0) return this.#hold(numbers);
    const count = widths ? this.#inColumns(text, widths) : 0;
    if (count === 0) throw this.fault(...notNumber(words[wrong]));
    return count;
  }

  /** Reads fixed columns, for numbers that fill theirs. 0 where the line does not fit them. */
  #inColumns(text: string, widths: readonly number[]): number {
    const numbers: number[] = [];
    const { length } = text.trimEnd();
    let at = 0;
    for (; at < length && numbers.length < widths.length; at += widths[numbers.length - 1])
      numbers.push(toNumber(text.slice(at, at + widths[numbers.length]).trimStart()));
    return at === length && !numbers.some(Number.isNaN) ? this.#hold(numbers) : 0;
  }

  #hold(numbers: number[]): number {
    if (numbers.length > this.values.length) this.values = new Float64Array(numbers.length + 1);
    this.values.set(numbers);
    return numbers.length;
  }
}

export function openCursor(path: string): Cursor {
  return new Cursor(readBytes(path), path);
}
