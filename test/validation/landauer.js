// The current of a biased carbon chain, against the transmission that TBtrans computed for it.
import { existsSync, readFileSync } from 'node:fs';
import { runJob } from 'greenwave';
import { referencePath } from '../support/reference.js';

const file = referencePath('files/siesta/cn-chain-tbtrans/bias05.fdf');

export const checks = [
  {
    name: 'amperes at 0.5 V and 300 K',
    slow: true,
    skip: existsSync(file) ? undefined : 'the reference files are absent',
    async run(expect, backend) {
      const table = readFileSync(new URL('../data/tbtrans/bias05.TBT.TRANS_Left-Right', import.meta.url), 'utf8')
        .split('\n')
        .filter((line) => /^\s+-?\d/.test(line))
        .map((line) => line.trim().split(/\s+/).map(Number));
      const filling = (energy) => 1 / (1 + Math.exp(energy / 0.025852));
      const step = (table.at(-1)[0] - table[0][0]) / (table.length - 1);
      const sum = table.reduce(
        (total, [energy, T]) => total + T * (filling(energy - 0.25) - filling(energy + 0.25)),
        0,
      );
      const { results } = await runJob({ task: 'current', system: { file }, tolerance: 1e-4 }, { backend });
      expect.relative('I', results[0].si.currents[0], 7.748091729e-5 * step * sum, 1e-4);
    },
  },
];
