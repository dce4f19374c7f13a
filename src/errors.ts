/** Codes that blame the input. The command exits with 2 on them. */
const INPUT_CODES = [
  'BAD_ARGUMENT',
  'BAD_JOB',
  'UNKNOWN_FIELD',
  'BAD_FILE',
  'FILE_ACCESS',
  'SIZE_MISMATCH',
  'INDEX_OUT_OF_RANGE',
  'NOT_FINITE',
  'NOT_HERMITIAN',
  'NOT_POSITIVE',
  'UNSUPPORTED',
  'BACKEND_UNAVAILABLE',
  'FOREIGN_FILE',
  'FILE_IN_USE',
  'MISSING_SHARD',
] as const;

export type ErrorCode =
  | (typeof INPUT_CODES)[number]
  | 'SINGULAR'
  | 'SINGULAR_LEAD'
  | 'NOT_CONVERGED'
  | 'INACCURATE'
  | 'OUT_OF_MEMORY'
  | 'WORKER_FAILED'
  | 'DISK_FULL'
  | 'QUEUE_UNAVAILABLE'
  | 'WORKER_INCOMPATIBLE'
  | 'ABORTED'
  | 'INTERNAL';

export interface ErrorDetails {
  /** A file and line, a field, a lead, an energy. */
  place?: string;
  /** The way out. */
  remedy?: string;
  cause?: unknown;
}

/** An error as it appears in results. */
export interface ErrorRecord {
  code: ErrorCode;
  message: string;
}

/** The one error class. Branch on `code`; the message reads "place: reason. Remedy." */
export class GreenwaveError extends Error {
  override readonly name = 'GreenwaveError';
  readonly code: ErrorCode;
  readonly reason: string;
  readonly place: string | undefined;
  readonly remedy: string | undefined;

  constructor(code: ErrorCode, reason: string, { place, remedy, cause }: ErrorDetails = {}) {
    super(`${place ? `${place}: ` : ''}${reason}.${remedy ? ` ${remedy}.` : ''}`, cause === undefined ? {} : { cause });
    this.code = code;
    this.reason = reason;
    this.place = place;
    this.remedy = remedy;
  }
}

export function blamesInput(error: GreenwaveError): boolean {
  return (INPUT_CODES as readonly string[]).includes(error.code);
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is GreenwaveError {
  return error instanceof GreenwaveError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function asGreenwaveError(error: unknown): GreenwaveError {
  if (error instanceof GreenwaveError) return error;
  if (
    error instanceof RangeError &&
    /allocation failed|Invalid typed array length|Invalid array buffer/i.test(error.message)
  ) {
    return new GreenwaveError('OUT_OF_MEMORY', 'memory is exhausted', {
      remedy: 'Use fewer workers or a smaller system',
      cause: error,
    });
  }
  return new GreenwaveError('INTERNAL', messageOf(error), {
    remedy: 'This is a bug in greenwave; please report it',
    cause: error,
  });
}

/** The same error, seen from further out: `outer` goes before its place. */
export function placed(error: unknown, outer: string): GreenwaveError {
  const { code, reason, place, remedy, cause } = asGreenwaveError(error);
  return new GreenwaveError(code, reason, { place: place ? `${outer}, ${place}` : outer, remedy, cause });
}

export function at<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw placed(error, place);
  }
}

/** The result of `work`, or undefined where it fails with one of `codes`. */
export function unless<T>(codes: ErrorCode[], work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (hasCode(error, ...codes)) return undefined;
    throw error;
  }
}

export function errorRecord(error: unknown): ErrorRecord {
  const { code, message } = asGreenwaveError(error);
  return { code, message };
}

/** The failure of a point, where the points after it depend on its value. */
export function errorOf({ code, message }: ErrorRecord): GreenwaveError {
  return new GreenwaveError(code, message.replace(/\.$/, ''));
}
