// Averages a field over the space group, star by star in reciprocal space.
import type { Operation } from '../symmetry.js';
import type { Field, Grid } from './grid.js';

/** f(Rr + t) = f(r) means f(RG) = f(G) exp(iG·t). */
export function symmetriser({ waves: { miller }, reach }: Grid, operations: Operation[]): (field: Field) => void {
  const order = operations.length;
  if (order === 1) return () => {};
  const [size, [a, b, c]] = [miller.length / 3, reach];
  const slot = (h: number, k: number, l: number): number =>
    Math.abs(h) > a || Math.abs(k) > b || Math.abs(l) > c
      ? slot(0, 0, 0)
      : h + a + (2 * a + 1) * (k + b + (2 * b + 1) * (l + c));
  // A negative entry is the conjugate of a wave that is kept.
  const lookup = new Int32Array(slot(a, b, c) + 1);
  for (let g = 1; g < size; g++) {
    lookup[slot(miller[3 * g], miller[3 * g + 1], miller[3 * g + 2])] = g;
    lookup[slot(-miller[3 * g], -miller[3 * g + 1], -miller[3 * g + 2])] = -g;
  }
  const seen = new Uint8Array(size);
  const [members, cos, sin, broken]: number[][] = [[], [], [], []];
  for (let g = 1; g < size; g++) {
    if (seen[g]) continue;
    const [h, k, l] = [miller[3 * g], miller[3 * g + 1], miller[3 * g + 2]];
    for (const { rotation: r, translation: t } of operations) {
      const image =
        lookup[
          slot(
            r[0][0] * h + r[0][1] * k + r[0][2] * l,
            r[1][0] * h + r[1][1] * k + r[1][2] * l,
            r[2][0] * h + r[2][1] * k + r[2][2] * l,
          )
        ];
      const angle = 2 * Math.PI * (h * t[0] + k * t[1] + l * t[2]);
      seen[Math.abs(image)] = 1;
      members.push(image);
      cos.push(Math.cos(angle));
      sin.push(Math.sin(angle));
    }
    // In a cell that is only nearly symmetric, a star can straddle the cutoff.
    if (members.includes(0, -order)) {
      broken.push(...members.splice(-order).filter(Boolean).map(Math.abs));
      cos.length = sin.length = members.length;
    }
  }
  return (field) => {
    for (let first = 0; first < members.length; first += order) {
      let re = 0;
      let im = 0;
      for (let n = first; n < first + order; n++) {
        const at = 2 * Math.abs(members[n]);
        const y = members[n] < 0 ? -field[at + 1] : field[at + 1];
        re += (field[at] * cos[n] + y * sin[n]) / order;
        im += (y * cos[n] - field[at] * sin[n]) / order;
      }
      for (let n = first; n < first + order; n++) {
        const at = 2 * Math.abs(members[n]);
        field[at] = re * cos[n] - im * sin[n];
        field[at + 1] = Math.sign(members[n]) * (re * sin[n] + im * cos[n]);
      }
    }
    for (const g of broken) field.fill(0, 2 * g, 2 * g + 2);
  };
}
