import { selectCells } from './topology.ts';

// Moves a display mesh with a body's nodes. The loops run in every frame, so they are written out on scalars.

/** Three numbers a vertex, each. */
export interface DisplayVertices {
  positions: Float32Array;
  /** Of unit length. */
  normals: Float32Array;
}

/** A display mesh at rest, in the mesh's own space, and how it rides on a body. It is plain data. */
export interface DisplayBinding extends DisplayVertices {
  triangles: Uint32Array;
  uvs?: Float32Array;
  /** Four for each vertex, in the order of the body's `positions`. The vertex is their sum by `weights`. */
  nodes: Uint32Array;
  weights: Float32Array;
  /**
   * On a solid: three numbers m for each vertex. With e1, e2 and e3 from its first node to the others, its normal is
   * along m1 e2 x e3 + m2 e3 x e1 + m3 e1 x e2.
   */
  normalWeights?: Float32Array;
  /** On a membrane: from that sum to each vertex, at rest. They turn with the sheet. */
  offsets?: Float32Array;
  /** On a strand: from that sum to each vertex is this far, along its normal. */
  radius?: number;
  /** The body's nodes at rest, and its tetrahedra, or a membrane's triangles, or a strand's segments. */
  body: { positions: Float64Array; cells: Uint32Array };
  /** Once the body has been cut. */
  cut?: DisplayCut;
}

/** How a display mesh has been cut with its body. */
export interface DisplayCut {
  /** The faces that cuts have made are the triangles and vertices from these on. Their `uvs` are in metres. */
  firstTriangle: number;
  firstVertex: number;
  /** If there is a display mesh: for each earlier triangle, the one there that it is part of. They ascend. */
  sourceTriangles?: Uint32Array;
  /** And for each earlier vertex, three of its vertices and their weights, by which other attributes carry over. */
  sourceVertices?: Uint32Array;
  sourceWeights?: Float32Array;
}

/**
 * Normals follow the deformation gradient F, by its cofactor matrix. F is averaged at the nodes and blended between
 * them, or the body's cells would show as facets.
 */
export class Skin {
  readonly #corners: number;
  /** Those that touch a node with any weight. */
  readonly #cells: Uint32Array;
  /** For each of them, its volume times the inverse of its rest edges, row by row. */
  readonly #adjugates: Float64Array;
  /** For each node: the volume of its cells, and their sum of F by volume, column by column. */
  readonly #volumes: Float64Array;
  readonly #gradients: Float64Array;
  readonly #matrix = new Float64Array(9);

  constructor(readonly binding: DisplayBinding) {
    const { positions, cells } = binding.body;
    const corners = binding.offsets ? 3 : 4;
    const isUsed = usedNodesOf(binding);
    this.#corners = corners;
    this.#cells = selectCells(cells, corners, (cell) => {
      const at = corners * cell;
      return isUsed[cells[at]] | isUsed[cells[at + 1]] | isUsed[cells[at + 2]] | isUsed[cells[at + corners - 1]];
    });
    this.#adjugates = new Float64Array((9 * this.#cells.length) / corners);
    this.#volumes = new Float64Array(isUsed.length);
    this.#gradients = new Float64Array(9 * isUsed.length);
    this.#measureCells(positions);
  }

  /** Fills `into` from the nodes' positions, and allocates nothing. */
  deform(nodes: ArrayLike<number>, into: DisplayVertices): DisplayVertices {
    const { nodes: blends, weights, normals: rest, offsets } = this.binding;
    const { positions, normals } = into;
    this.#sumGradients(nodes);
    for (let vertex = 0; vertex < rest.length / 3; vertex++) {
      const F = this.gradientAt(vertex);
      const at = 3 * vertex;
      for (let axis = 0; axis < 3; axis++) {
        // From the first node, so that the rounding of the weights does not grow with the distance from the origin.
        const origin = nodes[3 * blends[4 * vertex] + axis];
        let sum = origin;
        for (let k = 4 * vertex + 1; k < 4 * vertex + 4; k++)
          sum += weights[k] * (nodes[3 * blends[k] + axis] - origin);
        if (offsets) sum += F[axis] * offsets[at] + F[3 + axis] * offsets[at + 1] + F[6 + axis] * offsets[at + 2];
        positions[at + axis] = sum;
      }
      const a = rest[at];
      const b = rest[at + 1];
      const c = rest[at + 2];
      const x = a * (F[4] * F[8] - F[5] * F[7]) + b * (F[7] * F[2] - F[8] * F[1]) + c * (F[1] * F[5] - F[2] * F[4]);
      const y = a * (F[5] * F[6] - F[3] * F[8]) + b * (F[8] * F[0] - F[6] * F[2]) + c * (F[2] * F[3] - F[0] * F[5]);
      const z = a * (F[3] * F[7] - F[4] * F[6]) + b * (F[6] * F[1] - F[7] * F[0]) + c * (F[0] * F[4] - F[1] * F[3]);
      const length = Math.sqrt(x * x + y * y + z * z);
      // Where the body is crushed to a line, any direction serves.
      normals[at] = length > 0 ? x / length : a;
      normals[at + 1] = length > 0 ? y / length : b;
      normals[at + 2] = length > 0 ? z / length : c;
    }
    return into;
  }

  /** F at a vertex after the last `deform`, column by column, in an array that the next call reuses. */
  gradientAt(vertex: number): Float64Array {
    const { nodes, weights } = this.binding;
    const F = this.#matrix;
    for (let entry = 0; entry < 9; entry++) F[entry] = 0;
    for (let k = 4 * vertex; k < 4 * vertex + 4; k++) {
      const node = nodes[k];
      // Outside its cell, a vertex takes F from the nearest part of it.
      if (!(weights[k] > 0 && this.#volumes[node] > 0)) continue;
      const share = weights[k] / this.#volumes[node];
      for (let entry = 0; entry < 9; entry++) F[entry] += share * this.#gradients[9 * node + entry];
    }
    return F;
  }

  /** A cut makes a new skin, and a blade cuts in every frame, so this is on scalars too. */
  #measureCells(positions: Float64Array): void {
    const cells = this.#cells;
    const corners = this.#corners;
    const edges = this.#matrix;
    const rows = this.#adjugates;
    for (let cell = 0; corners * cell < cells.length; cell++) {
      this.#takeEdges(positions, cell);
      const first = 9 * cell;
      // Each row is the cross product of the other two edges.
      for (let row = first, u = 3, v = 6; row < first + 9; row += 3, u = v, v = v === 6 ? 0 : v + 3) {
        rows[row] = edges[u + 1] * edges[v + 2] - edges[u + 2] * edges[v + 1];
        rows[row + 1] = edges[u + 2] * edges[v] - edges[u] * edges[v + 2];
        rows[row + 2] = edges[u] * edges[v + 1] - edges[u + 1] * edges[v];
      }
      const volume = edges[0] * rows[first] + edges[1] * rows[first + 1] + edges[2] * rows[first + 2];
      if (!(volume > 0)) for (let at = first; at < first + 9; at++) rows[at] *= Math.sign(volume);
      for (let k = 0; k < corners; k++) this.#volumes[cells[corners * cell + k]] += Math.abs(volume);
    }
  }

  #sumGradients(nodes: ArrayLike<number>): void {
    const cells = this.#cells;
    const corners = this.#corners;
    const adjugates = this.#adjugates;
    const gradients = this.#gradients.fill(0);
    const edges = this.#matrix;
    for (let cell = 0; cell < cells.length / corners; cell++) {
      this.#takeEdges(nodes, cell);
      for (let column = 0; column < 3; column++) {
        const at = 9 * cell + column;
        const x = edges[0] * adjugates[at] + edges[3] * adjugates[at + 3] + edges[6] * adjugates[at + 6];
        const y = edges[1] * adjugates[at] + edges[4] * adjugates[at + 3] + edges[7] * adjugates[at + 6];
        const z = edges[2] * adjugates[at] + edges[5] * adjugates[at + 3] + edges[8] * adjugates[at + 6];
        for (let k = corners * cell; k < corners * (cell + 1); k++) {
          const to = 9 * cells[k] + 3 * column;
          gradients[to] += x;
          gradients[to + 1] += y;
          gradients[to + 2] += z;
        }
      }
    }
  }

  /** A triangle's third edge is its normal, as long as the root of twice its area, so that it scales like the others. */
  #takeEdges(nodes: ArrayLike<number>, cell: number): void {
    const edges = this.#matrix;
    const start = this.#corners * cell;
    const origin = 3 * this.#cells[start];
    for (let k = 1; k < this.#corners; k++)
      for (let axis = 0; axis < 3; axis++)
        edges[3 * k - 3 + axis] = nodes[3 * this.#cells[start + k] + axis] - nodes[origin + axis];
    if (this.#corners === 4) return;
    const x = edges[1] * edges[5] - edges[2] * edges[4];
    const y = edges[2] * edges[3] - edges[0] * edges[5];
    const z = edges[0] * edges[4] - edges[1] * edges[3];
    const scale = 1 / (Math.sqrt(Math.sqrt(x * x + y * y + z * z)) || 1);
    edges[6] = scale * x;
    edges[7] = scale * y;
    edges[8] = scale * z;
  }
}

/** 1 for each node that has a weight in some vertex. */
export function usedNodesOf({ nodes, weights, body }: DisplayBinding): Uint8Array {
  const isUsed = new Uint8Array(body.positions.length / 3);
  for (let at = 0; at < nodes.length; at++) if (weights[at] > 0) isUsed[nodes[at]] = 1;
  return isUsed;
}
