// Sorts a triangle soup into connected pieces, and finds their holes.

import { DisjointSets } from './disjoint-sets.ts';
import { distanceBetween, tally } from './ordering.ts';
import { firstSides, following } from './topology.ts';
import type { TriangleMesh } from './types.ts';

/** As a fraction of the mean edge. The two sides of a computed seam differ by rounding, as sin 2π does from 0. */
const WELD_DISTANCE = 1e-6;

type Edge = [from: number, to: number];

/** Both fields index the mesh's own positions. */
export interface Piece {
  /** Wound as most of their neighbours are. */
  triangles: number[];
  /** The edges round each hole, directed as in their triangles. */
  holes: Edge[][];
}

/** A closed surface is a piece of its own, whatever it touches. Open ones whose borders meet make one piece. */
export function piecesOf(mesh: TriangleMesh): Piece[] {
  const patches = patchesOf(weld(mesh)).map((triangles) => ({ triangles, border: borderOf(triangles) }));
  const closed = patches.filter(({ border }) => border.length === 0);
  const open = patches.filter(({ border }) => border.length > 0);
  return [...closed.map((patch) => [patch]), ...connected(open, ({ border }) => border.flat())].map((group) => {
    const triangles = group.flatMap((patch) => patch.triangles);
    const border = group.length === 1 ? group[0].border : borderOf(triangles);
    return { triangles, holes: connected(border, (edge) => edge) };
  });
}

/** The triangles on the first vertex at each place, without those that this collapses. */
function weld({ positions, triangles }: TriangleMesh): number[] {
  let total = 0;
  for (let corner = 0; corner < triangles.length; corner++)
    total += distanceBetween(positions, triangles[corner], triangles[following(corner)]);
  const cell = (WELD_DISTANCE * total) / triangles.length;
  const places = new Float64Array(positions.length);
  for (let index = 0; index < places.length; index++)
    places[index] = Math.round((positions[index] - positions[3 * triangles[0] + (index % 3)]) / cell) || 0;
  // An open-addressed table, at most half full.
  const mask = 2 ** Math.ceil(Math.log2(positions.length + 1)) - 1;
  const table = new Int32Array(mask + 1).fill(-1);
  const vertexOf = (corner: number): number => {
    const at = 3 * triangles[corner];
    let hash = 0;
    for (let axis = 0; axis < 3; axis++) hash = Math.imul((hash ^ (hash >>> 15)) + (places[at + axis] | 0), 0x9e3779b1);
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      if (table[slot] < 0) table[slot] = at;
      const other = table[slot];
      if (places[other] === places[at] && places[other + 1] === places[at + 1] && places[other + 2] === places[at + 2])
        return other / 3;
    }
  };
  const kept: number[] = [];
  for (let start = 0; start < triangles.length; start += 3) {
    const a = vertexOf(start);
    const b = vertexOf(start + 1);
    const c = vertexOf(start + 2);
    if (a !== b && b !== c && c !== a) kept.push(a, b, c);
  }
  return kept;
}

/** Floods across the edges that have exactly two triangles: only there must two windings agree. */
function patchesOf(triangles: number[]): number[][] {
  const firsts = firstSides(triangles);
  const uses = tally(firsts, new Uint32Array(triangles.length));
  const across = new Int32Array(triangles.length).fill(-1);
  const apexOf = (side: number): number => triangles[following(following(side))];
  for (let side = 0; side < firsts.length; side++) {
    const first = firsts[side];
    // The front and the back of one triangle would close on each other, and leave the rest of their sheet.
    if (uses[first] !== 2 || apexOf(first) === apexOf(side)) continue;
    across[first] = side;
    across[side] = first;
  }
  const windings = new Int8Array(triangles.length / 3);
  const patches: number[][] = [];
  for (let seed = 0; seed < windings.length; seed++) {
    if (windings[seed] !== 0) continue;
    windings[seed] = 1;
    const members = [seed];
    let votes = 0;
    for (const member of members) {
      votes += windings[member];
      for (let side = 3 * member; side < 3 * member + 3; side++) {
        const neighbour = Math.floor(across[side] / 3);
        if (neighbour < 0 || windings[neighbour] !== 0) continue;
        windings[neighbour] = triangles[side] === triangles[across[side]] ? -windings[member] : windings[member];
        members.push(neighbour);
      }
    }
    const patch: number[] = [];
    for (const member of members) {
      const turn = windings[member] > 0 === votes >= 0 ? 0 : 2;
      patch.push(triangles[3 * member + turn], triangles[3 * member + 1], triangles[3 * member + 2 - turn]);
    }
    patches.push(patch);
  }
  return patches;
}

/** The sides that no side running the other way cancels. */
function borderOf(triangles: number[]): Edge[] {
  const firsts = firstSides(triangles);
  const excesses = new Int32Array(triangles.length);
  for (let side = 0; side < firsts.length; side++)
    excesses[firsts[side]] += triangles[side] === triangles[firsts[side]] ? 1 : -1;
  const border: Edge[] = [];
  for (let side = 0; side < firsts.length; side++)
    for (let copy = 0; copy < Math.abs(excesses[side]); copy++) {
      const [from, to] = [triangles[side], triangles[following(side)]];
      border.push(excesses[side] > 0 ? [from, to] : [to, from]);
    }
  return border;
}

function connected<Item>(items: Item[], verticesOf: (item: Item) => number[]): Item[][] {
  const sets = new DisjointSets(items.length);
  const owners = new Map<number, number>();
  for (const [index, item] of items.entries())
    for (const vertex of verticesOf(item)) {
      sets.join(owners.get(vertex) ?? index, index);
      owners.set(vertex, index);
    }
  const groups = new Map<number, Item[]>();
  for (const [index, item] of items.entries()) {
    const root = sets.rootOf(index);
    if (root === index) groups.set(root, []);
    groups.get(root)?.push(item);
  }
  return [...groups.values()];
}
