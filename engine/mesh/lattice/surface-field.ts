// The solid that a faulty surface stands for, as a signed distance on a fine grid.

import { boxesAround } from '../crossings-tree.ts';
import { subdivide } from '../subdivide.ts';
import { faceNormal, following, type Shell } from '../topology.ts';
import type { Vector3 } from '../types.ts';
import { perAxis } from '../vectors.ts';
import type { Field } from './contour.ts';
import { type Box, boxAround, type Grid, gridAbout, measure, nodeCountOf, stridesOf, toGrid } from './grid.ts';
import type { Tidied } from './tidy.ts';
import { softWindingNumbers, windingNumbers } from './winding.ts';

/** How many grid squares the surface's area is cut into: usually, and at most for the sake of thin walls. */
const SAMPLES = { usual: 5000, most: 12_000 };
const MOST_NODES = 4e6;
/** No ratio of small whole numbers, so that no vertex or flat face of a tidy model falls on the grid. In cells. */
const SHIFT: Vector3 = [0.1414213562, 0.2718281828, 0.0577215665];

// These are in cells.
/** Just over half a cell's diagonal, so the nodes this near a sheet or a wire are connected. */
const LEAST_RADIUS = 0.9;
/** Distances are found this far out, which covers nearly every edge that the contour or a coat crosses. */
const BAND = 1.75;
/** The grid resolves a part that has a node this deep within it, for this many nodes around. */
const DEPTH = 0.5;
const REACH = 2;
/** The distance that one unit of winding number counts for, across a hole. */
const WINDING_SLOPE = 8;

export interface FieldOptions {
  /** The grid has at least this many cells along its longest side. */
  cells: number;
  /** Makes the surface the middle of a wall, with nothing inside. */
  thickness?: number;
}

/** The union of what the surface encloses, with its holes spanned. Parts that the grid would miss are thickened. */
export function surfaceField(surface: Tidied, options: FieldOptions): Field {
  const box = boxAround(surface);
  const spacing = spacingFor(surface, box, options);
  const radius = Math.max(LEAST_RADIUS, (options.thickness ?? 0) / (2 * spacing));
  const cells = perAxis((axis) => Math.ceil(box.size[axis] / spacing + 2 * radius) + 3);
  const grid = gridAbout(box, [spacing, spacing, spacing], cells, SHIFT);
  const local = { positions: toGrid(grid, surface.positions), triangles: surface.triangles };
  if (options.thickness)
    return { grid, values: distancesTo(grid, local, radius + BAND).map((value) => value - radius) };

  const distances = distancesTo(grid, local, BAND);
  const windings = (surface.isClosed ? windingNumbers : softWindingNumbers)(grid, local);
  const values = new Float32Array(distances.length);
  for (let node = 0; node < values.length; node++) {
    const outside = WINDING_SLOPE * (0.5 - windings[node]);
    values[node] = Math.max(-distances[node], Math.min(distances[node], outside));
  }
  thicken({ grid, values }, distances);
  return { grid, values };
}

function spacingFor(surface: Tidied, { size }: Box, { cells, thickness }: FieldOptions): number {
  const { area, volume } = measure(surface);
  // A wall has two faces.
  const faces = thickness ? 2 * area : area;
  const [usual, finest] = [SAMPLES.usual, SAMPLES.most].map((samples) => Math.sqrt(faces / samples));
  const resolving = thickness ? thickness / (2 * LEAST_RADIUS) : Math.abs(volume) / (1.5 * area);
  let spacing = Math.min(usual, Math.max(finest, resolving), Math.max(...size) / cells);
  // A thick wall is smooth, and its band is costly.
  spacing = Math.max(spacing, (thickness ?? 0) / 8);
  while (size.reduce((nodes, side) => nodes * (side / spacing + 6), 1) > MOST_NODES) spacing *= 1.1;
  return spacing;
}

/** From each node to the surface, or `band` if that is less. */
function distancesTo(grid: Grid, shell: Shell, band: number): Float32Array {
  const { counts } = grid;
  const [, row, layer] = stridesOf(grid);
  const distances = new Float32Array(nodeCountOf(grid)).fill(band);
  // The box around a long triangle that lies askew is mostly empty.
  const fine = subdivide(shell, 4 * band);
  const { positions, triangles } = fine;
  const boxes = boxesAround(positions, triangles, 3);
  const normal: Vector3 = [0, 0, 0];
  for (let index = 0; index < triangles.length / 3; index++) {
    faceNormal(positions, triangles, 3 * index, normal);
    const at = 6 * index;
    const a = 3 * triangles[3 * index];
    const offset = normal[0] * positions[a] + normal[1] * positions[a + 1] + normal[2] * positions[a + 2];
    for (let z = Math.max(0, Math.ceil(boxes[at + 2] - band)); z < Math.min(counts[2], boxes[at + 5] + band); z++)
      for (let y = Math.max(0, Math.ceil(boxes[at + 1] - band)); y < Math.min(counts[1], boxes[at + 4] + band); y++) {
        const aside =
          Math.max(0, boxes[at + 2] - z, z - boxes[at + 5]) ** 2 +
          Math.max(0, boxes[at + 1] - y, y - boxes[at + 4]) ** 2;
        for (let x = Math.max(0, Math.ceil(boxes[at] - band)); x < Math.min(counts[0], boxes[at + 3] + band); x++) {
          const node = x + y * row + z * layer;
          const best = distances[node];
          if (aside + Math.max(0, boxes[at] - x, x - boxes[at + 3]) ** 2 >= best * best) continue;
          const height = Math.abs(normal[0] * x + normal[1] * y + normal[2] * z - offset);
          if (height < best)
            distances[node] = Math.min(best, Math.max(height, distanceBeyondSides(fine, index, normal, x, y, z)));
        }
      }
  }
  return distances;
}

/** From a point to the nearest of the sides that it lies beyond, or 0 if it is over the triangle. */
function distanceBeyondSides(
  { positions, triangles }: Shell,
  index: number,
  normal: Vector3,
  x: number,
  y: number,
  z: number,
): number {
  let least = Infinity;
  for (let side = 3 * index; side < 3 * index + 3; side++) {
    const a = 3 * triangles[side];
    const b = 3 * triangles[following(side)];
    const ex = positions[b] - positions[a];
    const ey = positions[b + 1] - positions[a + 1];
    const ez = positions[b + 2] - positions[a + 2];
    const px = x - positions[a];
    const py = y - positions[a + 1];
    const pz = z - positions[a + 2];
    if (normal[0] * (ey * pz - ez * py) + normal[1] * (ez * px - ex * pz) + normal[2] * (ex * py - ey * px) > 0)
      continue;
    const t = Math.min(1, Math.max(0, (px * ex + py * ey + pz * ez) / (ex * ex + ey * ey + ez * ez) || 0));
    least = Math.min(least, (px - t * ex) ** 2 + (py - t * ey) ** 2 + (pz - t * ez) ** 2);
  }
  return least < Infinity ? Math.sqrt(least) : 0;
}

/** Thickens the surface where no deep material is near, and from there up to the deep material. */
function thicken({ grid, values }: Field, distances: Float32Array): void {
  const strides = stridesOf(grid);
  const isDeep = new Uint8Array(values.length);
  for (let node = 0; node < values.length; node++)
    // A face within the solid makes its nodes look shallow.
    if (
      values[node] < -DEPTH ||
      (values[node] < 0 && strides.every((step) => values[node - step] < 0 && values[node + step] < 0))
    )
      isDeep[node] = 1;
  const isResolved = dilate(grid, isDeep);
  const isBare = new Uint8Array(values.length);
  for (let node = 0; node < values.length; node++)
    if (distances[node] < LEAST_RADIUS && !isResolved[node]) isBare[node] = 1;
  if (!isBare.includes(1)) return;
  const isCoated = dilate(grid, isBare);
  for (let node = 0; node < values.length; node++)
    if (isCoated[node]) values[node] = Math.min(values[node], distances[node] - LEAST_RADIUS);
}

function dilate(grid: Grid, mask: Uint8Array): Uint8Array {
  return stridesOf(grid).reduce((from, stride, axis) => {
    const to = new Uint8Array(from.length);
    const count = grid.counts[axis];
    for (let node = 0; node < from.length; node++) {
      if (!from[node]) continue;
      const place = Math.floor(node / stride) % count;
      for (let step = Math.max(-REACH, -place); step <= Math.min(REACH, count - 1 - place); step++)
        to[node + step * stride] = 1;
    }
    return to;
  }, mask);
}
