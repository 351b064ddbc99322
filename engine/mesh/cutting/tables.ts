// Flat arrays that mirror a mesh and follow its journal, since a pass over all its objects costs more than a cut.

import { fitted } from '../growth.ts';
import type { Cell, CutMesh, Element, Node, Vertex } from './cut-mesh.ts';

/** In place of the first corner of an element that has no material. */
export const EMPTY = 0xffffffff;

/** All are by id, and have room to spare. */
export class Tables {
  /** Of nodes: the origin, the place at rest, and 1 if it has an element. */
  nodeOrigins = new Uint32Array();
  rest = new Float64Array();
  areUsed = new Uint8Array();
  /** Of elements. */
  corners = new Uint32Array();
  fill = new Float32Array();
  origins = new Uint32Array();
  /** Of vertices: the host, and four of its corners with their weights, as `rankWeights` has them. */
  hosts = new Uint32Array();
  slots = new Uint8Array();
  weights = new Float64Array();
  /** Of cells. `facets` has the bits of those on the surface, and four places higher those of the lips. */
  cellCorners = new Uint32Array();
  owners = new Uint32Array();
  facets = new Uint8Array();
  /** Counts the updates that found a change. `versions` has the latest for each node of the uncut mesh. */
  version = 0;
  readonly versions: number[] = [];
  #isNew = true;

  update(mesh: CutMesh): this {
    const { size, nodes, elements, vertices, cells, journal } = mesh;
    const changed = journal.takeChanged() as Set<{ id: number }>;
    if (changed.size === 0 && !this.#isNew) return this;
    if (changed.size > 0) this.version++;
    this.#fit(mesh);
    for (const items of this.#isNew ? [nodes, elements, vertices, cells] : [changed])
      for (const item of items) {
        const { id } = item;
        if (cells[id] === item) this.#writeCell(cells[id], size);
        else if (vertices[id] === item) this.#writeVertex(vertices[id]);
        else if (elements[id] === item) this.#writeElement(elements[id], size);
        else if (nodes[id] === item) this.#writeNode(nodes[id]);
      }
    for (const item of changed) {
      const element = 'fill' in item ? (item as Element) : ((item as Cell).owner ?? (item as Vertex).host);
      if (element) for (const { origin } of element.corners) this.versions[origin] = this.version;
    }
    this.#isNew = false;
    return this;
  }

  #fit({ size, nodes, elements, vertices, cells }: CutMesh): void {
    this.nodeOrigins = fitted(this.nodeOrigins, nodes.length);
    this.rest = fitted(this.rest, 3 * nodes.length);
    this.areUsed = fitted(this.areUsed, nodes.length);
    this.corners = fitted(this.corners, size * elements.length);
    this.fill = fitted(this.fill, size * elements.length);
    this.origins = fitted(this.origins, elements.length);
    this.hosts = fitted(this.hosts, vertices.length);
    this.slots = fitted(this.slots, 4 * vertices.length);
    this.weights = fitted(this.weights, 4 * vertices.length);
    this.cellCorners = fitted(this.cellCorners, size * cells.length);
    this.owners = fitted(this.owners, cells.length);
    this.facets = fitted(this.facets, cells.length);
  }

  #writeNode({ id, origin, rest, elements }: Node): void {
    this.rest.set(rest, 3 * id);
    this.nodeOrigins[id] = origin;
    this.areUsed[id] = Number(elements.length > 0);
  }

  #writeElement({ id, origin, corners, fill, cells }: Element, size: number): void {
    for (let k = 0; k < size; k++) {
      this.corners[size * id + k] = corners[k].id;
      this.fill[size * id + k] = fill[k];
    }
    if (cells.length === 0) this.corners[size * id] = EMPTY;
    this.origins[id] = origin;
  }

  #writeVertex({ id, host, weights }: Vertex): void {
    this.hosts[id] = host.id;
    rankWeights(weights, this.slots, this.weights, 4 * id);
  }

  /** A sheet's cell is itself a surface triangle, recorded as facet 0. */
  #writeCell({ id, corners, owner, open, lips }: Cell, size: number): void {
    for (let k = 0; k < corners.length; k++) this.cellCorners[size * id + k] = corners[k].id;
    this.owners[id] = owner.id;
    this.facets[id] = corners.length === 0 ? 0 : (size === 3 ? 1 : open) | (lips << 4);
  }
}

/** Writes four corners and their weights from `first` on, the largest first, since kernels stop at one that is zero. */
export function rankWeights(own: readonly number[], slots: Uint8Array, weights: Float64Array, first: number): void {
  for (let corner = 0; corner < own.length; corner++) {
    let at = first + corner;
    for (; at > first && Math.abs(weights[at - 1]) < Math.abs(own[corner]); at--) {
      slots[at] = slots[at - 1];
      weights[at] = weights[at - 1];
    }
    slots[at] = corner;
    weights[at] = own[corner];
  }
  if (own.length === 3) slots[first + 3] = slots[first];
}
