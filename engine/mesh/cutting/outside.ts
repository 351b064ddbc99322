import type { Blends } from '../embedding.ts';
import type { CutMesh, Vertex } from './cut-mesh.ts';
import { rankWeights, type Tables } from './tables.ts';

/** The material's surface: a solid's boundary, facing outwards, or a sheet's cells. */
export interface Outside {
  /** The id of each vertex. */
  vertices: Uint32Array;
  triangles: Uint32Array;
  /** The id of each triangle's cell, and 1 if a cut made the triangle. */
  cells: Uint32Array;
  areLips: Uint8Array;
}

/** The corners of each facet of a right-handed tetrahedron, anticlockwise from outside. */
const FACETS = Uint8Array.of(1, 2, 3, 0, 3, 2, 0, 1, 3, 0, 2, 1);
const WHOLE = Uint8Array.of(0, 1, 2);

export function outsideOf(mesh: CutMesh): Outside {
  const { size, tables } = mesh;
  const facets = listFacets(tables.facets, mesh.cells.length);
  const outside = {
    vertices: new Uint32Array(mesh.vertices.length),
    triangles: new Uint32Array(3 * facets.length),
    cells: new Uint32Array(facets.length),
    areLips: new Uint8Array(facets.length),
  };
  describeFacets(facets, size, tables, outside);
  return { ...outside, vertices: outside.vertices.subarray(0, numberVertices(outside)) };
}

/** Each as four times its cell's id, plus its number there. */
function listFacets(bits: Uint8Array, cellCount: number): number[] {
  const facets: number[] = [];
  for (let cell = 0; cell < cellCount; cell++)
    if (bits[cell] !== 0)
      for (let facet = 0; facet < 4; facet++) if (bits[cell] & (1 << facet)) facets.push(4 * cell + facet);
  return facets;
}

function describeFacets(facets: number[], size: number, tables: Tables, { triangles, cells, areLips }: Outside): void {
  const { cellCorners, facets: bits } = tables;
  const pattern = size === 4 ? FACETS : WHOLE;
  for (let index = 0; index < facets.length; index++) {
    const cell = facets[index] >> 2;
    const facet = facets[index] & 3;
    for (let k = 0; k < 3; k++) triangles[3 * index + k] = cellCorners[size * cell + pattern[3 * facet + k]];
    cells[index] = cell;
    areLips[index] = size === 4 ? (bits[cell] >> (4 + facet)) & 1 : 0;
  }
}

/** Lists the vertices in order of first use, has the triangles count in that list, and returns its length. */
export function numberVertices({ vertices, triangles }: Pick<Outside, 'vertices' | 'triangles'>): number {
  const ends = new Uint32Array(vertices.length);
  let count = 0;
  for (let at = 0; at < triangles.length; at++) {
    const id = triangles[at];
    if (ends[id] === 0) {
      vertices[count++] = id;
      ends[id] = count;
    }
    triangles[at] = ends[id] - 1;
  }
  return count;
}

/** Of the vertices with these ids, by the nodes' ids. */
export function blendsAt({ size, tables }: CutMesh, vertices: Uint32Array): Blends {
  const { corners, hosts, slots, weights: all } = tables;
  const blends = { nodes: new Uint32Array(4 * vertices.length), weights: new Float64Array(4 * vertices.length) };
  const { nodes, weights } = blends;
  for (let at = 0; at < nodes.length; at++) {
    const id = vertices[at >> 2];
    nodes[at] = corners[size * hosts[id] + slots[4 * id + (at & 3)]];
    weights[at] = all[4 * id + (at & 3)];
  }
  return blends;
}

export function blendsOf(points: readonly Pick<Vertex, 'host' | 'weights'>[]): Blends {
  const slots = new Uint8Array(4 * points.length);
  const [nodes, weights] = [new Uint32Array(slots.length), new Float64Array(slots.length)];
  for (let index = 0; index < points.length; index++) {
    const { host, weights: own } = points[index];
    rankWeights(own, slots, weights, 4 * index);
    for (let at = 4 * index; at < 4 * index + 4; at++) nodes[at] = host.corners[slots[at]].id;
  }
  return { nodes, weights };
}
