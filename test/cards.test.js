import test from 'ava';
import { resolveBackend } from '#dist/linalg/backend.js';
import { cardNames, describeComparison, loadCard, runCheck } from './support/validation.js';

const cards = await Promise.all(cardNames().map(async (name) => [name, await loadCard(name)]));
for (const [card, checks] of cards) {
  for (const check of checks.filter(({ slow }) => !slow)) {
    (check.skip ? test.serial.skip : test.serial)(`${card}: ${check.name}`, async (t) => {
      const misses = (await runCheck(check, resolveBackend())).filter(({ ok }) => !ok);
      t.deepEqual(misses.map(describeComparison), []);
    });
  }
}
