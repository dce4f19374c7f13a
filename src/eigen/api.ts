import { withBackend } from '../linalg/backend.js';
import { requireFields } from '../options.js';
import { collect, SCAN_FIELDS, type ScanOptions } from '../scan/scan.js';
import type { EigenRequest } from './compare.js';
import type { EigenResult, FailedEigen } from './solve.js';

export interface EigenOptions extends EigenRequest, ScanOptions {}

const EIGEN_FIELDS = ['matrix', 'overlap', 'size', 'decomposition', 'shift', 'count', 'vectors', 'methods', 'backends'];

/** Solves A x = λ B x or an SVD, off the calling thread unless it is tiny. One result for each method and back end. */
export async function eigen(options: EigenOptions): Promise<(EigenResult | FailedEigen)[]> {
  requireFields(options, [...EIGEN_FIELDS, ...SCAN_FIELDS], 'options');
  const { planEigen, scanEigen } = await import('./compare.js');
  const { problem, points } = withBackend(options.backend, () => planEigen(options));
  return collect(scanEigen(problem, points, options));
}
