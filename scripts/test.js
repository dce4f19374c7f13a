// Runs ava, shows what failed, and ends with the counts. Arguments go to ava.
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { root } from './sources.js';

const ava = spawn(process.execPath, [join(root, 'node_modules/.bin/ava'), '--tap', ...process.argv.slice(2)], {
  cwd: root,
  stdio: ['ignore', 'pipe', 'inherit'],
});
const status = new Promise((resolve) => ava.on('close', resolve));
const counts = { passed: 0, failed: 0, skipped: 0 };
for await (const line of createInterface({ input: ava.stdout })) {
  if (line.startsWith('not ok ')) counts.failed++;
  else if (line.startsWith('ok ')) counts[/# (SKIP|TODO)/.test(line) ? 'skipped' : 'passed']++;
  if (line.trim() && !/^(TAP version|1\.\.\d|# (tests|pass|fail|skip) )/.test(line)) console.log(line);
}
if ((await status) !== 0) counts.failed ||= 1;
console.log(`${counts.passed} passed, ${counts.failed} failed${counts.skipped ? `, ${counts.skipped} skipped` : ''}`);
process.exitCode = counts.failed > 0 ? 1 : 0;
