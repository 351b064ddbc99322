import type { Body } from '../../bodies/body.ts';
import { type Frame, placePoint } from '../../bodies/pose.ts';
import { between } from '../../mesh/crossings-predicates.ts';
import { centerOf, lengthOf, measureOf } from '../../mesh/cutting/simplex.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { dot, minus, plusScaled, unit } from '../../mesh/vectors.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import { type Rigid, rigidOf } from '../rigid/rigid.ts';
import { solidOf } from '../solid/solid.ts';
import type { BladeSettings } from './description.ts';
import { shapeAt } from './overloads.ts';
import { wholeOf } from './successor.ts';

/** The spacing of the points, in element sizes. */
const SPACING = 0.7;
const MOST_POINTS = 512;

export class Edge {
  /** In the collider's frame, at its scale. A wire faces every way. */
  readonly corners: Vector3[];
  readonly facing?: Vector3;

  constructor({ edge, facing }: BladeSettings, { made, body }: HostBody) {
    this.corners = edge.map((point) => point.map((value, axis) => value * made.pose.scale[axis]) as Vector3);
    const chord = minus(this.corners[this.corners.length - 1], this.corners[0]);
    const arm = minus(centerOf(this.corners), (rigidOf(body) as Rigid).frame.position);
    const across = plusScaled(arm, chord, -dot(arm, chord) / (dot(chord, chord) || 1));
    this.facing = facing ?? (lengthOf(across) > 1e-6 * lengthOf(chord) ? unit(across) : undefined);
  }

  /** `size` is the body's element size. */
  points(size: number): Vector3[] {
    const sides = this.corners.slice(1).map((end, side) => [this.corners[side], end]);
    const spacing = Math.max(SPACING * size, sides.reduce((sum, side) => sum + measureOf(side), 0) / MOST_POINTS);
    const points = sides.flatMap(([from, to]) => {
      const count = Math.ceil(measureOf([from, to]) / spacing);
      return Array.from({ length: count }, (_, index) => between(from, to, (index + 1) / count));
    });
    return [this.corners[0], ...points];
  }

  moveBetween(from: Frame, to: Frame): Vector3 {
    const middle = centerOf(this.corners);
    return minus(placePoint(middle, to), placePoint(middle, from));
  }
}

const sizes = new WeakMap<Body, number>();

/** The side of a cube that six of the body's mean tetrahedra would fill, or of a square for two of its triangles. */
export function elementSizeOf(hostBody: HostBody): number {
  const {
    body,
    soft: { shape },
  } = wholeOf(hostBody);
  if (!sizes.has(body)) {
    const solid = solidOf(body);
    const [corners, size] = solid ? [solid.corners, 4] : [shape.sheet.triangles, 3];
    let sum = 0;
    for (let start = 0; start < corners.length; start += size)
      sum += measureOf(shapeAt(shape.positions, corners, start, size));
    const mean = (size * sum) / corners.length;
    sizes.set(body, size === 4 ? Math.cbrt(6 * mean) : Math.sqrt(2 * mean));
  }
  return sizes.get(body) as number;
}
