// The files of a small Wannier90 run, in that program's Fortran formats.
const int = (...values) => values.map((value) => String(value).padStart(5)).join('');
const real = (...values) => values.map((value) => value.toFixed(6).padStart(12)).join('');
const pairs = (size) => Array.from({ length: size * size }, (_, i) => [i % size, Math.floor(i / size)]);

/** `element(R, m, n)` is a number or [re, im]. Each vector is listed twice over, so that the degeneracies matter. */
export function hrFile(size, cells, element) {
  const lines = cells.flatMap((R) =>
    pairs(size).map(
      ([m, n]) =>
        int(...R, m + 1, n + 1) +
        real(
          ...[element(R, m, n), 0]
            .flat()
            .slice(0, 2)
            .map((x) => 2 * x),
        ),
    ),
  );
  const degeneracies = cells.map((_, i) => int(2) + (i % 15 === 14 && i + 1 < cells.length ? '\n' : '')).join('');
  return ` written by a test\n${int(size)}\n${int(cells.length)}\n${degeneracies}\n${lines.join('\n')}\n`;
}

export const CELLS = [
  [0, 0, 0],
  [1, 0, 0],
  [-1, 0, 0],
  [0, 1, 0],
  [0, -1, 0],
];
const CELL = '2.13 -1.2297561 0.0\n2.13 1.2297561 0.0\n0.0 0.0 10.0\n';
const CENTRES = [
  [0, 0, 0],
  [1.42, 0, 0],
];

/** Graphene with hopping -2.7 eV. */
export const honeycomb = ([a, b], m, n) => (m !== n && (a + b) * (n - m) <= 0 ? -2.7 : 0);

const blocks = (line) =>
  CELLS.map(
    (R) =>
      `\n${int(...R)}\n${pairs(2)
        .map(([m, n]) => `${int(m + 1, n + 1)}  ${line(R, m, n)}\n`)
        .join('')}`,
  ).join('');
const floats = (values) => values.map((value) => value.toExponential(8)).join(' ');

export const grapheneRun = {
  'gr_hr.dat': hrFile(2, CELLS, honeycomb),
  'gr_tb.dat': ` written by a test\n${CELL}2\n5\n${int(1, 1, 1, 1, 1)}\n${blocks((R, m, n) => floats([honeycomb(R, m, n), 0]))}${blocks((R, m, n) => floats(CENTRES[m].flatMap((x) => [m === n && !R.some(Boolean) ? x : 0, 0])))}`,
  'gr_wsvec.dat': `## with use_ws_distance=.true.\n${CELLS.flatMap((R) => pairs(2).map(([n, m]) => `${int(...R, m + 1, n + 1)}\n${int(1)}\n${int(0, 0, 0)}\n`)).join('')}`,
  'gr_centres.xyz': `3\nWannier centres\n${CENTRES.map((centre) => `X ${real(...centre)}\n`).join('')}C 0.0 0.0 0.0\n`,
  'gr.win': `! Café\nnum_wann = 2\nfermi_energy : 0.25\nbands_num_points 10\nbegin unit_cell_cart\nang\n${CELL}end unit_cell_cart\nbegin kpoint_path\nG 0.0 0.0 0.0 M 0.5 0.0 0.0\nend kpoint_path\n`,
};

/** A chain with hopping -1 eV, and one site at 0.5 eV as the conductor. */
export const chainRun = {
  'c_htL.dat': ` written by a test\n     1\n${real(0)}\n     1\n${real(-1)}\n`,
  'c_htC.dat': ` written by a test\n     1\n${real(0.5)}\n`,
  'c_htLC.dat': ` written by a test\n     1     1\n${real(-1)}\n`,
  'c_htCR.dat': ` written by a test\n     1     1\n${real(-1)}\n`,
  'c.win': 'transport_mode = lcr\ntran_win_min = -1.0\ntran_win_max = 1.0\ntran_energy_step = 0.5\n',
};
