// Finds the elements near a knife. All nodes move in every step, so a tree would cost more to refit than this does.

import type { Bounds } from '../topology.ts';
import type { CutMesh, Element } from './cut-mesh.ts';
import { EMPTY } from './tables.ts';

/** Elements with close ids are mostly close in space, so they are culled in blocks of this size. */
const BLOCK_SIZE = 64;

/** For each whole block of the uncut mesh's elements: the nodes that they had there, each once. */
interface Blocks {
  nodes: Uint32Array;
  starts: number[];
}

const known = new WeakMap<CutMesh, Blocks>();

/** The elements whose boxes meet the bounds, with the nodes at `positions`. */
export function elementsWithin(mesh: CutMesh, positions: ArrayLike<number>, bounds: Bounds): Element[] {
  const { elements, size } = mesh;
  const { corners, nodeOrigins } = mesh.tables;
  const blocks = known.get(mesh) ?? blocksOf(mesh);
  known.set(mesh, blocks);
  const { nodes, starts } = blocks;
  const sides = sidesOf(positions, bounds);
  const shared = sharedByCopies(sides, nodeOrigins);
  const found: Element[] = [];
  for (let block = 0; BLOCK_SIZE * block < elements.length; block++) {
    if (block + 1 < starts.length && shareSide(shared, nodes, starts[block], starts[block + 1])) continue;
    for (let id = BLOCK_SIZE * block; id < Math.min(BLOCK_SIZE * (block + 1), elements.length); id++)
      if (corners[size * id] !== EMPTY && !shareSide(sides, corners, size * id, size * (id + 1)))
        found.push(elements[id]);
  }
  return found;
}

function blocksOf(mesh: CutMesh): Blocks {
  const nodes: number[] = [];
  const starts = [0];
  const lastBlocks = new Int32Array(mesh.nodes.length).fill(-1);
  for (const { id, parent, corners } of mesh.elements) {
    if (id !== parent) break;
    for (const { origin } of corners) {
      if (lastBlocks[origin] < starts.length) nodes.push(origin);
      lastBlocks[origin] = starts.length;
    }
    if ((id + 1) % BLOCK_SIZE === 0) starts.push(nodes.length);
  }
  return { nodes: new Uint32Array(nodes), starts };
}

/** For each point, a bit for each side of the bounds that it lies beyond. */
function sidesOf(positions: ArrayLike<number>, { low, high }: Bounds): Uint8Array {
  const sides = new Uint8Array(positions.length / 3);
  const [left, bottom, back] = low;
  const [right, top, front] = high;
  for (let point = 0; point < sides.length; point++) {
    const x = positions[3 * point];
    const y = positions[3 * point + 1];
    const z = positions[3 * point + 2];
    sides[point] =
      (x < left ? 1 : x > right ? 2 : 0) | (y < bottom ? 4 : y > top ? 8 : 0) | (z < back ? 16 : z > front ? 32 : 0);
  }
  return sides;
}

/** For each node of the uncut mesh, the sides that it and all its copies lie beyond. Copies come last. */
function sharedByCopies(sides: Uint8Array, origins: Uint32Array): Uint8Array {
  const shared = sides.slice();
  for (let id = sides.length - 1; origins[id] !== id; id--) shared[origins[id]] &= sides[id];
  return shared;
}

function shareSide(sides: Uint8Array, nodes: Uint32Array, first: number, end: number): boolean {
  let shared = 0xff;
  for (let at = first; at < end; at++) shared &= sides[nodes[at]];
  return shared !== 0;
}
