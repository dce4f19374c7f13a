import test from 'ava';
import { toLattice } from '#dist/model/builder/lattice.js';
import { pairsOf, stencilOf } from '#dist/model/builder/pairs.js';
import { sitesOf } from '#dist/model/builder/shape.js';
import { SiteGrid } from '#dist/model/builder/site-set.js';
import { Scope } from '#dist/model/scalar.js';

for (const [name, reach, most] of [
  ['square', 1.001, 5],
  ['square', 1.5, 9],
  ['cubic', 1.001, 7],
  ['honeycomb', 1.001, 10],
  ['kagome', 0.501, 5],
]) {
  test(`the pairs within ${reach} on a ${name} lattice with a hole are those of a test of all`, (t) => {
    const scope = new Scope({});
    const lattice = toLattice(name, scope, 'lattice');
    const shape = { shape: { circle: { radius: 5.2 } }, holes: { circle: { center: [1, 1], radius: 1.1 } } };
    const sites = sitesOf(shape, lattice.basis, lattice, scope);
    const stencil = stencilOf(lattice, reach);
    t.is(stencil.most, most);
    const { rowStart, columns } = pairsOf(sites, new SiteGrid(sites, reach), [0, 0, 0], reach, stencil);
    const points = Array.from({ length: sites.count }, (_, i) => sites.positions.subarray(3 * i, 3 * i + 3));
    t.deepEqual(
      points.map((_, row) => [...columns.subarray(rowStart[row], rowStart[row + 1])]),
      points.map((a) => points.flatMap((b, j) => (Math.hypot(...a.map((x, axis) => x - b[axis])) <= reach ? j : []))),
    );
  });
}
