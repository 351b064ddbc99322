import type { Body, Surface } from '../../bodies/body.ts';
import { containsPoint } from '../../mesh/crossings.ts';
import type { Blends } from '../../mesh/embedding.ts';
import { distanceBetween } from '../../mesh/ordering.ts';
import { castRay, closestPoint, type SurfaceHit, type ThickSurface } from '../../mesh/queries.ts';
import { shapeGradients } from '../../mesh/shape-functions.ts';
import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { minus, plusScaled, unit } from '../../mesh/vectors.ts';
import type { Blend } from '../attachment/bonds.ts';
import { type MembraneData, membraneOf } from '../membrane/membrane.ts';
import { type Solid, solidOf } from '../solid/solid.ts';
import { isTissue, valueAt } from '../solid/tissue/tissue.ts';

/** A point of the material. */
export interface Spot extends Blend {
  /** Where it was when it was last looked for. */
  place: Vector3;
  /** Its `needleResistance`. */
  resistance: number;
  /** How stiffly it holds a shaft sideways, in N/m. */
  support: number;
}

/**
 * In Young's moduli, for each metre of shaft. Elements that are h wide miss the give of the material close to a shaft of
 * radius r, whose stiffness is about 8 pi mu / ln(h/r): some 4 E where h is 10 r.
 */
const SUPPORT = 4;
/** As a share of a tetrahedron: how far outside it a place may be and still ride on it. */
const MARGIN = 0.25;
/** A fraction of a segment that exceeds the rounding error of its ends. */
const HAIR = 1e-3;

const spacings = new WeakMap<Body, number>();

export function isPierceable(body: Body): boolean {
  return solidOf(body) !== undefined || membraneOf(body) !== undefined;
}

/** A solid or a membrane where it is now, as a needle finds it. */
export class Flesh {
  /** Between the points of a track: half of an element. */
  readonly spacing: number;
  readonly #skin: ThickSurface;

  constructor(
    readonly body: Body,
    readonly positions: Float64Array,
    readonly surface: Surface,
  ) {
    this.#skin = { positions: surface.positions, triangles: surface.triangles, rods: [], radii: [] };
    this.spacing = spacings.get(body) ?? elementSize(body) / 2;
    spacings.set(body, this.spacing);
  }

  get solid(): Solid | undefined {
    return solidOf(this.body);
  }

  get membrane(): MembraneData | undefined {
    return membraneOf(this.body);
  }

  /** A membrane has no inside. */
  contains(place: Vector3): boolean {
    if (this.surface.fill === 'inside') return containsPoint(this.surface, place);
    return this.solid !== undefined && this.#weigh(this.solid, place).some(({ least }) => least >= 0);
  }

  update(spot: Spot): void {
    spot.place = [0, 0, 0];
    for (const [corner, node] of spot.nodes.entries())
      plusScaled(spot.place, pointAt(this.positions, node), spot.weights[corner], spot.place);
  }

  cast(origin: Vector3, direction: Vector3, maxDistance: number): Spot | undefined {
    const hit = castRay(this.#skin, origin, direction, maxDistance);
    const { solid, membrane } = this;
    const spot = hit && (solid ? this.#inSolid(solid, hit.point) : this.#onMembrane(hit));
    // A capsule has to be pierced too.
    if (spot && membrane) spot.resistance = Math.max(spot.resistance, membrane.material.needleResistance ?? 0);
    return spot;
  }

  /** Where a segment first meets the surface. By default its ends are trimmed, so either may lie on the surface. */
  between(from: Vector3, to: Vector3, trimmed = HAIR): Spot | undefined {
    const way = minus(to, from);
    const direction = unit(way);
    return direction && this.cast(plusScaled(from, way, trimmed), direction, (1 - 2 * trimmed) * Math.hypot(...way));
  }

  /** The material at a place, if there is any within about an element. */
  find(place: Vector3): Spot | undefined {
    if (this.solid) return this.#inSolid(this.solid, place);
    const hit = closestPoint(this.#skin, place, this.spacing);
    return hit && this.#onMembrane(hit);
  }

  isWithin(place: Vector3, distance: number): boolean {
    return this.contains(place) || closestPoint(this.#skin, place, distance) !== undefined;
  }

  #inSolid(solid: Solid, place: Vector3): Spot | undefined {
    let hosts = this.#weigh(solid, place);
    const holders = hosts.filter(({ least }) => least > -1e-9);
    // In a lattice or a cut body, each side of a gap has its own copy of a tetrahedron. The nearer surface decides.
    if (holders.length > 1) {
      const near = this.#blendOf(closestPoint(this.#skin, place, Infinity) as SurfaceHit).nodes;
      const kinship = ({ nodes }: Host): number => nodes.filter((node) => near.includes(node)).length;
      hosts = holders.sort((a, b) => kinship(b) - kinship(a));
    }
    if (hosts.length === 0) return undefined;
    const { element, nodes, weights } = hosts[0];
    const { material } = solid;
    const own = isTissue(material) ? material.substances[material.regions[element]] : material;
    const support = SUPPORT * valueAt(own.youngsModulus, element) * this.spacing;
    return { nodes, weights, place, support, resistance: own.needleResistance ?? 1 };
  }

  #onMembrane(hit: SurfaceHit): Spot {
    const { material, thickness } = this.membrane as MembraneData;
    const support = SUPPORT * material.youngsModulus * thickness;
    return { ...this.#blendOf(hit), place: hit.point, support, resistance: material.needleResistance ?? 1 };
  }

  /** By the four nodes that weigh most, which on a membrane are all that there are. */
  #blendOf(hit: SurfaceHit): Blend {
    const { nodes, weights } = this.surface.blends as Blends;
    const shares = new Map<number, number>();
    for (const [corner, vertex] of hit.vertices.entries())
      for (let at = 4 * vertex; at < 4 * vertex + 4; at++)
        shares.set(nodes[at], (shares.get(nodes[at]) ?? 0) + hit.weights[corner] * weights[at]);
    const kept = [...shares].sort((a, b) => b[1] - a[1]).slice(0, 4);
    const total = kept.reduce((sum, [, share]) => sum + share, 0);
    while (kept.length < 4) kept.push([kept[0][0], 0]);
    return { nodes: kept.map(([node]) => node), weights: kept.map(([, share]) => share / total) };
  }

  /** The tetrahedra in or near which a place lies, the best first. */
  #weigh({ corners, volumes }: Solid, place: Vector3): Host[] {
    const { positions } = this;
    const inverse = new Float64Array(9);
    const hosts: Host[] = [];
    for (let element = 0; element < volumes.length; element++) {
      if (!(volumes[element] > 0) || !this.#isNear(corners, element, place)) continue;
      if (shapeGradients(positions, corners, element, inverse, 0) === 0) continue;
      const nodes = [...corners.subarray(4 * element, 4 * element + 4)];
      const [x, y, z] = minus(place, pointAt(positions, nodes[0]));
      const [b, c, d] = [0, 1, 2].map((k) => inverse[k] * x + inverse[k + 3] * y + inverse[k + 6] * z);
      const weights = [1 - b - c - d, b, c, d];
      const least = Math.min(...weights);
      if (least > -MARGIN) hosts.push({ element, nodes, weights, least });
    }
    return hosts.sort((a, b) => b.least - a.least);
  }

  #isNear(corners: Uint32Array, element: number, place: Vector3): boolean {
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = 4 * element; at < 4 * element + 4; at++) {
        const value = this.positions[3 * corners[at] + axis];
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
      if (Math.max(low - place[axis], place[axis] - high) > MARGIN * (high - low)) return false;
    }
    return true;
  }
}

interface Host extends Blend {
  element: number;
  /** The least of the weights, which is negative outside. */
  least: number;
}

function elementSize(body: Body): number {
  const solid = solidOf(body);
  const { rest, edges } = body.surface;
  if (solid) return Math.cbrt((6 * solid.volumes.reduce((sum, volume) => sum + volume)) / solid.volumes.length);
  let sum = 0;
  for (let at = 0; at < edges.length; at += 2) sum += distanceBetween(rest, edges[at], edges[at + 1]);
  return (2 * sum) / edges.length;
}
