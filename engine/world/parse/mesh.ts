import { scalePoints } from '../../bodies/pose.ts';
import { type RestShape, sheetShape, tetrahedralShape } from '../../bodies/rest-shape.ts';
import type { EmbeddedSurface } from '../../bodies/soft-body.ts';
import { cleanSurface, type SurfaceMesh } from '../../bodies/surface.ts';
import { Input, isList } from '../../check.ts';
import { MOST_ELEMENTS } from '../../limits.ts';
import { Embedder } from '../../mesh/embedding.ts';
import {
  type Group,
  isEmpty,
  parseCells,
  parseDisplayMesh,
  parseEmbedding,
  parseGroups,
  parsePositions,
  parseTriangles,
} from '../../mesh/input.ts';
import { parseLattice, parseResolution } from '../../mesh/lattice/lattice-mesh.ts';
import { mendSheet } from '../../mesh/sheet-topology.ts';
import { triangleEdges } from '../../mesh/topology.ts';
import type { DisplayMesh, Vector3 } from '../../mesh/types.ts';
import { lazy, oncePerMesh } from './mesh-cache.ts';

export { type Group, parseIndices } from '../../mesh/input.ts';

/** A mesh as it was given and numbered, whatever the body's scale. */
export interface CheckedMesh {
  positions: Float64Array;
  /** One of the two. */
  tetrahedra?: Uint32Array;
  triangles?: Uint32Array;
  groups: Group[];
  display?: DisplayMesh;
  /** Of a solid. It is made when it is first asked for. */
  embedder?(): Embedder;
  /** Of a lattice. */
  fill?: Float64Array;
  contact?: EmbeddedSurface;
}

export interface ParsedMesh extends CheckedMesh {
  /** At the body's scale. */
  shape: RestShape;
}

const checkSolidMesh = oncePerMesh((mesh): CheckedMesh & { tetrahedra: Uint32Array } => {
  checkSize(mesh);
  const positions = parsePositions(mesh.member('positions'));
  const input = mesh.member('tetrahedra');
  const tetrahedra = parseCells(input, 4, positions.length / 3);
  for (let at = 0; at < tetrahedra.length; at++)
    for (let earlier = at - (at % 4); earlier < at; earlier++)
      if (tetrahedra[earlier] === tetrahedra[at])
        input.fail(`names node ${tetrahedra[at]} twice in tetrahedron ${at >> 2}; remove that tetrahedron`);
  const embedding = mesh.member('embedding').optional((given) => parseEmbedding(given, tetrahedra.length / 4));
  const embedder = lazy(() => new Embedder({ positions, tetrahedra, embedding }));
  return {
    positions,
    tetrahedra,
    groups: parseGroups(mesh.member('groups'), positions.length / 3, tetrahedra.length / 4),
    display: mesh.member('display').optional(parseDisplayMesh),
    embedder,
    fill: embedding?.fill,
    contact: embedding && {
      blends: embedder().embed(embedding.positions, embedding.hosts),
      edges: triangleEdges(embedding.triangles),
      triangles: embedding.triangles,
    },
  };
});

/** A surface is meshed in its own space, so that its nodes are the same at any scale. */
export function parseSolidMesh(mesh: Input, resolution: Input, scale: Vector3): ParsedMesh {
  if (!isEmpty(mesh.member('tetrahedra'))) {
    if (resolution.given) resolution.fail('is for a surface, and this mesh has tetrahedra already; leave it out');
    return parseTetrahedralMesh(mesh, scale);
  }
  if (!mesh.member('positions').given)
    mesh.member('positions').fail('is missing; give a mesh, which latticeMesh makes of a distance function or voxels');
  if (isEmpty(mesh.member('triangles')))
    mesh.member('tetrahedra').fail('is empty or missing, and so are the triangles; give one or the other');
  const lattice = meshSurface(mesh, resolution.optional(parseResolution) ?? null);
  return parseTetrahedralMesh(new Input(lattice, mesh.entity, mesh.field), scale);
}

const meshSurface = oncePerMesh((mesh, resolution: number | null) =>
  parseLattice(mesh, { resolution: new Input(resolution ?? undefined, mesh.entity, 'deformableBody.resolution') }),
);

export const parseTetrahedralMesh = oncePerMesh((mesh, scale): ParsedMesh => {
  const checked = checkSolidMesh(mesh);
  const input = mesh.member('tetrahedra');
  const shape = tetrahedralShape(scalePoints(checked.positions, scale), checked.tetrahedra, checked.fill);
  if (!shape.elements?.volumes.some((volume) => volume > 0))
    input.fail('has no volume; its nodes must not lie in one plane');
  if (shape.boundary.triangles.length === 0) input.fail('has no boundary; list each tetrahedron once');
  return { ...checked, shape };
});

export const parseSheetMesh = oncePerMesh((mesh, scale): ParsedMesh => {
  checkSize(mesh);
  const positions = parsePositions(mesh.member('positions'));
  const scaled = scalePoints(positions, scale);
  const triangles = parseTriangles(mesh, positions);
  const refuse = (problem: string): never => mesh.member('triangles').fail(problem);
  return {
    positions,
    triangles,
    groups: parseGroups(mesh.member('groups'), positions.length / 3),
    display: mesh.member('display').optional(parseDisplayMesh),
    shape: sheetShape(scaled, triangles, mendSheet(scaled, triangles, refuse)),
  };
});

/** In the numbering of `solid`. */
export function parseContactMesh(input: Input, solid: CheckedMesh): EmbeddedSurface | undefined {
  const { positions, edges, triangles } = parseSurfaceMesh(input);
  return solid.embedder && { blends: solid.embedder().embed(positions), edges, triangles };
}

export const parseSurfaceMesh = oncePerMesh((mesh, scale): SurfaceMesh => {
  checkSize(mesh);
  const positions = scalePoints(parsePositions(mesh.member('positions')), scale);
  const surface = cleanSurface({ positions, triangles: parseTriangles(mesh, positions) });
  if (surface.triangles.length === 0) mesh.member('triangles').fail('has no triangle with any area; give at least one');
  return surface;
});

/** Refuses a mesh that is too large, before it is copied. */
function checkSize(mesh: Input): void {
  for (const [name, corners] of Object.entries({ tetrahedra: 4, triangles: 3 })) {
    const cells = mesh.member(name);
    const count = isList(cells.value) ? Math.floor(cells.value.length / corners) : 0;
    if (count > MOST_ELEMENTS)
      cells.fail(`has ${count} elements, and the limit is ${MOST_ELEMENTS}; use a coarser mesh`);
  }
}
