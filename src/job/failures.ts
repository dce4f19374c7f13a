// How a task refuses a job, and how it reports a calculation that failed.
import { asGreenwaveError, blamesInput, type ErrorRecord, errorRecord, GreenwaveError } from '../errors.js';

export function unsupported(reason: string, remedy: string, place = 'system'): GreenwaveError {
  return new GreenwaveError('UNSUPPORTED', reason, { place, remedy });
}

/** A calculation that fails is a failed result. Bad input, an abort and a bug end the job. */
export function failureOf(cause: unknown): { error: ErrorRecord } {
  const error = asGreenwaveError(cause);
  if (blamesInput(error) || ['ABORTED', 'DISK_FULL', 'INTERNAL'].includes(error.code)) throw error;
  return { error: errorRecord(error) };
}
