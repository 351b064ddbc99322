import type { Nodes, Surface } from '../../bodies/body.ts';
import { inheritKnots } from '../../bodies/knots.ts';
import type { Elements } from '../../bodies/rest-shape.ts';
import { completeSums } from '../../bodies/topology-patch.ts';
import type { CutMesh } from '../../mesh/cutting/cut-mesh.ts';
import { blendsOnOutside } from '../../mesh/cutting/locating.ts';
import { blendsAt, outsideOf } from '../../mesh/cutting/outside.ts';
import { type Blends, blendPoints, Embedder, renumberBlends } from '../../mesh/embedding.ts';
import { countTo, pickIndices, pickPoints, pickRows } from '../../mesh/ordering.ts';
import type { Skin } from '../../mesh/skin.ts';
import { triangleEdges } from '../../mesh/topology.ts';
import type { ParsedSoftBody, Remake } from '../../world/parse/body.ts';
import type { CheckedMesh, Group } from '../../world/parse/mesh.ts';
import { lazy } from '../../world/parse/mesh-cache.ts';
import { type NodeSpaces, parseNodeSelection } from '../../world/parse/region.ts';
import { createMembraneBody, type MembraneSettings, membraneOf } from '../membrane/membrane.ts';
import { roomFor, runsToSum } from '../solid/patching.ts';
import { createSolidBody, type Solid, solidOf } from '../solid/solid.ts';
import { densityAt, type Field, isTissue, type Substance, type Tissue } from '../solid/tissue/tissue.ts';
import type { CutBody, Cuts } from './cuts.ts';
import { fullVolumesOf, type Layout, layOut, numberingOf } from './layout.ts';
import type { Numbering } from './numbering.ts';
import { isPatchable, type Patched } from './patching.ts';
import { type CutShape, cutShape } from './shape.ts';
import { cutSkin } from './skin.ts';

/** Makes a body again with its cuts. `meshOf` gives those, and any order that its rows must keep, for the uncut body. */
export function recutting(meshOf: (whole: ParsedSoftBody) => { mesh: CutMesh; numbering?: Numbering }): Remake {
  return (described, input, inherited) => {
    const whole = described as Cuts['whole'];
    const { mesh, numbering } = meshOf(whole.soft);
    const layout = layOut(mesh, whole.soft.shape, numbering);
    const rows = mesh.nodes.map(({ origin }) => whole.nodeIndices[origin]);
    const world = inherited.positions ?? pickPoints((whole.body.nodes as Nodes).positions, rows);
    const pinned = input.member('pinned').or([]);
    const positions = pickPoints(world, layout.ordering.order);
    return cutBody(
      whole,
      mesh,
      layout,
      positions,
      (spaces) => inherited.pins ?? parseNodeSelection(pinned, { ...spaces, world }),
    );
  };
}

/** `positions` are in the layout's order. The pins are in the caller's numbering, in which copies follow the nodes that were given. */
export function cutBody(
  whole: Cuts['whole'],
  mesh: CutMesh,
  layout: Layout,
  positions: Float64Array,
  pinsAmong: (spaces: Omit<NodeSpaces, 'world'>) => Uint32Array,
  patched?: Patched,
): CutBody {
  const [solid, membrane, { surface }] = [solidOf(whole.body), membraneOf(whole.body), whole.body];
  const outside = outsideOf(mesh);
  const shape = cutShape(mesh, outside, layout, whole.soft.shape, Boolean(solid && membrane));
  const material = solid && (isTissue(solid.material) ? cutTissue(solid.material, shape) : solid.material);
  const cuts: Cuts = { mesh, whole, shape, outside };
  cuts.solidMasses = material && weighNodes(cuts, material, patched);
  const blends = blendsAt(mesh, outside.vertices);
  const { triangles } = outside;
  const checked = describeMesh(cuts, blends);
  const spaces = {
    get mesh(): Float64Array {
      return checked.positions;
    },
    get groups(): Group[] {
      return checked.groups;
    },
    surface: blends,
  };
  const pins = pinsAmong(spaces);
  const softLayout = {
    shape,
    positions,
    pinned: pins,
    selfContact: surface.touchesItself,
    contactGap: surface.gap,
    restOrigin: whole.soft.shape.positions.subarray(0, 3),
    contactMesh: {
      blends: renumberBlends(blends, shape.ordering.indices),
      edges: triangleEdges(triangles),
      triangles,
      naturalGap: surface.naturalGap,
    },
  };
  // An opened membrane loses its fluid.
  const skin = membrane && { ...membrane, fluid: shape.sheet.borderEdges === 0 ? membrane.fluid : undefined };
  const room = isPatchable(whole) ? roomFor(shape.elementOrder.length) : undefined;
  const body = material
    ? createSolidBody(softLayout, { material, damping: solid.damping, room }, skin, cuts.solidMasses)
    : createMembraneBody(softLayout, skin as MembraneSettings);
  inheritKnots(body.surface as Surface, surface);
  const ownSkin = lazy(() => cutSkin(cuts, checked));
  const soft: ParsedSoftBody = {
    shape,
    mesh: checked,
    spaces,
    pins,
    isEmbedded: true,
    isUndeformed: false,
    skin: (other) => (other ? cutSkin(cuts, checked, whole.soft.skin(other) as Skin) : ownSkin()),
    hasDisplayMesh: whole.soft.hasDisplayMesh,
    hasMaterial: (node) => mesh.nodes[node].elements.length > 0,
    blendsAt: (hits) => renumberBlends(blendsOnOutside(mesh, outside, hits), shape.ordering.indices),
  };
  const remake = recutting(() => ({ mesh, numbering: numberingOf(shape) }));
  return { body, pose: whole.pose, motion: 'soft', nodeIndices: shape.ordering.indices, soft, cuts, remake };
}

/** By the material that each element holds, which may be less than the volume that gives it its stiffness. */
function weighNodes({ mesh, whole, shape }: Cuts, material: Solid['material'], patched?: Patched): Float64Array {
  const { corners, volumes } = shape.elements as Elements;
  const { elementOrder, elementOrigins } = shape;
  const [{ fill }, full] = [mesh.tables, fullVolumesOf(whole.soft.shape)];
  const masses = new Float64Array(shape.nodeOrigins.length);
  for (const { first, end } of runsToSum({ material, volumes }, patched?.patch)) {
    const density = densityAt(material, first);
    for (let row = first; row < end; row++) {
      const mass = density * full[elementOrigins[row]];
      for (let k = 0; k < 4; k++) masses[corners[4 * row + k]] += mass * fill[4 * elementOrder[row] + k];
    }
  }
  if (patched) completeSums(masses, patched.earlier.solidMasses as Float64Array, patched.patch);
  return masses;
}

/** Lazy, since most cuts are followed by another before this is read. It omits elements without material. */
function describeMesh({ mesh, whole, shape, outside }: Cuts, blends: Blends): CheckedMesh {
  const { order } = shape.ordering;
  const origins = lazy(() => mesh.tables.nodeOrigins.slice(0, shape.ordering.indices.length));
  const positions = lazy(() => pickPoints(whole.soft.mesh.positions, origins()));
  const cells = lazy(() => pickIndices(order, shape.corners));
  const groups = lazy(() =>
    whole.soft.mesh.groups.map(({ name, nodes }) => {
      const members = new Set(nodes);
      const all = Uint32Array.from(order.filter((node) => members.has(origins()[node]))).sort();
      return { name, nodes: all, tetrahedra: new Uint32Array() };
    }),
  );
  const embedder = lazy(() => {
    const embedding = {
      fill: [],
      positions: blendPoints(blends, positions(), new Float64Array(3 * outside.vertices.length)),
      triangles: outside.triangles,
      hosts: outside.vertices.map((id) => shape.elementIndices[mesh.vertices[id].host.id]),
    };
    return new Embedder({ positions: positions(), tetrahedra: cells(), embedding });
  });
  return {
    get positions(): Float64Array {
      return positions();
    },
    get tetrahedra(): Uint32Array | undefined {
      return mesh.size === 4 ? cells() : undefined;
    },
    get triangles(): Uint32Array | undefined {
      return mesh.size === 3 ? cells() : undefined;
    },
    get groups(): Group[] {
      return groups();
    },
    embedder: mesh.size === 4 ? embedder : undefined,
  };
}

function cutTissue(tissue: Tissue, { nodeOrigins, elementOrigins: origins }: CutShape): Tissue {
  const pick = (values: Float64Array, width: number): Float64Array =>
    pickRows(values, origins, width, new Float64Array(width * origins.length));
  const field = (values: Field): Field => (typeof values === 'number' ? values : pick(values, 1));
  const directed = <Part extends { direction: Float64Array }>(part: Part): Part =>
    part.direction.length === 3 ? part : { ...part, direction: pick(part.direction, 3) };
  const substances = tissue.substances.map(({ muscle, porosity, ...own }): Substance => {
    const outlets = new Set(porosity?.outlets);
    return {
      ...own,
      youngsModulus: field(own.youngsModulus),
      poissonRatio: field(own.poissonRatio),
      density: field(own.density),
      fibers: own.fibers.map(directed),
      muscle: muscle && directed(muscle),
      porosity: porosity && {
        ...porosity,
        outlets: countTo(nodeOrigins.length).filter((node) => outlets.has(nodeOrigins[node])),
      },
    };
  });
  const regions = substances.length > 1 ? pickIndices(tissue.regions, origins) : new Uint32Array(origins.length);
  return { ...tissue, substances, regions };
}
