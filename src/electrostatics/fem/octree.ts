// An octree whose touching leaves differ by at most one level.
//
// The cells of level 0 lie between the planes of all material faces, so no cell holds two materials. Level ℓ cuts them
// at a cubic lattice of spacing 2^-ℓ, except close to a plane. Long cells are thereby cut along their length first, and
// cells away from the planes are the same cubes whatever the size of the box.
import { GreenwaveError } from '../../errors.js';
import { AXES, type Vector3 } from '../../model/structure.js';
import { type Box, holds, sideOf, touch } from './box.js';

export interface Frame {
  /** For each axis, ascending from wall to wall. */
  planes: number[][];
  /** A point of all lattices. */
  origin: Vector3;
  /** The spacing of one of them. */
  spacing: number;
  /** Axes along which nothing varies, and no cell is cut. */
  flat: boolean[];
}

export interface Cell {
  readonly box: Box;
  readonly level: number;
  readonly parent?: Cell;
  children?: Cell[];
}

/** A tree as plain data. */
export interface FrozenTree {
  frame: Frame;
  /** Whether each cell is split, parents before their children. */
  splits: Uint8Array;
}

/** In spacings. A cut that close to a plane would leave a sliver. */
const CLEARANCE = 0.35;
/** A cell is thin from this ratio of its sides. */
const THIN = 6;
/** Beyond it coordinates have too few digits left. */
const DEEPEST = 36;

function childrenOf(parent: Cell, [xs, ys, zs]: number[][]): Cell[] {
  const children: Cell[] = [];
  for (let k = 1; k < zs.length; k++)
    for (let j = 1; j < ys.length; j++)
      for (let i = 1; i < xs.length; i++) {
        const box = [xs[i - 1], xs[i], ys[j - 1], ys[j], zs[k - 1], zs[k]];
        children.push({ box, level: parent.level + 1, parent, children: undefined });
      }
  return children;
}

export class Octree {
  readonly frame: Frame;
  readonly #root: Cell;
  readonly #widest: number;

  constructor(frame: Frame) {
    this.frame = frame;
    this.#root = { box: frame.planes.flatMap((planes) => [planes[0], planes[planes.length - 1]]), level: -1 };
    this.#root.children = childrenOf(this.#root, frame.planes);
    const longest = Math.max(frame.spacing, this.sizeOf(this.#root));
    this.#widest = frame.spacing * 2 ** Math.ceil(Math.log2(longest / frame.spacing));
  }

  static thaw({ frame, splits }: FrozenTree): Octree {
    const tree = new Octree(frame);
    let next = 0;
    tree.#visit((cell) => {
      if (splits[next++]) tree.#cut(cell);
    });
    return tree;
  }

  freeze(): FrozenTree {
    const splits: number[] = [];
    this.#visit(({ children }) => splits.push(children ? 1 : 0));
    return { frame: this.frame, splits: Uint8Array.from(splits) };
  }

  /** The longest side that can be cut. */
  sizeOf({ box }: Cell): number {
    return Math.max(...AXES.map((axis) => (this.frame.flat[axis] ? 0 : sideOf(box, axis))));
  }

  /** With the parents. */
  cells(): Cell[] {
    const cells: Cell[] = [];
    this.#visit((cell) => cells.push(cell));
    return cells;
  }

  leaves(): Cell[] {
    return this.cells().filter(({ children }) => !children);
  }

  /** Cuts each of the cells, and as many others as the balance needs. */
  refine(cells: Iterable<Cell>): void {
    for (let cell of cells) {
      if (this.sizeOf(cell) === 0) continue;
      for (let children = this.#split(cell); children.length === 1; children = this.#split(cell)) [cell] = children;
    }
  }

  /** Until no leaf is too coarse. */
  refineWhile(tooCoarse: (cell: Cell) => boolean): void {
    const wanted = (cell: Cell): boolean => this.sizeOf(cell) > 0 && tooCoarse(cell);
    for (let cells = this.leaves().filter(wanted); cells.length > 0; cells = this.leaves().filter(wanted))
      this.refine(cells);
  }

  /** Joins the children of those cells whose children are all leaves, where the balance allows. Returns how many. */
  coarsen(cells: Cell[]): number {
    let joined = 0;
    for (const cell of cells.toSorted((a, b) => b.level - a.level)) {
      if (!cell.children || this.#touching(cell.box, cell.level + 1).some((other) => other.children)) continue;
      const beside = this.#touching(cell.box, cell.level).filter((other) => other !== cell && other.children);
      if (beside.some((other) => this.#partners(other).includes(cell))) continue;
      cell.children = undefined;
      joined++;
    }
    // A cell may have waited for a thin one of its own level.
    return joined > 0 ? joined + this.coarsen(cells) : 0;
  }

  /** The leaf that holds a point, or undefined outside the box. The search is short if it is close to `near`. */
  locate(x: number, y: number, z: number, near: Cell = this.#root): Cell | undefined {
    let cell: Cell | undefined = near;
    while (cell && !holds(cell.box, x, y, z)) cell = cell.parent;
    while (cell?.children) cell = cell.children.find(({ box }) => holds(box, x, y, z));
    return cell;
  }

  #visit(visit: (cell: Cell) => void, parent: Cell = this.#root): void {
    for (const cell of parent.children ?? []) {
      visit(cell);
      this.#visit(visit, cell);
    }
  }

  /** The cells of a level, and the coarser leaves, that touch a box. */
  #touching(box: Box, level: number, cell: Cell = this.#root, found: Cell[] = []): Cell[] {
    if (!cell.children || cell.level === level) found.push(cell);
    else for (const child of cell.children) if (touch(child.box, box)) this.#touching(box, level, child, found);
    return found;
  }

  #split(cell: Cell): Cell[] {
    if (cell.children) return cell.children;
    for (const other of this.#touching(cell.box, cell.level - 1)) if (other.level >= 0) this.#split(other);
    const children = this.#cut(cell);
    for (const other of this.#partners(cell)) this.#split(other);
    return children;
  }

  /**
   * The cells on the broad sides of a thin one, which are cut with it. Otherwise its faces would hang, and tie its
   * strongly coupled nodes to polynomials that multigrid cannot follow.
   */
  #partners(cell: Cell): Cell[] {
    const { box, level } = cell;
    const size = this.sizeOf(cell);
    const broad = AXES.filter((axis) => sideOf(box, axis) * THIN > size);
    if (broad.length === 3) return [];
    return this.#touching(box, level).filter(
      (other) => other.level === level && broad.every((axis) => other.box[2 * axis] === box[2 * axis]),
    );
  }

  #cut(cell: Cell): Cell[] {
    if (cell.level >= DEEPEST)
      throw new GreenwaveError('NOT_CONVERGED', 'the mesh needs cells below 1e-11 of the size of the box', {
        remedy: 'Use a smaller box or a wider mesh.tolerance',
      });
    const { origin, flat } = this.frame;
    const spacing = this.#widest / 2 ** (cell.level + 1);
    const cuts = AXES.map((axis) => {
      const [low, high] = [cell.box[2 * axis], cell.box[2 * axis + 1]];
      const [from, to] = [(low - origin[axis]) / spacing + CLEARANCE, (high - origin[axis]) / spacing - CLEARANCE];
      const inner: number[] = [];
      for (let n = Math.ceil(from); n <= to && !flat[axis]; n++) inner.push(origin[axis] + n * spacing);
      return [low, ...inner, high];
    });
    cell.children = childrenOf(cell, cuts);
    return cell.children;
  }
}
