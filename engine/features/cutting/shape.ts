import type { RestShape, Sheet } from '../../bodies/rest-shape.ts';
import { AT_REST, type CutMesh, type Element, facetOf, placeOf } from '../../mesh/cutting/cut-mesh.ts';
import type { Outside } from '../../mesh/cutting/outside.ts';
import { centerOf, measureOf, weightsAt } from '../../mesh/cutting/simplex.ts';
import { type Ordering, pickPoints, pickRows } from '../../mesh/ordering.ts';
import { TETRAHEDRON_FACES } from '../../mesh/topology.ts';
import type { Layout } from './layout.ts';

const NO_BOUNDARY = { nodes: new Uint32Array(), edges: new Uint32Array(), triangles: new Uint32Array() };

export type CutShape = RestShape & Layout;

/** Only a capsule needs a solid's `sheet`. */
export function cutShape(
  mesh: CutMesh,
  outside: Outside,
  layout: Layout,
  whole: RestShape,
  hasCapsule: boolean,
): CutShape {
  const { size, tables } = mesh;
  const { ordering, nodeOrigins, elementOrder, corners } = layout;
  const positions = pickPoints(whole.positions, nodeOrigins);
  const isOpened = size === 3 ? outside.cells.some((cell) => tables.facets[cell] >> 4) : outside.areLips.includes(1);
  const faces =
    size === 3
      ? { triangles: corners, fill: pickRows(tables.fill, elementOrder, 3, new Float32Array(corners.length)) }
      : capsuleOf(mesh, hasCapsule ? outside.cells : [], ordering);
  return {
    ...layout,
    positions,
    sheet: {
      ...whole.sheet,
      ...faces,
      uncut: { sheet: whole.sheet, origins: nodeOrigins },
      positions,
      borderEdges: whole.sheet.borderEdges + Number(isOpened),
    },
    boundary: NO_BOUNDARY,
  };
}

interface Face {
  owner: Element;
  corners: number[];
  fill: number[];
}

/** A face that still has this share of its skin has lost only what lay between lips, and keeps its mass. */
const INTACT_SHARE = 0.85;

/** The faces of the elements that have some of the old skin, each filled by as much as it has. */
function capsuleOf(mesh: CutMesh, outer: Iterable<number>, { indices }: Ordering): Pick<Sheet, 'triangles' | 'fill'> {
  const faces = new Map<number, Face>();
  const cells = [...new Set(outer)].map((id) => mesh.cells[id]);
  for (const cell of cells)
    for (let facet = 0; facet < 4; facet++) {
      if (!(cell.open & ~cell.lips & (1 << facet))) continue;
      const { owner } = cell;
      const shape = facetOf(cell, facet).map((vertex) => placeOf(vertex, AT_REST));
      const weights = weightsAt(owner.corners.map(AT_REST), centerOf(shape));
      const start = 3 * (3 - weights.indexOf(Math.min(...weights)));
      const key = 12 * owner.id + start;
      const face = faces.get(key) ?? { owner, corners: TETRAHEDRON_FACES.slice(start, start + 3), fill: [0, 0, 0] };
      faces.set(key, face);
      for (const [k, corner] of face.corners.entries())
        face.fill[k] += measureOf(shape) * Math.max(weights[corner], 1e-6);
    }
  const all = [...faces.values()];
  const keyOf = ({ owner, corners }: Face): string => `${owner.origin} ${corners}`;
  const covered = new Map<string, number>();
  for (const face of all)
    covered.set(keyOf(face), (covered.get(keyOf(face)) ?? 0) + face.fill[0] + face.fill[1] + face.fill[2]);
  const fillOf = (face: Face): number[] => {
    const area = measureOf(face.corners.map((k) => face.owner.corners[k].rest));
    const left = covered.get(keyOf(face)) as number;
    return face.fill.map((part) => part / (left > INTACT_SHARE * area ? left : area));
  };
  return {
    triangles: Uint32Array.from(all.flatMap(({ owner, corners }) => corners.map((k) => indices[owner.corners[k].id]))),
    fill: Float32Array.from(all.flatMap(fillOf)),
  };
}
