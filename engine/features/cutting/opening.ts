import type { EmbeddedSurface } from '../../bodies/soft-body.ts';
import { Input } from '../../check.ts';
import { constants } from '../../compute/generated/layout.ts';
import { carve } from '../../mesh/cutting/cut.ts';
import { AT_REST, type CutMesh, type Element } from '../../mesh/cutting/cut-mesh.ts';
import { reviveCuts, type StoredCuts, storeCuts } from '../../mesh/cutting/storage.ts';
import { type WholeMesh, wholeMesh } from '../../mesh/cutting/whole.ts';
import { blendPoints } from '../../mesh/embedding.ts';
import { orientTetrahedra } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { ParsedSoftBody } from '../../world/parse/body.ts';

/** Keyed by the nodes' positions, which bodies from one mesh share. `spares` caches meshes that no cut has changed. */
const spares = new WeakMap<Float64Array, CutMesh>();
const carvings = new WeakMap<Float64Array, StoredCuts>();

/** The caller has it to itself. If it is left unchanged, `putBack` saves making it again. */
export function openMesh(soft: ParsedSoftBody): CutMesh {
  const key = soft.mesh.positions;
  const spare = spares.get(key);
  spares.delete(key);
  if (spare) return spare;
  const carved = carvings.get(key);
  if (carved) return restoreMesh(soft, new Input(carved, 'a lattice', 'cuts'));
  const mesh = wholeMesh(describeWhole(soft));
  if (soft.mesh.contact) {
    carveLattice(mesh, soft);
    carvings.set(key, storeCuts(mesh));
  }
  mesh.journal.commit();
  return mesh;
}

export function putBack(soft: ParsedSoftBody, mesh: CutMesh): void {
  spares.set(soft.mesh.positions, mesh);
}

/** `soft` is the body before any cut, and the input holds `StoredCuts`. */
export function restoreMesh(soft: ParsedSoftBody, input: Input): CutMesh {
  return reviveCuts(input, describeWhole(soft));
}

/** In the caller's numbering, with each element's corners in the order that the engine has them. */
function describeWhole({ mesh, shape }: ParsedSoftBody): WholeMesh {
  const { positions, tetrahedra, triangles } = mesh;
  if (tetrahedra) {
    const corners = orientTetrahedra(positions, tetrahedra);
    const fill = new Float64Array(corners.length).map((_, at) =>
      mesh.fill ? mesh.fill[tetrahedra.indexOf(corners[at], at - (at % 4))] : 1 / 4,
    );
    return { size: 4, positions, corners, fill };
  }
  const rowOf = (at: number): number => shape.elementIndices[Math.floor(at / 3)];
  const corners = (triangles as Uint32Array).map((node, at) =>
    rowOf(at) === constants.NONE ? node : shape.ordering.order[shape.sheet.triangles[3 * rowOf(at) + (at % 3)]],
  );
  const fill = new Float64Array(corners.length).map((_, at) => (rowOf(at) === constants.NONE ? -1 : 1 / 3));
  return { size: 3, positions, corners, fill };
}

function carveLattice(mesh: CutMesh, { mesh: { positions, contact, embedder } }: ParsedSoftBody): void {
  const { blends, triangles } = contact as EmbeddedSurface;
  const vertices = blendPoints(blends, positions, new Float64Array((3 * blends.nodes.length) / 4));
  const placeOf = ({ corners }: Element): string => String(corners.map(AT_REST));
  const sharers = new Map<string, number>();
  for (const element of mesh.elements) sharers.set(placeOf(element), (sharers.get(placeOf(element)) ?? 0) + 1);
  const shared = new Set(mesh.elements.filter((element) => sharers.get(placeOf(element)) !== 1));
  // Copies may even have the same four nodes. The last then takes the material of all, or their cells would coincide.
  const nodesOf = ({ corners }: Element): string => String(corners.map(({ id }) => id));
  const takers = new Set(new Map([...shared].map((element) => [nodesOf(element), element])).values());
  const belongs = (element: Element, point: Vector3): boolean => {
    if (shared.has(element) && !takers.has(element)) return false;
    const nodes = shared.has(element) && embedder?.().embed(point).nodes;
    return !nodes || element.corners.every(({ id }) => nodes.includes(id));
  };
  carve(mesh, { positions: vertices, triangles }, belongs);
}
