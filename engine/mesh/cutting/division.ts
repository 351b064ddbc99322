// Gives each connected part of an element's material a copy of the element, and lets copies share a node only where
// material joins them. This is the virtual node algorithm of Molino, Bao and Fedkiw, for any number of parts.

import {
  AT_REST,
  byId,
  type Cell,
  type CutMesh,
  cellBeyond,
  type Element,
  groupsOf,
  type Node,
  shapeOf,
  swap,
  type Vertex,
  verticesOf,
  without,
} from './cut-mesh.ts';
import { centerOf, measureOf, weightsAt } from './simplex.ts';

/** Adds to `sums` the integral over the cells of each shape function of their owner. */
export function momentsOf(cells: readonly Cell[], sums?: readonly number[]): number[] {
  const points = cells[0].owner.corners.map(AT_REST);
  const moments = sums?.slice() ?? points.map(() => 0);
  for (const cell of cells) {
    const shape = shapeOf(cell, AT_REST);
    // Kept above zero, so that even a degenerate element's mass has somewhere to go.
    const measure = Math.max(measureOf(shape), Number.MIN_VALUE ** 0.5);
    const weights = weightsAt(points, centerOf(shape));
    for (let corner = 0; corner < weights.length; corner++)
      moments[corner] += measure * Math.max(weights[corner], 1e-6);
  }
  return moments;
}

/**
 * The nodes and elements that were there keep their ids, and copies follow them. `lost` has the moments of material that
 * has been removed with its mass.
 */
export function divideElements(mesh: CutMesh, touched: Element[], lost: ReadonlyMap<Element, number[]>): void {
  const nodes = byId(new Set(touched.flatMap(({ corners }) => corners)));
  for (const element of touched) divideElement(mesh, element, lost.get(element));
  const emptied = touched.filter(({ cells }) => cells.length === 0);
  for (const element of emptied) if (!lost.has(element)) transferMass(mesh, element);
  for (const element of emptied)
    for (const node of element.corners) mesh.journal.set(node, 'elements', without(node.elements, [element]));
  for (const node of nodes) divideNode(mesh, node);
}

/** Each corner's mass is shared out by its shape function, so every node's copies weigh together what it did. */
function divideElement(mesh: CutMesh, element: Element, lost?: number[]): void {
  const { journal } = mesh;
  const parts = groupsOf(element.cells, (cell) => cell.corners.map((_, facet) => cellBeyond(cell, facet))).map(byId);
  if (parts.length === 0 || (parts.length === 1 && !lost)) return;
  const moments = parts.map((cells) => momentsOf(cells));
  const totals = element.fill.map((_, corner) => moments.reduce((sum, own) => sum + own[corner], lost?.[corner] ?? 0));
  const fills = moments.map((own) => element.fill.map((fill, corner) => (fill * own[corner]) / totals[corner]));
  const vertices = verticesOf(element.cells).filter(({ host }) => host === element);
  journal.set(element, 'cells', parts[0]);
  journal.set(element, 'fill', fills[0]);
  const copies = parts.slice(1).map((cells, index) => {
    const own = { id: mesh.elements.length, parent: element.id, fill: fills[index + 1], cells };
    const copy = journal.push(mesh.elements, { ...element, ...own });
    for (const cell of cells) journal.set(cell, 'owner', copy);
    for (const node of copy.corners) journal.set(node, 'elements', [...node.elements, copy]);
    return copy;
  });
  for (const vertex of vertices) {
    const owners = vertex.cells.map(({ owner }) => owner);
    if (!owners.includes(element)) journal.set(vertex, 'host', copies.find((copy) => owners.includes(copy)) as Element);
  }
}

/** Gives the mass of an element that has no cells left to the nearest that has any. */
function transferMass({ journal }: CutMesh, element: Element): void {
  const recipient = nearestWithCells(element);
  if (!recipient) return;
  const [own, other] = [element, recipient].map(({ corners }) => measureOf(corners.map(AT_REST)));
  const spare = element.fill.reduce(
    (sum, fill, k) => sum + (recipient.corners.includes(element.corners[k]) ? 0 : fill),
    0,
  );
  const shared = recipient.corners.map((node) => element.fill[element.corners.indexOf(node)] ?? 0);
  const gains = shared.map((fill) => ((fill + spare / shared.length) * own) / other);
  const merged = recipient.fill.map((fill, corner) => fill + gains[corner]);
  journal.set(recipient, 'fill', merged);
}

function nearestWithCells(element: Element): Element | undefined {
  const seen = new Set([element]);
  for (let ring = [element]; ring.length > 0; ) {
    const next = ring.flatMap(({ corners }) => corners.flatMap((node) => node.elements));
    ring = next.filter((other) => !seen.has(other) && seen.add(other));
    const shared = (other: Element): number => other.corners.filter((node) => element.corners.includes(node)).length;
    const [best] = ring
      .filter((other) => other.cells.length > 0 && measureOf(other.corners.map(AT_REST)) > 0)
      .sort((a, b) => shared(b) - shared(a));
    if (best) return best;
  }
  return undefined;
}

export function weightOf({ host, weights }: Vertex, node: Node): number {
  const corner = host.corners.indexOf(node);
  return corner < 0 ? 0 : weights[corner];
}

/** The node itself stays with the material that is nearest to it, and so with what was pinned or bonded there. */
function divideNode(mesh: CutMesh, node: Node): void {
  const { journal } = mesh;
  const seen = new Set<Vertex>();
  const groups = groupsOf(node.elements, (element) => {
    const partners: Element[] = [];
    for (const { corners } of element.cells)
      for (const vertex of corners) {
        if (seen.has(vertex) || weightOf(vertex, node) === 0) continue;
        seen.add(vertex);
        for (const { owner } of vertex.cells) partners.push(owner);
      }
    return partners;
  });
  if (groups.length < 2) return;
  const claimOf = (group: Element[]): number => {
    let claim = 0;
    for (const { cells } of group)
      for (const { corners } of cells) for (const vertex of corners) claim = Math.max(claim, weightOf(vertex, node));
    return claim;
  };
  const [first, ...others] = groups.sort((a, b) => claimOf(b) - claimOf(a)).map(byId);
  journal.set(node, 'elements', first);
  for (const elements of others) {
    const copy = mesh.copyNode(node);
    copy.elements = elements;
    for (const element of elements) journal.set(element, 'corners', swap(element.corners, node, copy));
  }
}
