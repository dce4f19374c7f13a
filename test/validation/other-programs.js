// Every energy that TBtrans and Wannier90 printed, of which `npm test` takes a sample.
import { existsSync } from 'node:fs';
import { runJob } from 'greenwave';
import { carbonChain, carbonChainResult, column } from '../support/other-programs.js';
import { referencePath } from '../support/reference.js';

const absent = existsSync(referencePath('files')) ? undefined : 'the reference files are absent';

/** `printed` lists the lead that is reached, the one that is left, and the file with their transmission. */
const check = (name, file, printed, tolerance, skip) => ({
  name,
  slow: true,
  skip,
  async run(expect, backend) {
    const { results } = await runJob({ task: 'transmission', system: { file } }, { backend });
    for (const [to, from, path] of printed) {
      const gaps = column(path).map((value, i) => Math.abs(results[i].transmission[to][from] - value));
      expect.below(
        `largest difference of T[${to}][${from}] over ${gaps.length} energies`,
        Math.max(...gaps),
        tolerance,
      );
    }
  },
});

const crossed = referencePath('files/siesta/c-three-terminal-tbtrans/term3');

const current = {
  name: "TBtrans: the carbon chain's current at the bias and temperature of its .fdf",
  slow: true,
  async run(expect, backend) {
    const fermi = (energy) => 1 / (1 + Math.exp(energy / (300 * 8.617333262e-5)));
    const window = (energy) => fermi(energy - 0.25) - fermi(energy + 0.25);
    const printed = column(carbonChainResult('bias05.TBT.TRANS_Left-Right'));
    const amperes =
      7.748091729e-5 * 0.025 * printed.reduce((sum, value, i) => sum + value * window(-5.9875 + 0.025 * i), 0);
    const { results } = await runJob({ task: 'current', system: { file: carbonChain('bias05.fdf') } }, { backend });
    expect.relative('amperes', results[0].si.currents[0], amperes, 1e-6);
  },
};

export const checks = [
  current,
  ...['bias0', 'bias05'].map((label) =>
    check(
      `TBtrans: carbon chain, ${label}`,
      carbonChain(`${label}.fdf`),
      [[1, 0, carbonChainResult(`${label}.TBT.TRANS_Left-Right`)]],
      1e-7,
    ),
  ),
  check(
    'TBtrans: three terminals',
    `${crossed}.fdf`,
    [
      [1, 0, '1-el-3'],
      [2, 0, '1-el-4'],
      [2, 1, '3-el-4'],
    ].map(([to, from, pair]) => [to, from, `${crossed}.TBT.TRANS_el-${pair}`]),
    1e-7,
    absent,
  ),
  ...[
    ['na-chain-bulk/Na_chain', 4e-6],
    ['na-chain-defect/Na_13chain', 6e-6],
  ].map(([seed, tolerance]) => {
    const stem = referencePath('files/wannier90-transport', seed);
    return check(`Wannier90: ${seed}`, `${stem}.win`, [[1, 0, `${stem}_qc.dat`]], tolerance, absent);
  }),
];
