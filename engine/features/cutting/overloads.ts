import { turnVector } from '../../bodies/pose.ts';
import { gradientsOf, measureOf } from '../../mesh/cutting/simplex.ts';
import type { Overload } from '../../mesh/cutting/tearing.ts';
import { principalAxes } from '../../mesh/principal-axes.ts';
import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { dot } from '../../mesh/vectors.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import { membraneOf } from '../membrane/membrane.ts';
import { filledShare } from '../membrane/sheet.ts';
import { solidOf } from '../solid/solid.ts';
import { softOf } from './cuts.ts';

/** An element with a smaller share of material is skipped, since its neighbours dictate its strain. */
const LEAST_FILL = 0.2;

/** A symmetric matrix, in the order of `ElementStates`: xx, yy, zz, xy, yz, zx. */
const margin = new Float64Array(6);
const FIRST = [0, 1, 2, 0, 1, 2];
const SECOND = [0, 1, 2, 1, 2, 0];

/**
 * No line in an element is stretched beyond s if s^2 G - g is positive definite, with G and g the dot products of its
 * edges at rest and now. While that holds, this allocates nothing.
 */
export function findOverstretched(hostBody: HostBody, stretch: number): Overload[] {
  const { shape } = softOf(hostBody);
  const { corners, size } = cornersOf(hostBody);
  const overloads: Overload[] = [];
  for (let element = 0; element < shape.elementIndices.length; element++) {
    const start = size * shape.elementIndices[element];
    if (start >= corners.length) continue;
    for (let entry = 0; entry < 6; entry++) {
      const i = FIRST[entry] + 1;
      const j = SECOND[entry] + 1;
      margin[entry] =
        i < size && j < size
          ? stretch ** 2 * edgeProduct(shape.positions, corners, start, i, j) -
            edgeProduct(hostBody.positions, corners, start, i, j)
          : Number(i === j);
    }
    if (isPositiveDefinite(margin) || !isFilled(hostBody, start / size)) continue;
    const rest = shapeAt(shape.positions, corners, start, size);
    const now = shapeAt(hostBody.positions, corners, start, size);
    // The rows of F, of which F F^T has the squared stretches and their directions in the world.
    const gradients = gradientsOf(rest);
    const rows = [0, 1, 2].map((axis) =>
      [0, 1, 2].map((along) =>
        now.reduce((sum, point, k) => sum + (point[axis] - now[0][axis]) * gradients[k][along], 0),
      ),
    ) as Vector3[];
    const { value, direction } = largestOf(rows.flatMap((row) => rows.map((other) => dot(row, other))));
    if (value > stretch ** 2) overloads.push({ element, ratio: (Math.sqrt(value) - 1) / (stretch - 1), direction });
  }
  return overloads;
}

/** `stresses` are those of `ElementStates`. */
export function findOverstressed(hostBody: HostBody, stresses: Float32Array, stress: number): Overload[] {
  const { elementIndices } = softOf(hostBody).shape;
  const overloads: Overload[] = [];
  for (let element = 0; element < elementIndices.length; element++) {
    for (let entry = 0; entry < 6; entry++) margin[entry] = (entry < 3 ? stress : 0) - stresses[6 * element + entry];
    if (isPositiveDefinite(margin) || !isFilled(hostBody, elementIndices[element])) continue;
    const { value, direction } = largestOf([0, 3, 5, 3, 1, 4, 5, 4, 2].map((entry) => stresses[6 * element + entry]));
    if (value > stress) overloads.push({ element, ratio: value / stress, direction });
  }
  return overloads;
}

/** A solid's, even if it has a capsule. */
export function cornersOf({ body }: HostBody): { corners: Uint32Array; size: number } {
  const solid = solidOf(body);
  return solid ? { corners: solid.corners, size: 4 } : { corners: membraneOf(body)?.triangles as Uint32Array, size: 3 };
}

function isFilled(hostBody: HostBody, row: number): boolean {
  const { body } = hostBody;
  const solid = solidOf(body);
  if (!solid) return filledShare(membraneOf(body)?.fill, row) >= LEAST_FILL;
  const full = measureOf(shapeAt(softOf(hostBody).shape.positions, solid.corners, 4 * row, 4));
  return solid.volumes[row] > 0 && solid.volumes[row] >= LEAST_FILL * full;
}

export function shapeAt(positions: Float64Array, corners: Uint32Array, start: number, size: number): Vector3[] {
  return Array.from(corners.subarray(start, start + size), (node) => pointAt(positions, node));
}

/** Of the edges from an element's first corner to its corners i and j. */
function edgeProduct(positions: Float64Array, corners: Uint32Array, start: number, i: number, j: number): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++) {
    const origin = positions[3 * corners[start] + axis];
    sum += (positions[3 * corners[start + i] + axis] - origin) * (positions[3 * corners[start + j] + axis] - origin);
  }
  return sum;
}

/** By Sylvester's criterion. */
function isPositiveDefinite(m: Float64Array): boolean {
  const minor = m[0] * m[1] - m[3] ** 2;
  return m[0] > 0 && minor > 0 && m[2] * minor - m[0] * m[4] ** 2 - m[1] * m[5] ** 2 + 2 * m[3] * m[4] * m[5] > 0;
}

function largestOf(symmetric: number[]): { value: number; direction: Vector3 } {
  const { rotation, values } = principalAxes(symmetric);
  const value = Math.max(...values);
  const axis = values.indexOf(value);
  return { value, direction: turnVector([Number(axis === 0), Number(axis === 1), Number(axis === 2)], rotation) };
}
