import { Input } from '../../check.ts';
import { MOST_ELEMENTS } from '../../limits.ts';
import { Embedder } from '../embedding.ts';
import { parseDisplayMesh, parseGroups } from '../input.ts';
import { withCreases } from '../normals.ts';
import { subdivide } from '../subdivide.ts';
import { boundaryTriangles, pointAt, type Shell } from '../topology.ts';
import type { DisplayMesh, Embedding, Mesh } from '../types.ts';
import { perAxis } from '../vectors.ts';
import { Cells } from './cells.ts';
import { shade } from './contour.ts';
import { type Carving, carve, fractionOf } from './elements.ts';
import { boxAround, fromGrid, type Grid, gridAbout, measure } from './grid.ts';
import { Grouping } from './grouping.ts';
import { type Simplified, simplify } from './simplify.ts';
import { type LatticeSource, parseSolid, type Solid } from './source.ts';
import { trim } from './trim.ts';

export interface LatticeOptions {
  /** Cells along the shape's longest side, up to 256. Default: enough for about 3,000 tetrahedra, and at most 40. */
  resolution?: number;
  /** The most triangles for the contact surface. Default: 1,500, or three for each cell face of area if that is more. */
  contactTriangles?: number;
  /** In metres. It makes a surface the middle of a wall this thick, with nothing inside. */
  thickness?: number;
  /** Shapes within the body. Each becomes a group of that name, with as much volume as it has. */
  regions?: Readonly<Record<string, LatticeSource>>;
}

const USUAL = { tetrahedra: 3000, mostResolution: 40, contactTriangles: 1500 };
const MOST = { resolution: 256, aspect: 16 };
/** A faulty surface or a function is sampled at least this many times along a cell. */
const SAMPLES_PER_CELL = 3;
/** In cells: the longest edge that can follow the lattice as it bends, and the error that the contact surface may have. */
const LONGEST_EDGE = 1.5;
const TOLERANCE = 0.015;

/**
 * A solid for any shape: a lattice of tetrahedra that are weighted by how much of each the shape fills, with its
 * surface embedded for contact and for display. Parts that only share a cell get a copy of it each.
 */
export function latticeMesh(source: LatticeSource, options: LatticeOptions = {}): Mesh {
  const input = new Input(options, 'latticeMesh', '');
  const fields = input.members('resolution', 'contactTriangles', 'thickness', 'regions');
  return parseLattice(new Input(source, 'latticeMesh', 'source'), fields);
}

export function parseLattice(source: Input, options: Partial<Record<keyof LatticeOptions, Input>>): Mesh {
  const resolution = options.resolution?.optional(parseResolution);
  const budget = options.contactTriangles?.optional((given) => given.number({ whole: true, least: 4 }));
  const thickness = options.thickness?.optional((given) => given.number({ above: 0 }));
  const sampling = { cells: SAMPLES_PER_CELL * (resolution ?? 1) };
  const solid = parseSolid(source, { ...sampling, thickness });
  if (thickness && !solid.given) options.thickness?.fail('needs a surface as the source');

  const cells = new Cells(gridFor(solid.shell, resolution, options.resolution ?? source));
  const cell = Math.max(...cells.grid.spacing);
  const { area, volume } = measure(solid.shell);
  const tolerance = TOLERANCE * Math.min(...cells.grid.spacing);
  const longest = LONGEST_EDGE * cell;
  // The lattice is carved by as fine a surface as it can tell from the true one, whatever contact may have.
  const enough = Math.max(USUAL.contactTriangles, Math.ceil((3 * area) / cell ** 2));
  const reduce = (shell: Shell, triangles: number): Simplified => simplify(shell, { triangles, longest, tolerance });
  const outline = reduce(subdivide(solid.shell, cell), Math.max(enough, budget ?? 0));
  // Only a surface from a snapshot of version 1 has this mark, which gives it the lattice that its saved rows are for.
  const hasFlaps = source.member('hasFlaps').or(false).boolean();
  const carving = trim(carve(cells, cells.enter(outline, true)), hasFlaps);
  const coarser = budget && budget < enough ? reduce(outline, budget) : undefined;
  const contact = coarser ?? outline;

  const { positions, tetrahedra, fill } = flatten(cells, carving, solid.density * volume);
  const walker = new Embedder({ positions, tetrahedra });
  const numbers = new Map(carving.elements.map((element, index) => [element, index]));
  const hosts = contact.origins.map((origin, vertex) =>
    walker.walk(numbers.get(carving.hosts[coarser ? origin : vertex]) as number, pointAt(contact.positions, vertex)),
  );
  const embedding: Embedding = { fill, positions: contact.positions, triangles: contact.triangles, hosts };
  const mesh = { positions, tetrahedra, triangles: boundaryTriangles(tetrahedra), embedding };

  const grouping = new Grouping(mesh, cells, carving.elements);
  if (solid.given)
    grouping.addSurfaceGroups(solid.given, parseGroups(source.member('groups'), solid.given.positions.length / 3));
  if (solid.inner?.triangles.length) grouping.addRegion('inner', solid.inner);
  if (solid.labels) grouping.addLabels(solid.labels);
  options.regions?.optional((regions) => {
    for (const [name, region] of Object.entries(regions.members(...Object.keys(regions.value ?? {})))) {
      if (!grouping.addRegion(name, parseSolid(region, sampling).shell))
        region.fail('lies outside the shape; give both in the same space');
    }
  });
  return { ...mesh, groups: grouping.groups, display: subdivide(displayOf(source, solid), cell) };
}

export function parseResolution(input: Input): number {
  return input.number({ whole: true, least: 1, most: MOST.resolution });
}

/** The box around the shape, cut into cells that are as near cubes as fit it. */
function gridFor(shell: Shell, resolution: number | undefined, blame: Input): Grid {
  const box = boxAround(shell);
  const { area, volume } = measure(shell);
  const length = Math.max(...box.size);
  const tetrahedraAt = (cells: number): number => 6 * volume * (cells / length) ** 3 + 3 * area * (cells / length) ** 2;
  let along = resolution ?? 1;
  while (!resolution && along < USUAL.mostResolution && tetrahedraAt(along + 0.5) < USUAL.tetrahedra) along++;
  if (tetrahedraAt(along) > MOST_ELEMENTS)
    blame.fail(`would give about ${Math.round(tetrahedraAt(along))} tetrahedra; the limit is ${MOST_ELEMENTS}`);
  const cells = perAxis((axis) => Math.max(1, Math.round((along * box.size[axis]) / length)));
  const spacing = perAxis((axis) => Math.max(box.size[axis] / cells[axis], length / along / MOST.aspect));
  return gridAbout(box, spacing, cells);
}

/** With every tetrahedron right-handed, and the fills scaled to make up what simplifying did to the volume. */
function flatten(
  cells: Cells,
  { elements, places }: Carving,
  volume: number,
): Pick<Mesh, 'positions' | 'tetrahedra'> & { fill: Float64Array } {
  const tetrahedra = new Uint32Array(4 * elements.length);
  const fill = new Float64Array(tetrahedra.length);
  const [x, y, z] = cells.grid.spacing;
  const density = volume / (((x * y * z) / 6) * elements.reduce((sum, element) => sum + fractionOf(element), 0));
  for (const [index, element] of elements.entries()) {
    const isMirrored = cells.handednessOf(element.tetrahedron) < 0;
    for (let k = 0; k < 4; k++) {
      const corner = isMirrored && k >= 2 ? 5 - k : k;
      tetrahedra[4 * index + k] = element.nodes[corner];
      fill[4 * index + k] = density * element.fill[corner];
    }
  }
  const local = places.flatMap((node) => cells.placeOf(node));
  return { positions: fromGrid(cells.grid, local), tetrahedra, fill };
}

function displayOf(source: Input, { field, shell }: Solid): DisplayMesh {
  if (field) return shade(field, shell);
  const display = parseDisplayMesh(source.member('display').or(source.value));
  return display.normals || display.uvs ? display : withCreases(display);
}
