// Carries a body's state, pins and bonds over a cut.

import { meanByMass, type Nodes } from '../../bodies/body.ts';
import type { TopologyPatch } from '../../bodies/topology-patch.ts';
import type { Entity } from '../../ecs/ecsy.ts';
import {
  AT_REST,
  ancestorAmong,
  type CutMesh,
  cellsAt,
  type Node,
  type Vertex,
  verticesOf,
} from '../../mesh/cutting/cut-mesh.ts';
import { weightOf } from '../../mesh/cutting/division.ts';
import { clearanceAt } from '../../mesh/cutting/lips.ts';
import {
  elementsAfter,
  findChanges,
  hostingIn,
  locate,
  nodesOfBlend,
  restOfBlend,
} from '../../mesh/cutting/locating.ts';
import { blendsOf } from '../../mesh/cutting/outside.ts';
import { sizeOf } from '../../mesh/cutting/scoring.ts';
import { type Blends, renumberBlends } from '../../mesh/embedding.ts';
import { copyRows, pickIndices, pickPoints } from '../../mesh/ordering.ts';
import type { Command } from '../../simulation/protocol.ts';
import { HostBody } from '../../world/lifecycle/host-body.ts';
import { lazy } from '../../world/parse/mesh-cache.ts';
import { copyState } from '../../world/states.ts';
import type { Bonds } from '../attachment/bonds.ts';
import { tissueMemory } from '../solid/tissue/memory.ts';
import { cutBody } from './cut-body.ts';
import { type CutBody, type Cuts, cutsOf, softOf } from './cuts.ts';
import { layOut } from './layout.ts';
import { applyPatch } from './patching.ts';

/** A vertex is pinned if pinned nodes have this much of its weight. A node supports it from the second weight on. */
const PINNED = 0.95;
const SUPPORTED = 0.02;
/** A bond breaks if its point is this many clearances outside a lip, since its material has been removed. */
const LOST = 3;

export function wholeOf(hostBody: HostBody): Cuts['whole'] {
  return cutsOf(hostBody)?.whole ?? (hostBody.made as Cuts['whole']);
}

/** For each node of the mesh, the row of its ancestor in the host body. */
function sourceRows({ nodeIndices }: HostBody, { nodes }: CutMesh): Uint32Array {
  const rows = new Uint32Array(nodes.length);
  rows.set(nodeIndices);
  for (let id = nodeIndices.length; id < nodes.length; id++) rows[id] = rows[nodes[id].parent];
  return rows;
}

/** Indexed by node id. */
export function positionsIn(hostBody: HostBody, mesh: CutMesh): Float64Array {
  return pickPoints(hostBody.positions, sourceRows(hostBody, mesh));
}

/** The body that replaces `old`, with the material that `mesh` has. Making it changes nothing. */
export class CutSuccessor {
  readonly hostBody: HostBody;
  readonly cuts: Cuts;
  /** If it can take over the old body's rows. */
  readonly patch?: TopologyPatch;
  /** Whether the cells' boundary replaces a lattice's surface or a `contactMesh`, as at the first cut. */
  readonly isResurfaced: boolean;
  /** For each of its nodes, a row of the old body. */
  readonly #rows: Uint32Array;
  readonly #changes: () => Uint8Array;

  constructor(
    readonly old: HostBody,
    mesh: CutMesh,
    entity: Entity = old.entity,
  ) {
    const earlier = cutsOf(old);
    this.isResurfaced = !earlier && Boolean(old.made.soft?.isEmbedded);
    const patched = earlier?.mesh === mesh ? applyPatch(earlier) : undefined;
    const whole = wholeOf(old);
    const layout = patched?.layout ?? layOut(mesh, whole.soft.shape);
    const rows = pickIndices(sourceRows(old, mesh), layout.ordering.order);
    const positions = copyRows(old.positions, rows, 3, new Float64Array(3 * rows.length));
    const made: CutBody = cutBody(whole, mesh, layout, positions, () => inheritPins(old, mesh), patched);
    this.patch = patched?.patch;
    const hostBody = new HostBody(entity, made, old.controls, old.state.step);
    copyRows(old.velocities, rows, 3, hostBody.velocities);
    copyRows(old.previous.positions, rows, 3, hostBody.previous.positions);
    const { centerOfMass, bounds } = hostBody.state;
    const velocity = meanByMass((made.body.nodes as Nodes).masses, hostBody.velocities);
    Object.assign(hostBody.state, copyState(old.state), { centerOfMass, bounds, velocity, asleep: false });
    hostBody.hasStepped = old.hasStepped;
    hostBody.hasMoved = true;
    [this.hostBody, this.cuts, this.#rows] = [hostBody, made.cuts, rows];
    this.#changes = lazy(() => findChanges(mesh));
  }

  /** The commands that copy the old body's material history, once that body has left the simulation. */
  memoryTransfer(): Command[] {
    const columns = tissueMemory(this.hostBody.body);
    if (columns.length === 0) return [];
    const { mesh, shape } = this.cuts;
    const { elementIndices } = softOf(this.old).shape;
    const tetrahedra = new Uint32Array(shape.elementOrder.length);
    for (let row = 0; row < tetrahedra.length; row++)
      tetrahedra[row] = elementIndices[ancestorAmong(mesh.elements, shape.elementOrder[row], elementIndices.length)];
    const rows = { node: this.#rows, element: tetrahedra };
    const parts = columns.map(({ name, column, per }) => ({ name, width: column.components, rows: rows[per] }));
    return [{ type: 'inherit', id: this.hostBody.id, from: this.old.id, parts }];
  }

  /** The same bonds, at the ends that were in the old body. Those whose material is not in this one are let go. */
  carry(bonds: Bonds, ends: Record<'from' | 'to', boolean>): Bonds {
    const intact = bonds.intact.slice();
    const from = ends.from ? this.#follow(bonds.from, intact) : bonds.from;
    const to = ends.to ? this.#follow(bonds.to as Blends, intact) : bonds.to;
    return { from, to, lengths: bonds.lengths, intact };
  }

  #follow(given: Blends, intact: Uint8Array): Blends {
    const { mesh } = this.cuts;
    const { order } = softOf(this.old).shape.ordering;
    const blends = { ...renumberBlends(given, order), weights: given.weights.slice() };
    for (let bond = 0; bond < intact.length; bond++) {
      const nodes = nodesOfBlend(mesh, blends, bond);
      const isAtNode = blends.weights[4 * bond] === 1 && nodes[0].elements.length > 0;
      if (!intact[bond] || isAtNode || !nodes.some(({ origin }) => this.#changes()[origin])) continue;
      const rest = restOfBlend(mesh, blends, bond);
      const found = locate(elementsAfter(mesh, nodes), rest, AT_REST);
      const isLost =
        !found ||
        found.beyondLip > LOST * clearanceAt(found.cell.corners[0]) ||
        found.distance > 2 * sizeOf(found.cell.owner, AT_REST);
      if (isLost) intact[bond] = 0;
      else {
        const moved = blendsOf([hostingIn(found.cell.owner, rest)]);
        blends.nodes.set(moved.nodes, 4 * bond);
        blends.weights.set(moved.weights, 4 * bond);
      }
    }
    return renumberBlends(blends, this.hostBody.nodeIndices);
  }
}

/** A pinned node or its copy stays pinned only if it supports pinned material. So a piece that is cut off falls. */
function inheritPins(old: HostBody, mesh: CutMesh): Uint32Array {
  const [{ pins }, { nodeIndices }] = [softOf(old), old];
  if (pins.length === 0 || mesh.nodes.length === nodeIndices.length) return pins;
  const pinned = new Set(pins);
  const ancestorOf = ({ id }: Node): number => ancestorAmong(mesh.nodes, id, nodeIndices.length);
  const heldShareOf = ({ host, weights }: Vertex): number =>
    host.corners.reduce((sum, corner, k) => sum + (pinned.has(ancestorOf(corner)) ? weights[k] : 0), 0);
  const holds = (node: Node): boolean =>
    verticesOf(cellsAt(node.elements)).some(
      (vertex) => weightOf(vertex, node) >= SUPPORTED && heldShareOf(vertex) >= PINNED,
    );
  const copies = mesh.nodes.slice(nodeIndices.length).filter((node) => pinned.has(ancestorOf(node)) && holds(node));
  const relieved = new Set(copies.map(ancestorOf).filter((id) => !holds(mesh.nodes[id])));
  return Uint32Array.from([...pins.filter((id) => !relieved.has(id)), ...copies.map(({ id }) => id)]);
}
