// npm run validate -- [CARD ...] [--backend NAME]: runs the numbered checks of test/validation/CARD.js.
import { parseArgs } from 'node:util';
import { backendInfo } from '#dist/linalg/backend.js';
import { cardNames, describeComparison, loadCard, runCheck } from '../test/support/validation.js';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { backend: { type: 'string' } } });
const unknown = positionals.find((name) => !cardNames().includes(name));
if (unknown) {
  console.error(`There is no card "${unknown}". Known: ${cardNames().join(', ')}`);
  process.exit(2);
}
const chosen = values.backend ?? process.env.GREENWAVE_BACKEND;
const counts = { passed: 0, failed: 0, skipped: 0 };
for (const card of positionals.length > 0 ? positionals : cardNames()) {
  for (const backend of chosen ? [chosen] : backendInfo().available) {
    console.log(`\n${card} on ${backend}`);
    for (const check of await loadCard(card)) {
      console.log(`  ${check.name}${check.skip ? `: skipped, ${check.skip}` : ''}`);
      if (check.skip) counts.skipped++;
      for (const comparison of check.skip ? [] : await runCheck(check, backend)) {
        counts[comparison.ok ? 'passed' : 'failed']++;
        console.log(`    ${describeComparison(comparison)}`);
      }
    }
  }
}
console.log(`${counts.passed} passed, ${counts.failed} failed${counts.skipped ? `, ${counts.skipped} skipped` : ''}`);
process.exitCode = counts.failed > 0 ? 1 : 0;
