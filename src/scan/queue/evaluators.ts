// The evaluators of the installed package. A queue worker runs no others.
import { readdirSync, readFileSync } from 'node:fs';
import type { AnyEvaluator } from '../evaluator.js';

const ROOT = new URL('../../', import.meta.url);
/** These define none, and one of them is the entry point of threads. */
const ELSEWHERE = /^(scan|cli|linalg)\b/;

export async function installedEvaluators(): Promise<AnyEvaluator[]> {
  const found = new Set<AnyEvaluator>();
  for (const path of readdirSync(ROOT, { recursive: true, encoding: 'utf8' })) {
    if (!path.endsWith('.js') || ELSEWHERE.test(path)) continue;
    const url = new URL(path, ROOT);
    // Every evaluator names its own module in this way, so the other files need not load.
    if (!readFileSync(url, 'utf8').includes('import.meta.url')) continue;
    const exported: (Partial<AnyEvaluator> | undefined)[] = Object.values(await import(url.href));
    for (const item of exported) if (typeof item?.module === 'string' && item.prepare) found.add(item as AnyEvaluator);
  }
  return [...found];
}
