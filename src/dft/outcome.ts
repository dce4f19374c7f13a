import { type ErrorRecord, GreenwaveError } from '../errors.js';

/** The failure of a point, where the points after it depend on its value. */
export function errorOf({ code, message }: ErrorRecord): GreenwaveError {
  return new GreenwaveError(code, message.replace(/\.$/, ''));
}
