import type { Bounds } from '../topology.ts';
import type { Vector3 } from '../types.ts';
import { minus, perAxis } from '../vectors.ts';
import type { Field } from './contour.ts';
import { type Grid, gridAbout, nodeCountOf, stridesOf, WORLD_AXES } from './grid.ts';

/** How many times a distance function is called: usually, and at most. */
const SAMPLES = { usual: 1e5, most: 4e6 };
/** Voxels are merged until the shape shows no more faces than this. */
const MOST_FACES = 30_000;

export interface Voxels {
  labels: ArrayLike<number>;
  dimensions: Vector3;
  spacing: Vector3;
  origin: Vector3;
}

/** The shape is cut off at the bounds. The grid has at least `cells` along its longest side. */
export function distanceField(
  distance: (x: number, y: number, z: number) => number,
  { low, high }: Bounds,
  cells: number,
): Field {
  const size = minus(high, low);
  const nodesAt = (step: number): number => size.reduce((nodes, side) => nodes * (Math.ceil(side / step) + 2), 1);
  let step = Math.max(...size) / 1024;
  while (nodesAt(step) > SAMPLES.most || (nodesAt(step) > SAMPLES.usual && 1.05 * step * cells < Math.max(...size)))
    step *= 1.05;
  // The bounds lie halfway between the last two nodes.
  const inner = perAxis((axis) => Math.ceil(size[axis] / step));
  const spacing = perAxis((axis) => size[axis] / inner[axis]);
  const padded = perAxis((axis) => inner[axis] + 1);
  const grid = gridAbout({ origin: low, axes: WORLD_AXES, size }, spacing, padded);
  const values = new Float32Array(nodeCountOf(grid));
  const [xs, ys, zs] = grid.counts.map((count, axis) =>
    Array.from({ length: count }, (_, index) => grid.origin[axis] + index * spacing[axis]),
  );
  let node = 0;
  for (const z of zs)
    for (const y of ys)
      for (const x of xs) {
        const beyond = Math.max(low[0] - x, x - high[0], low[1] - y, y - high[1], low[2] - z, z - high[2]);
        values[node++] = Math.min(Math.max(distance(x, y, z), beyond) / step, 1e30);
      }
  return { grid, values };
}

/** The voxels that `holds` picks by their label, with their steps smoothed. Undefined if there are none. */
export function labelField(voxels: Voxels, holds: (label: number) => boolean): Field | undefined {
  const { labels, dimensions, spacing, origin } = voxels;
  const [row, layer] = [dimensions[0], dimensions[0] * dimensions[1]];
  const forEachHeld = (
    from: Vector3,
    to: Vector3,
    visit: (x: number, y: number, z: number, at: number) => void,
  ): void => {
    for (let z = from[2]; z <= to[2]; z++)
      for (let y = from[1]; y <= to[1]; y++)
        for (let x = from[0], at = x + y * row + z * layer; x <= to[0]; x++, at++)
          if (holds(labels[at])) visit(x, y, z, at);
  };
  const low: Vector3 = [Infinity, Infinity, Infinity];
  const high: Vector3 = [-1, -1, -1];
  let faces = 0;
  const note = (axis: number, place: number, before: number): void => {
    low[axis] = Math.min(low[axis], place);
    high[axis] = Math.max(high[axis], place);
    // Each run of voxels has two ends.
    if (place === 0 || !holds(labels[before])) faces += 2;
  };
  forEachHeld([0, 0, 0], minus(dimensions, [1, 1, 1]), (x, y, z, at) => {
    note(0, x, at - 1);
    note(1, y, at - row);
    note(2, z, at - layer);
  });
  if (faces === 0) return undefined;

  // A node stands for a block of voxels. Two empty blocks on every side leave room to smooth.
  const merged = Math.ceil(Math.sqrt(faces / MOST_FACES));
  const block = perAxis((axis) => Math.min(merged, high[axis] - low[axis] + 1));
  const grid: Grid = {
    origin: perAxis((axis) => origin[axis] + spacing[axis] * (low[axis] + (block[axis] - 1) / 2 - 2 * block[axis])),
    axes: WORLD_AXES,
    spacing: perAxis((axis) => block[axis] * spacing[axis]),
    counts: perAxis((axis) => Math.floor((high[axis] - low[axis]) / block[axis]) + 5),
  };
  const strides = stridesOf(grid);
  const blockOf = (axis: number, place: number): number =>
    strides[axis] * (2 + Math.floor((place - low[axis]) / block[axis]));
  const counts = new Float32Array(nodeCountOf(grid));
  forEachHeld(low, high, (x, y, z) => counts[blockOf(0, x) + blockOf(1, y) + blockOf(2, z)]++);
  const shares = counts.map((count) => count / (block[0] * block[1] * block[2]));
  const smooth = strides.reduce(
    (from, stride) =>
      from.map((share, node) => (2 * share + (from[node - stride] ?? 0) + (from[node + stride] ?? 0)) / 4),
    shares,
  );
  // Smoothing only places the surface between a full node and an empty one, or it would wipe out thin parts.
  const values = shares.map((share, node) => {
    const value = 0.5 - smooth[node];
    const least = Math.abs(share - 0.5) / 4;
    return share >= 0.5 ? Math.min(value, -least - 1e-3) : Math.max(value, least);
  });
  return { grid, values };
}
