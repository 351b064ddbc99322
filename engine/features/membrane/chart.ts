import { vec3d } from 'wgpu-matrix';
import type { Vector3 } from '../../mesh/types.ts';

/** Two coordinates for each rest bond: its direction in the plane normal to `normal`, at its true length. */
export function flatten(bonds: Vector3[], normal: Vector3): number[][] {
  const sideways = Math.abs(normal[0]) > Math.abs(normal[2]) ? [-normal[1], normal[0], 0] : [0, -normal[2], normal[1]];
  const u = vec3d.normalize(sideways);
  const v = vec3d.normalize(vec3d.cross(normal, u));
  return bonds.map((bond) => {
    const [x, y] = [vec3d.dot(bond, u), vec3d.dot(bond, v)];
    const lengthening = vec3d.length(bond) / (Math.hypot(x, y) || 1);
    return [lengthening * x, lengthening * y];
  });
}

/** A basis function that is this close to a combination of those before it cannot be fitted, and is left out. */
const DEPENDENT = 1e-3;

export interface Fit {
  /** For each sample, its weight in each coefficient. */
  weights: number[][];
  /** From 0, if some basis function is a combination of the others over these samples, to 1. */
  independence: number;
}

/** Weighted least squares. `samples` holds the value of each basis function at each sample. */
export function fitWeights(samples: number[][], importance: number[]): Fit {
  const product = (a: number[], b: number[]): number =>
    a.reduce((sum, value, j) => sum + importance[j] * value * b[j], 0);
  const weights = samples.map((sample) => sample.map(() => 0));
  // Gram-Schmidt, keeping each orthogonal function's values and its make-up from the basis.
  const found: { values: number[]; parts: number[]; norm: number }[] = [];
  let independence = 1;
  for (let k = 0; k < samples[0].length; k++) {
    let values = samples.map((sample) => sample[k]);
    let parts = samples[0].map((_, index) => Number(index === k));
    const whole = product(values, values);
    for (const earlier of found) {
      const share = product(values, earlier.values) / earlier.norm;
      values = values.map((value, j) => value - share * earlier.values[j]);
      parts = parts.map((part, index) => part - share * earlier.parts[index]);
    }
    const norm = product(values, values);
    independence = Math.min(independence, norm / whole || 0);
    // The first two are the coordinates themselves, which even a sliver needs.
    if (!(norm > (k < 2 ? 0 : DEPENDENT * whole))) continue;
    found.push({ values, parts, norm });
    for (const [j, row] of weights.entries())
      for (const [index, part] of parts.entries()) row[index] += (part * importance[j] * values[j]) / norm;
  }
  return { weights, independence };
}

/** The sum of the bonds, each times its weight in coefficient `k`. */
export function fitted(bonds: Vector3[], weights: number[][], k: number): Vector3 {
  return bonds.reduce((sum, bond, j) => vec3d.addScaled(sum, bond, weights[j][k], sum), [0, 0, 0]);
}

/**
 * On a curved sheet the fitted tangents at rest are not quite orthonormal. This is the change of coordinates,
 * x' = a x + b y and y' = c y, that makes them so, or nothing if they have collapsed.
 */
export function straightening(bonds: Vector3[], weights: number[][]): { a: number; b: number; c: number } | undefined {
  const [u, v] = [fitted(bonds, weights, 0), fitted(bonds, weights, 1)];
  const a = vec3d.length(u);
  const area = vec3d.length(vec3d.cross(u, v));
  return area > 0.05 ? { a, b: vec3d.dot(u, v) / a, c: area / a } : undefined;
}
