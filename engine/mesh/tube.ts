import type { DisplayBinding, DisplayVertices } from './skin.ts';
import { pointAt } from './topology.ts';
import type { Vector3 } from './types.ts';
import { cross, dot, minus } from './vectors.ts';

const SIDES = 10;
/** A ring repeats its first vertex, for the texture's seam. */
const RING = SIDES + 1;
/** From the pole of a round end to its rim, in radians from the axis. */
const CAP = [0, Math.PI / 4];

/** Each node has a ring, square to the strand there. Rings follow one another without twist, and the ends are round. */
export class Tube {
  readonly binding: DisplayBinding;
  readonly #radius: number;
  readonly #tangent: Vector3 = [1, 0, 0];
  readonly #normal: Vector3 = [0, 0, 0];
  readonly #binormal: Vector3 = [0, 0, 0];

  constructor(positions: Float64Array, radius: number) {
    this.#radius = radius;
    const count = positions.length / 3;
    const rings = count + 2 * CAP.length;
    const nodeOf = (vertex: number): number => Math.min(Math.max(Math.floor(vertex / RING) - CAP.length, 0), count - 1);
    const size = RING * rings;
    const ways = [0];
    for (let node = 1; node < count; node++) {
      ways.push(ways[node - 1] + Math.hypot(...minus(pointAt(positions, node), pointAt(positions, node - 1))));
    }
    const triangles: number[] = [];
    for (let ring = 0; ring < rings - 1; ring++)
      for (let at = RING * ring; at < RING * ring + SIDES; at++) {
        if (ring > 0) triangles.push(at, at + 1, at + RING);
        if (ring < rings - 2) triangles.push(at + 1, at + RING + 1, at + RING);
      }
    this.binding = {
      ...this.deform(positions, { positions: new Float32Array(3 * size), normals: new Float32Array(3 * size) }),
      triangles: Uint32Array.from(triangles),
      // Once around, and along it in circumferences.
      uvs: new Float32Array(2 * size).map((_, at) =>
        at % 2 === 0 ? ((at >> 1) % RING) / SIDES : ways[nodeOf(at >> 1)] / (2 * Math.PI * radius),
      ),
      nodes: new Uint32Array(4 * size).map((_, at) => nodeOf(at >> 2)),
      weights: new Float32Array(4 * size).map((_, at) => Number(at % 4 === 0)),
      radius,
      body: { positions, cells: new Uint32Array(2 * count - 2).map((_, at) => (at + 1) >> 1) },
    };
  }

  /** Fills `into` from the nodes' positions, and allocates nothing. */
  deform(nodes: ArrayLike<number>, into: DisplayVertices): DisplayVertices {
    const last = nodes.length / 3 - 1;
    this.#normal.fill(0);
    let ring = 0;
    for (let node = 0; node <= last; node++) {
      this.#turnTo(nodes, Math.max(node - 1, 0), Math.min(node + 1, last));
      if (node === 0) for (const angle of CAP) this.#drawRing(nodes, node, Math.PI - angle, ring++, into);
      this.#drawRing(nodes, node, Math.PI / 2, ring++, into);
    }
    for (let index = CAP.length - 1; index >= 0; index--) this.#drawRing(nodes, last, CAP[index], ring++, into);
    return into;
  }

  /** Carries the frame on to the direction between two nodes. */
  #turnTo(nodes: ArrayLike<number>, from: number, to: number): void {
    const tangent = this.#tangent;
    const normal = this.#normal;
    for (let axis = 0; axis < 3; axis++) tangent[axis] = nodes[3 * to + axis] - nodes[3 * from + axis];
    if (!normalise(tangent)) tangent[0] = 1;
    // The first node has no frame to carry on, and takes an axis that is not along the strand.
    for (let attempt = 0; attempt < 3; attempt++) {
      const along = dot(normal, tangent);
      for (let axis = 0; axis < 3; axis++) normal[axis] -= along * tangent[axis];
      if (dot(normal, normal) > 1e-4) break;
      normal.fill(0)[attempt + 1] = 1;
    }
    normalise(normal);
    cross(tangent, normal, this.#binormal);
  }

  #drawRing(nodes: ArrayLike<number>, node: number, fromAxis: number, ring: number, into: DisplayVertices): void {
    const along = Math.cos(fromAxis);
    const across = Math.sin(fromAxis);
    for (let side = 0; side < RING; side++) {
      const u = across * Math.cos((2 * Math.PI * side) / SIDES);
      const v = across * Math.sin((2 * Math.PI * side) / SIDES);
      for (let axis = 0; axis < 3; axis++) {
        const at = 3 * (RING * ring + side) + axis;
        const outwards = along * this.#tangent[axis] + u * this.#normal[axis] + v * this.#binormal[axis];
        into.normals[at] = outwards;
        into.positions[at] = nodes[3 * node + axis] + this.#radius * outwards;
      }
    }
  }
}

function normalise(vector: Vector3): boolean {
  const length = Math.sqrt(dot(vector, vector));
  for (let axis = 0; axis < 3 && length > 0; axis++) vector[axis] /= length;
  return length > 0;
}
