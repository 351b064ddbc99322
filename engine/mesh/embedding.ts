import { BoxTree, boxesAround } from './crossings-tree.ts';
import { pickIndices } from './ordering.ts';
import { indexTriangles, type SurfaceHit, type SurfaceIndex } from './queries.ts';
import { shapeGradients } from './shape-functions.ts';
import { pointAt, TETRAHEDRON_FACES, tetrahedronNeighbours } from './topology.ts';
import type { TetrahedralMesh, TriangleMesh, Vector3 } from './types.ts';

/** Points as blends of four nodes each. A point's weights sum to one, and the largest comes first. */
export interface Blends {
  nodes: Uint32Array;
  weights: Float64Array;
}

/** The sum of the sizes of a point's weights is 1 within a tetrahedron, but for rounding, and grows outside it. */
const INSIDE = 1 + 1e-9;
/** A point that is this far outside the part whose surface is nearest belongs to any other that holds it. */
const MOST_SPREAD = 2;
/** How many tetrahedra in a row a walk may try without gain. It is about the number that meet at a node. */
const PATIENCE = 24;

/** Ties points to a mesh's tetrahedra. A point outside them all gets the nearby one that extrapolates least. */
export class Embedder {
  readonly #mesh: TetrahedralMesh;
  readonly #inverses: Float64Array;
  readonly #isSolid: Uint8Array;
  /** Of the point and the tetrahedron last weighed. */
  readonly #weights = new Float64Array(4);
  #neighbours?: Int32Array;
  #tree?: BoxTree;
  #skin?: { index: SurfaceIndex; hostOf(hit: SurfaceHit): number };

  constructor(mesh: TetrahedralMesh) {
    const count = mesh.tetrahedra.length / 4;
    this.#mesh = mesh;
    this.#inverses = new Float64Array(9 * count);
    this.#isSolid = new Uint8Array(count).map((_, index) =>
      Number(shapeGradients(mesh.positions, mesh.tetrahedra, index, this.#inverses, 9 * index) !== 0),
    );
  }

  /** `hosts` gives each point its tetrahedron, in place of a search. */
  embed(points: ArrayLike<number>, hosts?: ArrayLike<number>): Blends {
    const count = points.length / 3;
    const blends = { nodes: new Uint32Array(4 * count), weights: new Float64Array(4 * count) };
    const weights = this.#weights;
    for (let index = 0; index < count; index++) {
      const point = pointAt(points, index);
      const host = hosts?.[index] ?? this.#find(point);
      this.#weigh(host, point);
      const corners = [0, 1, 2, 3].sort((a, b) => Math.abs(weights[b]) - Math.abs(weights[a]));
      for (let k = 0; k < 4; k++) {
        blends.nodes[4 * index + k] = this.#mesh.tetrahedra[4 * host + corners[k]];
        blends.weights[4 * index + k] = weights[corners[k]];
      }
    }
    return blends;
  }

  /** The best tetrahedron for a point, among those that can be reached from `start` through faces. */
  walk(start: number, point: Vector3): number {
    this.#neighbours ??= tetrahedronNeighbours(this.#mesh.tetrahedra);
    let best = { host: start, spread: this.#weigh(start, point) };
    const open = [best];
    const seen = new Set([start]);
    for (let idle = 0; idle < PATIENCE && open.length > 0 && best.spread > INSIDE; idle++) {
      let next = 0;
      for (let index = 1; index < open.length; index++) if (open[index].spread < open[next].spread) next = index;
      const [from] = open.splice(next, 1);
      for (let face = 0; face < 4; face++) {
        const host = this.#neighbours[4 * from.host + face];
        if (host < 0 || seen.has(host)) continue;
        seen.add(host);
        const step = { host, spread: this.#weigh(host, point) };
        open.push(step);
        if (step.spread * INSIDE < best.spread) [best, idle] = [step, 0];
      }
    }
    return best.host;
  }

  #find(point: Vector3): number {
    // In a lattice, two parts may each have a copy of the tetrahedron around a point, so the nearer surface decides.
    const holder = this.#mesh.embedding ? undefined : this.#holderOf(point);
    if (holder !== undefined) return holder;
    const near = this.walk(this.#nearestOnSkin(point), point);
    const spread = this.#weigh(near, point);
    if (spread < MOST_SPREAD) return near;
    return this.#holderOf(point) ?? (spread < Infinity ? near : this.#isSolid.indexOf(1));
  }

  #holderOf(point: Vector3): number | undefined {
    this.#tree ??= new BoxTree(boxesAround(this.#mesh.positions, this.#mesh.tetrahedra, 4));
    let holder: number | undefined;
    this.#tree.search(Float64Array.of(...point, ...point), 0, (found) => {
      if (holder === undefined && this.#weigh(found, point) <= INSIDE) holder = found;
    });
    return holder;
  }

  #nearestOnSkin(point: Vector3): number {
    const { positions, tetrahedra, embedding } = this.#mesh;
    if (embedding)
      this.#skin ??= {
        index: indexTriangles(embedding),
        hostOf: ({ vertices, weights }) => embedding.hosts[vertices[weights.indexOf(Math.max(...weights))]],
      };
    else if (!this.#skin) {
      this.#neighbours ??= tetrahedronNeighbours(tetrahedra);
      const neighbours = this.#neighbours;
      const faces = Uint32Array.from(neighbours.keys()).filter((face) => neighbours[face] < 0);
      const triangles = new Uint32Array(3 * faces.length).map((_, at) => {
        const face = faces[Math.floor(at / 3)];
        return tetrahedra[face - (face % 4) + TETRAHEDRON_FACES[3 * (face % 4) + (at % 3)]];
      });
      this.#skin = { index: indexTriangles({ positions, triangles }), hostOf: ({ triangle }) => faces[triangle] >> 2 };
    }
    return this.#skin.hostOf(this.#skin.index.closestPoint(point, Infinity) as SurfaceHit);
  }

  /** Returns the sum of the weights' sizes, or Infinity for a flat tetrahedron. */
  #weigh(host: number, point: Vector3): number {
    const { positions, tetrahedra } = this.#mesh;
    const origin = 3 * tetrahedra[4 * host];
    const x = point[0] - positions[origin];
    const y = point[1] - positions[origin + 1];
    const z = point[2] - positions[origin + 2];
    const inverses = this.#inverses;
    const weights = this.#weights;
    let spread = 0;
    weights[0] = 1;
    for (let k = 0; k < 3; k++) {
      const at = 9 * host + k;
      weights[k + 1] = inverses[at] * x + inverses[at + 3] * y + inverses[at + 6] * z;
      weights[0] -= weights[k + 1];
      spread += Math.abs(weights[k + 1]);
    }
    return this.#isSolid[host] ? spread + Math.abs(weights[0]) : Infinity;
  }
}

/** Embeds each point at its closest point on a surface. The fourth node repeats the first, with no weight. */
export function embedInSheet(sheet: TriangleMesh, points: ArrayLike<number>): Blends {
  const index = indexTriangles(sheet);
  const hitOf = (_: unknown, point: number) => index.closestPoint(pointAt(points, point), Infinity) as SurfaceHit;
  return blendsOfHits(Array.from({ length: points.length / 3 }, hitOf));
}

export function blendsOfHits(hits: readonly SurfaceHit[]): Blends {
  const blends = { nodes: new Uint32Array(4 * hits.length), weights: new Float64Array(4 * hits.length) };
  for (const [index, { vertices, weights }] of hits.entries()) {
    for (const [slot, corner] of [0, 1, 2].sort((a, b) => weights[b] - weights[a]).entries()) {
      blends.nodes[4 * index + slot] = vertices[corner];
      blends.weights[4 * index + slot] = weights[corner];
    }
    blends.nodes[4 * index + 3] = blends.nodes[4 * index];
  }
  return blends;
}

export function renumberBlends({ nodes, weights }: Blends, numbers: Uint32Array): Blends {
  return { nodes: pickIndices(numbers, nodes), weights };
}

export function blendPoints<Target extends Float32Array | Float64Array>(
  { nodes, weights }: Blends,
  positions: ArrayLike<number>,
  into: Target,
): Target {
  for (let point = 0; 4 * point < nodes.length; point++) {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let k = 4 * point; k < 4 * point + 4; k++) {
      const from = 3 * nodes[k];
      x += weights[k] * positions[from];
      y += weights[k] * positions[from + 1];
      z += weights[k] * positions[from + 2];
    }
    into[3 * point] = x;
    into[3 * point + 1] = y;
    into[3 * point + 2] = z;
  }
  return into;
}

export function singleNodes(nodes: Uint32Array): Blends {
  return {
    nodes: new Uint32Array(4 * nodes.length).map((_, index) => nodes[index >> 2]),
    weights: new Float64Array(4 * nodes.length).map((_, index) => Number(index % 4 === 0)),
  };
}
