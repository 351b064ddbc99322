import { vec3d } from 'wgpu-matrix';
import { bondBetween, cornersOf, doubledArea } from '../../mesh/sheet-topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { filledShare, LEAST_STIFF_SHARE, type Neighbourhood } from './sheet.ts';

/** Lists of bonds, packed. Each family starts with a row for its own node. */
export interface Families {
  starts: Uint32Array;
  counts: Uint32Array;
  areas: Float32Array;
  nodes: Uint32Array;
  /** Each bond's two weights in F. */
  weights: Float32Array;
}

export interface StretchFamilies extends Families {
  /** Each bond's two coordinates in the tangent plane, and its squared length. */
  rests: Float32Array;
  restSquares: Float32Array;
}

export interface BendFamilies extends Families {
  /** Each bond's weights in the second derivatives, and each family's rest curvature: xx, yy and xy. */
  secondWeights: Float32Array;
  curvatures: Float32Array;
}

interface Family {
  nodes: number[];
  area: number;
  /** Of the bonds alone, without the family's own node. */
  weights: number[][];
}

/** One family for each triangle, of the two bonds from its first corner. F then determines every bond. */
export function bondAssociatedFamilies(
  positions: Float64Array,
  triangles: Uint32Array,
  fill?: Float32Array,
): StretchFamilies {
  const families = Array.from({ length: triangles.length / 3 }, (_, index) => {
    const [node, ...ring] = cornersOf(triangles, index);
    const normal = doubledArea(positions, [node, ...ring]);
    const area = (Math.max(filledShare(fill, index), LEAST_STIFF_SHARE) * vec3d.length(normal)) / 2;
    return { node, ring, normal, area };
  });
  return stretchFamilies(positions, families);
}

/** With the nodes' neighbourhoods, this gives the paper's deformation state for each vertex. */
export function stretchFamilies(
  positions: Float64Array,
  neighbourhoods: Omit<Neighbourhood, 'flaps'>[],
): StretchFamilies {
  const families = neighbourhoods.flatMap(({ node, ring, normal, area }) => {
    const bonds = ring.map((other) => bondBetween(positions, node, other));
    const rests = flatten(bonds, normal);
    const { weights } = fitWeights(rests, new Array(ring.length).fill(1));
    const change = straightening(bonds, weights);
    if (!change) return [];
    const { a, b, c } = change;
    return {
      nodes: [node, ...ring],
      area,
      weights: weights.map(([x, y]) => [x / a, (y - (b * x) / a) / c]),
      rests: [0, 0, ...rests.flatMap(([x, y]) => [a * x + b * y, c * y])],
      restSquares: [0, ...bonds.map((bond) => vec3d.lengthSq(bond))],
    };
  });
  return {
    ...pack(families),
    rests: Float32Array.from(families.flatMap(({ rests }) => rests)),
    restSquares: Float32Array.from(families.flatMap(({ restSquares }) => restSquares)),
  };
}

/** A fit less independent than this would magnify small wrinkles, so the family takes in more nodes. */
const WELL_POSED = 0.1;

/** One family for each node, which fits a quadratic to the nearest nodes that determine one. `around` has their rings. */
export function bendFamilies(
  positions: Float64Array,
  neighbourhoods: Neighbourhood[],
  around = neighbourhoods,
): BendFamilies {
  const rings = new Map(around.map(({ node, ring }) => [node, ring]));
  const families = neighbourhoods.flatMap(({ node, ring, flaps, normal, area }) => {
    const fitTo = (nodes: number[]): { others: number[]; bonds: Vector3[] } & Fit => {
      const others = [...new Set(nodes)].filter((other) => other !== node);
      const bonds = others.map((other) => bondBetween(positions, node, other));
      const samples = flatten(bonds, normal).map(([x, y]) => [x, y, (x * x) / 2, (y * y) / 2, x * y]);
      const importance = bonds.map((bond) => vec3d.lengthSq(bond) ** -2);
      return { others, bonds, ...fitWeights(samples, importance) };
    };
    let fit = fitTo(ring);
    if (fit.independence < WELL_POSED) fit = fitTo([...ring, ...flaps]);
    if (fit.independence < WELL_POSED) fit = fitTo([...ring, ...ring.flatMap((other) => rings.get(other) ?? [])]);
    const shape = restShapeOf(fit.bonds, fit.weights);
    return shape ? { nodes: [node, ...fit.others], area, ...shape } : [];
  });
  return {
    ...pack(families),
    secondWeights: packWeights(families, 2, 5),
    curvatures: Float32Array.from(families.flatMap(({ curvature }) => curvature)),
  };
}

/** Recasts a quadratic fit so that at rest its tangents are orthonormal and its second derivatives lie along the normal. */
function restShapeOf(bonds: Vector3[], fit: number[][]): { weights: number[][]; curvature: number[] } | undefined {
  const change = straightening(bonds, fit);
  if (!change) return undefined;
  const { a, b, c } = change;
  const r = b / a;
  const straight = fit.map(([x, y, xx, yy, xy]) => [
    x / a,
    (y - r * x) / c,
    xx / (a * a),
    (yy - 2 * r * xy + r * r * xx) / (c * c),
    (xy - r * xx) / (a * c),
  ]);
  const [u, v, ...seconds] = [0, 1, 2, 3, 4].map((k) => fitted(bonds, straight, k));
  const weights = straight.map(([x, y, ...rest]) => [
    x,
    y,
    ...rest.map((weight, k) => weight - vec3d.dot(seconds[k], u) * x - vec3d.dot(seconds[k], v) * y),
  ]);
  return { weights, curvature: seconds.map((second) => vec3d.dot(second, vec3d.cross(u, v))) };
}

function pack(families: Family[]): Families {
  const counts = Uint32Array.from(families, ({ nodes }) => nodes.length);
  return {
    starts: startsOf(counts),
    counts,
    areas: Float32Array.from(families, ({ area }) => area),
    nodes: Uint32Array.from(families.flatMap(({ nodes }) => nodes)),
    weights: packWeights(families, 0, 2),
  };
}

/** The weights `from` up to `to` of every bond, after the own node's, which are minus their sums. */
function packWeights(families: Family[], from: number, to: number): Float32Array {
  return Float32Array.from(
    families.flatMap(({ weights }) => {
      const rows = weights.map((row) => row.slice(from, to));
      return [...rows[0].map((_, k) => -rows.reduce((sum, row) => sum + row[k], 0)), ...rows.flat()];
    }),
  );
}

export function startsOf(counts: Uint32Array): Uint32Array {
  const starts = new Uint32Array(counts.length);
  for (let index = 1; index < counts.length; index++) starts[index] = starts[index - 1] + counts[index - 1];
  return starts;
}

/** Two coordinates for each rest bond: its direction in the plane normal to `normal`, at its true length. */
function flatten(bonds: Vector3[], normal: Vector3): number[][] {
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

interface Fit {
  /** For each sample, its weight in each coefficient. */
  weights: number[][];
  /** From 0, if some basis function is a combination of the others over these samples, to 1. */
  independence: number;
}

/** Weighted least squares. `samples` holds the value of each basis function at each sample. */
function fitWeights(samples: number[][], importance: number[]): Fit {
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
function fitted(bonds: Vector3[], weights: number[][], k: number): Vector3 {
  return bonds.reduce((sum, bond, j) => vec3d.addScaled(sum, bond, weights[j][k], sum), [0, 0, 0]);
}

/**
 * On a curved sheet the fitted tangents at rest are not quite orthonormal. This is the change of coordinates,
 * x' = a x + b y and y' = c y, that makes them so, or nothing if they have collapsed.
 */
function straightening(bonds: Vector3[], weights: number[][]): { a: number; b: number; c: number } | undefined {
  const [u, v] = [fitted(bonds, weights, 0), fitted(bonds, weights, 1)];
  const a = vec3d.length(u);
  const area = vec3d.length(vec3d.cross(u, v));
  return area > 0.05 ? { a, b: vec3d.dot(u, v) / a, c: area / a } : undefined;
}
