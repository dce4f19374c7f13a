// A mesh and its fields as plain data, for a file that ParaView opens.
import { range } from '../../linalg/matrix.js';
import { sideOf } from './box.js';
import type { ElementSpace } from './space.js';

export interface Picture {
  /** Six numbers for each cell, in bohr. */
  boxes: Float64Array;
  /** Along a side, from 0 to 1. */
  nodes: number[];
  /** A value for each cell, by name. */
  cells: [string, Float64Array][];
  /** A value for each node of each cell. */
  fields: [string, Float64Array][];
}

export function pictureOf(space: ElementSpace, fields: Picture['fields']): Picture {
  return {
    boxes: space.boxes,
    nodes: space.element.nodes,
    cells: [
      ['level', Float64Array.from(space.cells, ({ level }) => level)],
      ['permittivity', space.permittivities],
      ['metal', Float64Array.from(space.metals, (conductor) => Number(conductor >= 0))],
    ],
    fields,
  };
}

/** x, y and z of each node of each cell. */
export function nodePoints({ boxes, nodes }: Pick<Picture, 'boxes' | 'nodes'>): Float64Array {
  const points = new Float64Array((boxes.length / 2) * nodes.length ** 3);
  let at = 0;
  for (const c of range(boxes.length / 6)) {
    const box = [...boxes.subarray(6 * c, 6 * c + 6)];
    const [xs, ys, zs] = range(3).map((axis) => nodes.map((node) => box[2 * axis] + node * sideOf(box, axis)));
    for (const z of zs)
      for (const y of ys)
        for (const x of xs) {
          points[at++] = x;
          points[at++] = y;
          points[at++] = z;
        }
  }
  return points;
}
