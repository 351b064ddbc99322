// A display binding, laid out as the structs of kernels/drawing/skin.wgsl.

import { type DisplayBinding, usedNodesOf } from '../mesh/skin.ts';

export const NODE_BYTES = 64;
const VERTEX_WORDS = 20;

/** The nodes at rest, and the cells around those that a vertex uses. */
export function packNodes(binding: DisplayBinding): { restNodes: ArrayBuffer; fans: ArrayBuffer; corners: number } {
  const { positions, cells } = binding.body;
  const corners = binding.offsets ? 3 : 4;
  const count = positions.length / 3;
  const isUsed = usedNodesOf(binding);

  // A counting sort, after which each node's entry has moved from the start of its cells to their end.
  const cursors = new Uint32Array(count + 1);
  for (const node of cells) cursors[node + 1] += isUsed[node];
  for (let node = 0; node < count; node++) cursors[node + 1] += cursors[node];
  const fans = new Uint32Array(4 * Math.max(cursors[count], 1));
  for (let at = 0; at < cells.length; at++) {
    const start = at - (at % corners);
    if (isUsed[cells[at]]) fans.set(cells.subarray(start, start + corners), 4 * cursors[cells[at]]++);
  }

  const restNodes = new ArrayBuffer(16 * count);
  const [reals, wholes] = [new Float32Array(restNodes), new Uint32Array(restNodes)];
  for (let node = 0; node < count; node++) {
    // Only differences count, and these keep their precision if the mesh lies far from its origin.
    for (let axis = 0; axis < 3; axis++) reals[4 * node + axis] = positions[3 * node + axis] - positions[axis];
    wholes[4 * node + 3] = cursors[node];
  }
  return { restNodes, fans: fans.buffer, corners };
}

export function packVertices(
  { nodes, weights, normals, offsets }: DisplayBinding,
  tangents?: Float64Array,
): ArrayBuffer {
  const count = nodes.length / 4;
  const vertices = new ArrayBuffer(4 * VERTEX_WORDS * count);
  const [reals, wholes] = [new Float32Array(vertices), new Uint32Array(vertices)];
  for (let vertex = 0; vertex < count; vertex++) {
    const at = VERTEX_WORDS * vertex;
    for (let k = 0; k < 4; k++) {
      wholes[at + k] = nodes[4 * vertex + k];
      reals[at + 4 + k] = weights[4 * vertex + k];
      if (tangents) reals[at + 16 + k] = tangents[4 * vertex + k];
    }
    for (let axis = 0; axis < 3; axis++) {
      reals[at + 8 + axis] = normals[3 * vertex + axis];
      if (offsets) reals[at + 12 + axis] = offsets[3 * vertex + axis];
    }
  }
  return vertices;
}
