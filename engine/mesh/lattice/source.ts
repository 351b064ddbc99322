// Turns each kind of source into a sound surface: a closed manifold that does not cross itself.

import { type Input, isList } from '../../check.ts';
import { DisjointSets } from '../disjoint-sets.ts';
import { parsePositions, parseTriangles } from '../input.ts';
import { boundsOf, type Shell, tetrahedronVolume } from '../topology.ts';
import type { TriangleMesh, VectorLike } from '../types.ts';
import { minus } from '../vectors.ts';
import { contour, type Field } from './contour.ts';
import { measure } from './grid.ts';
import { simplify } from './simplify.ts';
import { type FieldOptions, surfaceField } from './surface-field.ts';
import { isSound, shellOf, type Tidied, tidy } from './tidy.ts';
import { distanceField, labelField, type Voxels } from './volume-fields.ts';

/** A shape as a function that is negative inside it. */
export interface DistanceFunction {
  /** In metres. It need only be near the true distance close to the surface. */
  distance(x: number, y: number, z: number): number;
  /** The shape is cut off here. The tighter they are, the finer it is sampled. */
  bounds: { min: VectorLike; max: VectorLike };
}

/** A segmented scan. Every label but 0 is material. */
export interface LabelVolume {
  /** One for each voxel, with x running fastest and z slowest. */
  labels: ArrayLike<number>;
  /** Voxels along each axis. */
  dimensions: VectorLike;
  /** A voxel's size, in metres. Default: 0.001. */
  spacing?: number | VectorLike;
  /** The centre of the first voxel. Default: the origin. */
  origin?: VectorLike;
  /** The group for each label. Default: its number. */
  names?: Readonly<Record<number, string>>;
}

export type LatticeSource = TriangleMesh | DistanceFunction | LabelVolume;

export interface Solid {
  shell: Shell;
  /** The share of it that is material: less than 1 for a wall that is thinner than could be resolved. */
  density: number;
  /** A surface as it was given, and those of its pieces that lie within the others. */
  given?: Shell;
  inner?: Shell;
  /** Of a function or a volume, the field that was sampled. */
  field?: Field;
  /** A volume's labels. They have no voxel in common. */
  labels?: { name: string; shell: Shell }[];
}

/** A contour is simplified to at most this many triangles, or more for a lattice with many cells. */
const DISPLAY_TRIANGLES = 8000;
/** In grid cells. A smaller piece or cavity is a speck of the sampling. */
const SPECK = 0.5;
/** A closed surface that encloses less than this share of its thickened self is a sheet with two sides. */
const SHEET = 0.02;
const MOST_LABELS = 256;

export function parseSolid(input: Input, options: FieldOptions): Solid {
  if (input.member('distance').given) return solidOfField(input, parseDistance(input, options), options);
  if (input.member('labels').given) return parseLabels(input, options);

  const positions = parsePositions(input.member('positions'));
  const given = { positions, triangles: parseTriangles(input, positions) };
  const surface = tidy(given);
  const { area } = measure(surface);
  if (!(area > 0)) input.member('triangles').fail('has no triangle with any area; give at least one');
  const { inner } = surface;
  if (!options.thickness && isSound(surface)) return { shell: surface, density: 1, given, inner };
  const shell = soundContour(input, surfaceField(surface, options));
  const { volume } = measure(shell);
  const most = options.thickness ? area * options.thickness : mostEnclosed(surface, volume);
  return { shell, density: Math.min(1, most / volume), given, inner };
}

/** So that thickening a thin part adds no mass. A sheet has no volume of its own, and keeps its `thickened` one. */
function mostEnclosed(surface: Tidied, thickened: number): number {
  const { low, high } = boundsOf(surface.positions);
  // Capping the holes would add the cones over them.
  const most = Math.abs(measure(surface).volume) + (surface.holeArea * Math.hypot(...minus(high, low))) / 3;
  return most > SHEET * thickened ? most : thickened;
}

function parseDistance(input: Input, { cells }: FieldOptions): Field {
  const fields = input.members('distance', 'bounds');
  const distance = fields.distance.value;
  if (typeof distance !== 'function') return fields.distance.expected('a function of x, y and z');
  const { min, max } = fields.bounds.members('min', 'max');
  const bounds = { low: min.vector(), high: max.vector() };
  if (bounds.low.some((low, axis) => low >= bounds.high[axis])) max.fail('must be above min along every axis');
  const checked = (x: number, y: number, z: number): number => {
    const value: unknown = distance.call(input.value, x, y, z);
    if (typeof value === 'number' && !Number.isNaN(value)) return Math.max(value, -1e20);
    return fields.distance.fail(
      `gave ${String(value)} at (${x}, ${y}, ${z}); it must give a number everywhere near its bounds`,
    );
  };
  return distanceField(checked, bounds, cells);
}

function parseLabels(input: Input, options: FieldOptions): Solid {
  const fields = input.members('labels', 'dimensions', 'spacing', 'origin', 'names');
  const dimensions = fields.dimensions.vector({ whole: true, least: 1 });
  const count = dimensions[0] * dimensions[1] * dimensions[2];
  const labels = fields.labels.value as ArrayLike<number>;
  if (!isList(labels) || labels.length !== count)
    fields.labels.expected(`an array of ${count} labels, one for each voxel`);
  const voxels: Voxels = {
    labels,
    dimensions,
    spacing: fields.spacing.or(0.001).vectorOrNumber({ above: 0 }),
    origin: fields.origin.or([0, 0, 0]).vector(),
  };
  // A scan is too large to copy, as `numbers` would.
  const present = new Set<number>();
  for (let at = 0; at < count; at++) {
    if (labels[at] === 0 || (at > 0 && labels[at] === labels[at - 1])) continue;
    if (!Number.isInteger(labels[at]))
      fields.labels.fail(`has ${labels[at]} at index ${at}; labels must be whole numbers`);
    if (present.add(labels[at]).size > MOST_LABELS)
      fields.labels.fail(`has over ${MOST_LABELS} different values; segment the scan first, with 0 for empty space`);
  }
  const whole =
    labelField(voxels, (label) => label !== 0) ??
    fields.labels.fail('is all 0; label the material with any other number');
  const parts = [...present]
    .sort((a, b) => a - b)
    .map((own) => ({
      name: fields.names.or({}).member(String(own)).or(String(own)).text(),
      shell: contour(labelField(voxels, (label) => label === own) as Field),
    }));
  return { ...solidOfField(input, whole, options), labels: parts };
}

function soundContour(input: Input, field: Field): Shell {
  const [x, y, z] = field.grid.spacing;
  const shell = withoutSpecks(contour(field), SPECK * x * y * z);
  if (shell.triangles.length > 0) return shell;
  return input.fail('has no inside that can be resolved; check its sign, its bounds and its thickness');
}

/** Without the slivers of a contour, since it will be drawn. */
function solidOfField(input: Input, field: Field, { cells }: FieldOptions): Solid {
  const { spacing, counts } = field.grid;
  const step = Math.min(...spacing);
  const triangles = Math.max(DISPLAY_TRIANGLES, 2 * cells ** 2);
  const limits = { triangles, tolerance: 0.01 * step, longest: (step * Math.max(...counts)) / 16 };
  return { shell: simplify(soundContour(input, field), limits), density: 1, field };
}

/** A shape that is nothing but specks keeps its largest. */
function withoutSpecks({ positions, triangles }: Shell, least: number): Shell {
  const pieces = new DisjointSets(positions.length / 3);
  for (let at = 0; at < triangles.length; at++) pieces.join(triangles[at], triangles[at - (at % 3)]);
  const volumes = new Float64Array(positions.length / 3);
  for (let at = 0; at < triangles.length; at += 3) {
    const root = pieces.rootOf(triangles[at]);
    volumes[root] += tetrahedronVolume(positions, root, triangles[at], triangles[at + 1], triangles[at + 2]);
  }
  const floor = volumes.reduce((most, volume) => Math.max(most, Math.min(volume, least)), 0);
  const kept = triangles.filter((vertex) => Math.abs(volumes[pieces.rootOf(vertex)]) >= floor);
  return shellOf(positions, kept);
}
