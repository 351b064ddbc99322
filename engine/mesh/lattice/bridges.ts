import { DisjointSets } from '../disjoint-sets.ts';
import { tetrahedronNeighbours } from '../topology.ts';
import { type Element, fractionOf } from './elements.ts';

/**
 * The shavings without which some of the other elements would be a flap: a group that shares no face with the rest of
 * its piece, and swings freely about a node or an edge. Each flap gets the stiffest chain of shavings that joins it.
 * An element weighs at least `leastFill`.
 */
export function findBridges(
  elements: readonly Element[],
  isShaving: (element: Element) => boolean,
  leastFill: number,
): Set<Element> {
  // Compliances add up along a chain, and an element's stiffness is in proportion to its fill.
  const compliances = elements.map((element) =>
    isShaving(element) ? 1 / Math.max(fractionOf(element), leastFill) : 0,
  );
  const groups = new DisjointSets(elements.length);
  const faces: [number, number][] = [];
  for (const [face, other] of tetrahedronNeighbours(elements.flatMap(({ nodes }) => nodes)).entries()) {
    const own = face >> 2;
    if (other < 0 || other >= own) continue;
    if (compliances[own] + compliances[other] === 0) groups.join(own, other);
    else faces.push([own, other]);
  }

  // Each shaving's stiffest chain to an element that stays, by Bellman and Ford's relaxation.
  const totals = compliances.map((compliance): number => (compliance === 0 ? 0 : Infinity));
  const next = new Int32Array(elements.length).fill(-1);
  const relax = (from: number, to: number): boolean => {
    if (totals[to] + compliances[from] >= totals[from]) return false;
    totals[from] = totals[to] + compliances[from];
    next[from] = to;
    return true;
  };
  for (let isSettled = false; !isSettled; ) {
    isSettled = true;
    for (const [a, b] of faces) if (relax(a, b) || relax(b, a)) isSettled = false;
  }
  for (const [shaving, towards] of next.entries()) if (towards >= 0) groups.join(shaving, towards);

  // Two chains that meet at a face make a bridge. The stiffest are taken first, as in Kruskal's spanning tree.
  const meetings = faces.filter(([a, b]) => totals[a] < Infinity && groups.rootOf(a) !== groups.rootOf(b));
  const bridges = new Set<Element>();
  for (const [a, b] of meetings.sort(([a, b], [c, d]) => totals[a] + totals[b] - totals[c] - totals[d])) {
    if (groups.rootOf(a) === groups.rootOf(b)) continue;
    groups.join(a, b);
    for (const end of [a, b]) for (let at = end; next[at] >= 0; at = next[at]) bridges.add(elements[at]);
  }
  return bridges;
}
