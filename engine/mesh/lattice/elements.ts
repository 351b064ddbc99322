// Gives each connected piece of material in a tetrahedron an element of its own, and lets elements share nodes only
// where material joins them.

import { DisjointSets } from '../disjoint-sets.ts';
import { firstSides, type Shell } from '../topology.ts';
import type { Cells } from './cells.ts';
import { clipSurface, type Fragment } from './clip.ts';
import { windingNumbers } from './winding.ts';

export interface Element {
  /** Of the lattice. */
  tetrahedron: number;
  /** As in an `Embedding`. */
  fill: number[];
  /** At first the lattice's, and in the end the body's. */
  nodes: number[];
}

export interface Carving {
  elements: Element[];
  /** For each of the body's nodes, the lattice's. */
  places: number[];
  /** For each of the surface's vertices, its element. */
  hosts: Element[];
}

/** Less than this is rounding, and not the inside of a tunnel or a cavity. */
const LEAST_HOLLOW = 1e-12;

export function fractionOf({ fill }: { fill: number[] }): number {
  return fill[0] + fill[1] + fill[2] + fill[3];
}

/** The surface is sound, in the grid's coordinates, and within its border. */
export function carve(cells: Cells, shell: Shell): Carving {
  const windings = windingNumbers(cells.grid, shell);
  const fragments = clipSurface(cells, shell);
  const edges = firstSides(shell.triangles);
  const cut = new Map<number, Fragment[]>();
  for (const fragment of fragments)
    cut.get(fragment.tetrahedron)?.push(fragment) ?? cut.set(fragment.tetrahedron, [fragment]);

  const elements: Element[] = [];
  const owners = new Map<Fragment, number>();
  // A slot is one corner of one element. Those that are in the material are the lattice's node itself.
  const anchored: number[] = [];
  forEachCandidate(cells, windings, cut, (tetrahedron) => {
    const nodes = cells.cornersOf(tetrahedron);
    const inside = nodes.map((node) => windings[node] > 0);
    for (const piece of piecesIn(cut.get(tetrahedron) ?? [], inside, edges)) {
      for (const fragment of piece.fragments) owners.set(fragment, elements.length);
      for (const corner of piece.corners) anchored.push(4 * elements.length + corner);
      elements.push({ tetrahedron, fill: piece.fill, nodes: [...nodes] });
    }
  });

  const slots = new DisjointSets(4 * elements.length);
  const slotAt = new Int32Array(windings.length).fill(-1);
  for (const slot of anchored) {
    const node = elements[slot >> 2].nodes[slot & 3];
    if (slotAt[node] < 0) slotAt[node] = slot;
    slots.join(slotAt[node], slot);
  }
  // Material also crosses a face wherever the surface does.
  const hosts: Element[] = new Array(shell.positions.length / 3);
  const latest = new Map<number, Fragment>();
  for (const fragment of fragments) {
    const own = owners.get(fragment) as number;
    latest.set(fragment.tetrahedron, fragment);
    for (let k = 0; k < 3; k++)
      if (fragment.corners & (1 << k)) hosts[shell.triangles[3 * fragment.triangle + k]] = elements[own];
    for (let face = 0; face < 4; face++) {
      const other = fragment.faces & (1 << face) ? latest.get(cells.beyond(fragment.tetrahedron, face)) : undefined;
      if (other?.triangle !== fragment.triangle) continue;
      for (let k = 0; k < 4; k++) if (k !== face) slots.join(4 * own + k, 4 * (owners.get(other) as number) + k);
    }
  }

  const places: number[] = [];
  for (const [index, { nodes }] of elements.entries())
    for (let k = 0; k < 4; k++) {
      const root = slots.rootOf(4 * index + k);
      nodes[k] = root === 4 * index + k ? places.push(nodes[k]) - 1 : elements[root >> 2].nodes[root & 3];
    }
  return { elements, places, hosts };
}

/** In order, the tetrahedra that are cut or inside. */
function forEachCandidate(
  cells: Cells,
  windings: Int16Array,
  cut: Map<number, unknown>,
  visit: (tetrahedron: number) => void,
): void {
  const { grid, strides } = cells;
  for (let z = 0; z < grid.counts[2] - 1; z++)
    for (let y = 0; y < grid.counts[1] - 1; y++)
      for (let x = 0; x < grid.counts[0] - 1; x++) {
        const cell = x + y * strides[1] + z * strides[2];
        const isInside = windings[cell + (x & 1) + (y & 1) * strides[1] + (z & 1) * strides[2]] > 0;
        for (let tetrahedron = 6 * cell; tetrahedron < 6 * cell + 6; tetrahedron++)
          if (isInside || cut.has(tetrahedron)) visit(tetrahedron);
      }
}

interface Piece {
  fill: number[];
  corners: number[];
  fragments: Fragment[];
}

/** Fragments bound the same piece if they share a side, or if material runs between them along an edge. */
function piecesIn(fragments: Fragment[], inside: boolean[], edges: Uint32Array): Piece[] {
  if (fragments.length === 0) return [{ fill: [0.25, 0.25, 0.25, 0.25], corners: [0, 1, 2, 3], fragments }];
  // The four corners come first.
  const sets = new DisjointSets(4 + fragments.length);
  const onEdge = new Map<number, number>();
  const crossings: { from: number; to: number; along: number; item: number }[] = [];
  for (const [index, fragment] of fragments.entries()) {
    for (const crossing of fragment.crossings) crossings.push({ ...crossing, item: 4 + index });
    for (let side = 0; side < 3; side++) {
      if (!(fragment.sides & (1 << side))) continue;
      const edge = edges[3 * fragment.triangle + side];
      sets.join(4 + index, onEdge.get(edge) ?? 4 + index);
      onEdge.set(edge, 4 + index);
    }
  }
  crossings.sort((a, b) => a.along - b.along);
  for (let from = 0; from < 4; from++)
    for (let to = from + 1; to < 4; to++) {
      let entry = inside[from] ? from : undefined;
      for (const crossing of crossings) {
        if (crossing.from !== from || crossing.to !== to) continue;
        if (entry !== undefined) sets.join(entry, crossing.item);
        entry = entry === undefined ? crossing.item : undefined;
      }
      if (entry !== undefined && inside[to]) sets.join(entry, to);
    }

  const byRoot = new Map<number, Piece>();
  for (let item = 0; item < 4 + fragments.length; item++) {
    if (item < 4 && !inside[item]) continue;
    const piece = byRoot.get(sets.rootOf(item)) ?? { fill: [0, 0, 0, 0], corners: [], fragments: [] };
    byRoot.set(sets.rootOf(item), piece);
    if (item < 4) piece.corners.push(item);
    else piece.fragments.push(fragments[item - 4]);
    for (let k = 0; k < 4; k++) piece.fill[k] += item < 4 ? Number(item === 3) / 4 : fragments[item - 4].fill[k];
  }
  // The wall of a tunnel or a cavity may touch no edge. It has a negative volume, and is taken from the largest piece.
  const [largest, ...others] = [...byRoot.values()].sort((a, b) => fractionOf(b) - fractionOf(a));
  for (const hollow of others.filter((piece) => fractionOf(piece) < -LEAST_HOLLOW)) {
    largest.fill = largest.fill.map((part, k) => part + hollow.fill[k]);
    largest.corners = largest.corners.concat(hollow.corners);
    largest.fragments = largest.fragments.concat(hollow.fragments);
  }
  return [largest, ...others.filter((piece) => fractionOf(piece) >= -LEAST_HOLLOW)];
}
