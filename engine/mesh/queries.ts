// Ray casts and closest points on a contact surface, by a loop over all of it or through an index.
import { distanceToTriangle, fractionAlong, squareToPointAlong } from './crossings-distance.ts';
import { between, type Triangle } from './crossings-predicates.ts';
import { type Boxes, BoxTree, boxesAround } from './crossings-tree.ts';
import { BOX_SLACK, Ray } from './rays.ts';
import type { TriangleMesh, Vector3 } from './types.ts';
import { areaNormal, blend, cross, dot, minus, plusScaled, scaled, unit } from './vectors.ts';

export { segmentDistance } from './crossings-distance.ts';

type Point = Readonly<Vector3>;

/** As a fraction of the coordinates. An offset below this is rounding, and has no direction. */
const ROUNDING = 1e-13;

export interface ThickSurface {
  positions: ArrayLike<number>;
  triangles: ArrayLike<number>;
  /** Bare thick edges, of two vertices each: a capsule, or a sphere if both ends are one vertex. */
  rods: ArrayLike<number>;
  /** For each vertex. A rod takes its first vertex's, and triangles are treated as having none. */
  radii: ArrayLike<number>;
}

type Place = Pick<SurfaceHit, 'point' | 'normal'>;

export interface SurfaceHit {
  distance: number;
  point: Vector3;
  normal: Vector3;
  /** The index of the triangle, or -1 on a rod. */
  triangle: number;
  /** Blended by `weights`, they give the point, or on a rod the nearest point of its axis. */
  vertices: [number, number, number];
  weights: Vector3;
}

/**
 * The first hit within `maxDistance`. Both sides of a triangle are hit, and a ray that starts inside a rod hits where
 * it leaves. The normal always faces the ray.
 */
export function castRay(
  surface: ThickSurface,
  origin: Point,
  unitDirection: Point,
  maxDistance: number,
): SurfaceHit | undefined {
  return new RaySearch(surface, origin, unitDirection, maxDistance).run();
}

/**
 * The nearest point within `maxDistance`. The normal points from it towards `point`, so inwards from inside a rod.
 * If `point` is on the surface, it is the triangle's own normal, or the rod's outward one.
 */
export function closestPoint(surface: ThickSurface, point: Point, maxDistance: number): SurfaceHit | undefined {
  return new PointSearch(surface, point, maxDistance).run();
}

/** Whether the ray starts in the box or reaches it, erring towards yes by rounding. The box may be infinite. */
export function rayMeetsBounds(
  { min, max }: { min: Point; max: Point },
  origin: Point,
  direction: Point,
  maxDistance: number,
): boolean {
  const distance = new Ray(origin, direction).toBox(Float64Array.of(...min, ...max), 0);
  return distance <= maxDistance && distance < Infinity;
}

/** Gives the answers of `castRay` and `closestPoint` faster. It keeps the surface's arrays, which must not change. */
export class SurfaceIndex {
  readonly #surface: ThickSurface;
  readonly #tree: BoxTree;

  constructor(surface: ThickSurface) {
    const { positions, triangles, rods, radii } = surface;
    const triangleCount = triangles.length / 3;
    const boxes = new Float64Array(6 * primitiveCount(surface));
    boxes.set(boxesAround(positions, triangles, 3));
    boxes.set(boxesAround(positions, rods, 2), 6 * triangleCount);
    for (let index = 0; index < boxes.length / 6; index++) {
      const radius = index < triangleCount ? 0 : radii[rods[2 * (index - triangleCount)]];
      let size = radius;
      for (let at = 6 * index; at < 6 * index + 3; at++) size = Math.max(size, boxes[at + 3] - boxes[at]);
      for (let at = 6 * index; at < 6 * index + 3; at++) {
        boxes[at] -= radius + BOX_SLACK * size;
        boxes[at + 3] += radius + BOX_SLACK * size;
      }
    }
    this.#surface = surface;
    this.#tree = new BoxTree(boxes);
  }

  castRay(origin: Point, unitDirection: Point, maxDistance: number): SurfaceHit | undefined {
    return new RaySearch(this.#surface, origin, unitDirection, maxDistance).run(this.#tree);
  }

  closestPoint(point: Point, maxDistance: number): SurfaceHit | undefined {
    return new PointSearch(this.#surface, point, maxDistance).run(this.#tree);
  }
}

export function indexTriangles({ positions, triangles }: TriangleMesh): SurfaceIndex {
  return new SurfaceIndex({ positions, triangles, rods: [], radii: [] });
}

/** Finds the primitive at the least distance, however that is measured. Triangles are numbered first, then rods. */
abstract class Search {
  // The primitive last measured. A rod's second end is repeated.
  protected readonly vertices: SurfaceHit['vertices'] = [0, 0, 0];
  protected readonly corners = Array.from({ length: 3 }, (): Vector3 => [0, 0, 0]) as Triangle;
  protected readonly weights: Vector3 = [0, 0, 0];
  constructor(
    readonly surface: ThickSurface,
    readonly maxDistance: number,
  ) {}

  protected abstract toBox(boxes: Boxes, index: number): number;
  /** May give Infinity for one beyond `reach`. */
  protected abstract toTriangle(reach: number): number;
  protected abstract toRod(radius: number): number;
  protected abstract onTriangle(distance: number): Place;
  /** Also sets the weights. */
  protected abstract onRod(distance: number, radius: number): Place;

  run(tree?: BoxTree): SurfaceHit | undefined {
    const count = primitiveCount(this.surface);
    const best = { distance: this.maxDistance, primitive: count };
    const visit = (primitive: number): number => {
      const distance = this.#measure(primitive, best.distance);
      // A tie goes to the first primitive, so that the order of visits does not matter.
      if (distance < best.distance || (distance === best.distance && primitive < best.primitive)) {
        best.distance = distance;
        best.primitive = primitive;
      }
      return best.distance;
    };
    if (tree) tree.searchNearest((boxes, index) => this.toBox(boxes, index), best.distance, visit);
    else for (let primitive = 0; primitive < count; primitive++) visit(primitive);
    if (best.primitive === count || best.distance === Infinity) return undefined;

    const { vertices, weights } = this;
    const distance = this.#measure(best.primitive, Infinity);
    const triangle = best.primitive < this.surface.triangles.length / 3 ? best.primitive : -1;
    const place = triangle < 0 ? this.onRod(distance, this.surface.radii[vertices[0]]) : this.onTriangle(distance);
    return { distance, ...place, triangle, vertices, weights };
  }

  /** The point of the rod's axis that is nearest to `point`. Sets the weights to it. */
  protected footOnAxis(point: Point): Vector3 {
    const along = fractionAlong(this.corners[0], this.corners[1], point);
    [this.weights[0], this.weights[1], this.weights[2]] = [1 - along, along, 0];
    return between(this.corners[0], this.corners[1], along);
  }

  #measure(primitive: number, reach: number): number {
    const { positions, triangles, rods, radii } = this.surface;
    const rod = primitive - triangles.length / 3;
    for (let corner = 0; corner < 3; corner++) {
      const vertex = rod < 0 ? triangles[3 * primitive + corner] : rods[2 * rod + Math.min(corner, 1)];
      this.vertices[corner] = vertex;
      for (let axis = 0; axis < 3; axis++) this.corners[corner][axis] = positions[3 * vertex + axis];
    }
    return rod < 0 ? this.toTriangle(reach) : this.toRod(radii[this.vertices[0]]);
  }
}

class RaySearch extends Search {
  readonly #ray: Ray;

  constructor(
    surface: ThickSurface,
    readonly origin: Point,
    readonly direction: Point,
    maxDistance: number,
  ) {
    super(surface, maxDistance);
    this.#ray = new Ray(origin, direction);
  }

  protected toBox(boxes: Boxes, index: number): number {
    return this.#ray.toBox(boxes, index);
  }

  protected toTriangle(): number {
    return this.#ray.toTriangle(this.corners, this.weights);
  }

  protected toRod(radius: number): number {
    return this.#ray.toRod(this.corners[0], this.corners[1], radius);
  }

  protected onTriangle(): Place {
    return { point: blend(this.corners, this.weights), normal: this.#facing(areaNormal(...this.corners)) };
  }

  protected onRod(distance: number): Place {
    const point = plusScaled(this.origin, this.direction, distance);
    return { point, normal: this.#facing(minus(point, this.footOnAxis(point))) };
  }

  #facing(vector: Point): Vector3 {
    const normal = unit(vector) ?? this.direction;
    return scaled(normal, dot(normal, this.direction) > 0 ? -1 : 1);
  }
}

class PointSearch extends Search {
  constructor(
    surface: ThickSurface,
    readonly query: Point,
    maxDistance: number,
  ) {
    super(surface, maxDistance);
  }

  protected toBox(boxes: Boxes, index: number): number {
    let square = 0;
    for (let axis = 0; axis < 3; axis++) {
      const at = 6 * index + axis;
      const gap = Math.max(0, boxes[at] - this.query[axis], this.query[axis] - boxes[at + 3]);
      square += gap * gap;
    }
    return (1 - BOX_SLACK) * Math.sqrt(square);
  }

  protected toTriangle(reach: number): number {
    const { corners, query } = this;
    // Its box rules out most triangles at a fraction of the cost.
    for (let axis = 0; axis < 3; axis++) {
      const low = Math.min(corners[0][axis], corners[1][axis], corners[2][axis]);
      const high = Math.max(corners[0][axis], corners[1][axis], corners[2][axis]);
      if (Math.max(low - query[axis], query[axis] - high) > reach + BOX_SLACK * (reach + (high - low))) return Infinity;
    }
    return distanceToTriangle(corners, query, this.weights);
  }

  protected toRod(radius: number): number {
    const along = fractionAlong(this.corners[0], this.corners[1], this.query);
    return Math.abs(Math.sqrt(squareToPointAlong(this.corners[0], this.corners[1], along, this.query)) - radius);
  }

  protected onTriangle(): Place {
    const point = blend(this.corners, this.weights);
    return { point, normal: this.#awayFrom(point) ?? unit(areaNormal(...this.corners)) ?? this.#sideways() };
  }

  protected onRod(_: number, radius: number): Place {
    const foot = this.footOnAxis(this.query);
    const outwards = this.#awayFrom(foot) ?? this.#sideways();
    const point = plusScaled(foot, outwards, radius);
    const isInside = dot(this.#awayFrom(point) ?? outwards, outwards) < 0;
    return { point, normal: scaled(outwards, isInside ? -1 : 1) };
  }

  /** The direction from `point` to the query, unless they are one. */
  #awayFrom(point: Point): Vector3 | undefined {
    const offset = minus(this.query, point);
    const scale = Math.max(...[point, ...this.corners].map((each) => Math.hypot(...each)));
    return Math.hypot(...offset) > ROUNDING * scale ? unit(offset) : undefined;
  }

  /** Some direction across the primitive's first edge, for where all are as good. */
  #sideways(): Vector3 {
    const edge = minus(this.corners[1], this.corners[0]);
    return unit(cross(edge, Math.abs(edge[0]) > Math.abs(edge[2]) ? [0, 0, 1] : [1, 0, 0])) ?? [0, 1, 0];
  }
}

function primitiveCount({ triangles, rods }: ThickSurface): number {
  return triangles.length / 3 + rods.length / 2;
}
