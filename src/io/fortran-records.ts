// Fortran's unformatted sequential files: each record stands between two copies of its length.
import { GreenwaveError } from '../errors.js';

interface Framing {
  /** Bytes of a length. */
  width: 4 | 8;
  little: boolean;
}

const FRAMINGS = ([4, 8] as const).flatMap((width): Framing[] => [true, false].map((little) => ({ width, little })));
/** The first record of a file is a short header. */
const MAX_FIRST = 64;

function lengthAt(view: DataView, at: number, { width, little }: Framing): number | undefined {
  if (at + width > view.byteLength) return undefined;
  return width === 4 ? view.getInt32(at, little) : Number(view.getBigInt64(at, little));
}

/** The content of one record, read from the front. */
export class Fields {
  readonly #records: Records;
  readonly #view: DataView;
  readonly #little: boolean;
  #at: number;

  constructor(records: Records, view: DataView, little: boolean, at: number) {
    this.#records = records;
    this.#view = view;
    this.#little = little;
    this.#at = at;
  }

  skip(bytes: number): this {
    this.#at += bytes;
    return this;
  }

  /** Without the blanks that pad it. */
  text(length: number): string {
    const codes = Array.from({ length }, () => this.#view.getUint8(this.#at++));
    return String.fromCharCode(...codes).trim();
  }

  integers(count: number): Int32Array {
    const values = new Int32Array(count);
    for (let i = 0; i < count; i++, this.#at += 4) values[i] = this.#view.getInt32(this.#at, this.#little);
    return values;
  }

  reals(count: number, width = 8): Float64Array {
    const values = new Float64Array(count);
    for (let i = 0; i < count; i++, this.#at += width) {
      values[i] =
        width === 8 ? this.#view.getFloat64(this.#at, this.#little) : this.#view.getFloat32(this.#at, this.#little);
      if (!(Math.abs(values[i]) < 1e100))
        throw this.#records.fault(
          `the record holds the number ${values[i]}`,
          'The run that wrote it failed, or the file is damaged',
        );
    }
    return values;
  }
}

export class Records {
  readonly path: string;
  readonly #view: DataView;
  readonly #framing: Framing;
  /** Where the last record began, and where the next one does. */
  #start = 0;
  #at = 0;

  /** Undefined for a file of another kind. Either byte order will do, and lengths of 4 or 8 bytes. */
  static open(bytes: Uint8Array, path: string): Records | undefined {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    // The longer lengths go first, because the first half of one can pass for a short one.
    const framing = FRAMINGS.findLast((candidate) => {
      const length = lengthAt(view, 0, candidate) ?? 0;
      return length > 0 && length <= MAX_FIRST && lengthAt(view, candidate.width + length, candidate) === length;
    });
    return framing && new Records(view, framing, path);
  }

  private constructor(view: DataView, framing: Framing, path: string) {
    this.#view = view;
    this.#framing = framing;
    this.path = path;
  }

  fault(reason: string, remedy?: string): GreenwaveError {
    return new GreenwaveError('BAD_FILE', reason, { place: `${this.path}, byte ${this.#start}`, remedy });
  }

  /** The length of the record that comes after `skipped` others. Undefined beyond the end. */
  peek(skipped = 0): number | undefined {
    let at = this.#at;
    for (let i = 0; ; i++) {
      const length = lengthAt(this.#view, at, this.#framing);
      if (length === undefined || length < 0) return undefined;
      if (i === skipped) return length;
      at += length + 2 * this.#framing.width;
    }
  }

  /** The next record, which must be `bytes` long. */
  next(what: string, bytes: number): Fields {
    const { width, little } = this.#framing;
    this.#start = this.#at;
    const length = lengthAt(this.#view, this.#at, this.#framing);
    if (length !== undefined && length !== bytes)
      throw this.fault(
        `the record of ${what} has ${length} bytes, not ${bytes}`,
        'The file is damaged, or of another layout',
      );
    const repeated = lengthAt(this.#view, this.#at + width + bytes, this.#framing);
    if (repeated === undefined)
      throw this.fault(
        `the file ends at byte ${this.#view.byteLength}, before the end of ${what}`,
        'It may be truncated',
      );
    if (repeated !== length || bytes < 0) throw this.fault(`the record of ${what} is damaged`);
    this.#at += bytes + 2 * width;
    return new Fields(this, this.#view, little, this.#start + width);
  }

  integers(what: string, count: number): Int32Array {
    return this.next(what, 4 * count).integers(count);
  }

  /** The bytes of each real in the next record, which has `count` of them: single or double precision. */
  precision(count: number): number {
    return count > 0 && this.peek() === 4 * count ? 4 : 8;
  }

  reals(what: string, count: number): Float64Array {
    const width = this.precision(count);
    return this.next(what, width * count).reals(count, width);
  }

  /** Call it before allocating. */
  requireRoom(bytes: number, what: string): void {
    const left = this.#view.byteLength - this.#at;
    if (bytes > left)
      throw this.fault(`the header promises ${what}, but only ${left} bytes follow`, 'It may be truncated');
  }

  requireEnd(): void {
    this.#start = this.#at;
    if (this.#at < this.#view.byteLength) throw this.fault('the file goes on after its last record');
  }
}
