import type { Shell } from '../topology.ts';
import type { Cells } from './cells.ts';
import { clipSurface } from './clip.ts';
import { type Element, fractionOf } from './elements.ts';
import { windingNumbers } from './winding.ts';

/** Less of an element than this is rounding, or a surface that only touches it. */
const LEAST_SHARE = 1e-4;

/** The share of each element's material that is in the region. The surface faces outwards, and may cross itself. */
export function sharesWithin(cells: Cells, elements: readonly Element[], region: Shell): Float64Array {
  const local = cells.enter(region);
  const windings = windingNumbers(cells.grid, local);
  const fills = new Map<number, number[]>();
  for (const { tetrahedron, fill } of clipSurface(cells, local))
    fills.set(tetrahedron, fills.get(tetrahedron)?.map((part, k) => part + fill[k]) ?? fill);

  const shares = new Float64Array(elements.length);
  for (let first = 0, end = 0; first < elements.length; first = end) {
    const { tetrahedron } = elements[first];
    const copies: number[] = [];
    while (elements[end]?.tetrahedron === tetrahedron) copies.push(end++);
    const whole = windings[cells.cornersOf(tetrahedron)[3]] / 4;
    const fill = (fills.get(tetrahedron) ?? [0, 0, 0, 0]).map((part) => part + whole);
    let left = fractionOf({ fill });
    // Where parts share a tetrahedron, the region's volume goes first to the one whose centre is nearest its own.
    const distanceOf = (index: number): number =>
      Math.hypot(...fill.map((part, k) => part / left - elements[index].fill[k] / fractionOf(elements[index])));
    if (left > 0)
      for (const index of copies.sort((a, b) => distanceOf(a) - distanceOf(b))) {
        shares[index] = Math.min(1, left / fractionOf(elements[index]));
        left -= shares[index] * fractionOf(elements[index]);
      }
  }
  return shares;
}

/** The elements that are most within a region, until they have its volume. So one smaller than a cell still gets one. */
export function chooseElements(elements: readonly Element[], shares: Float64Array, isTaken?: Uint8Array): number[] {
  let wanted = elements.reduce((sum, element, index) => sum + shares[index] * fractionOf(element), 0);
  const candidates = [...shares.keys()].filter((index) => shares[index] > LEAST_SHARE && !isTaken?.[index]);
  const chosen: number[] = [];
  for (const index of candidates.sort((a, b) => shares[b] - shares[a])) {
    const fraction = fractionOf(elements[index]);
    if (chosen.length > 0 && wanted < fraction / 2 && shares[index] < 1) break;
    chosen.push(index);
    wanted -= fraction;
  }
  return chosen.sort((a, b) => a - b);
}

/** Gives every element to exactly one region. The smallest choose first, since they have the most to lose. */
export function divideElements(cells: Cells, elements: readonly Element[], regions: readonly Shell[]): number[][] {
  const claims = regions.map((region) => {
    const shares = sharesWithin(cells, elements, region);
    return { shares, size: shares.reduce((sum, share) => sum + share), chosen: [] as number[] };
  });
  const bySize = claims.toSorted((a, b) => a.size - b.size);
  const isTaken = new Uint8Array(elements.length);
  for (const claim of bySize) {
    claim.chosen = chooseElements(elements, claim.shares, isTaken);
    for (const index of claim.chosen) isTaken[index] = 1;
  }
  for (let index = 0; index < elements.length; index++)
    if (!isTaken[index])
      bySize.reduce((best, claim) => (claim.shares[index] >= best.shares[index] ? claim : best)).chosen.push(index);
  return claims.map(({ chosen }) => chosen.sort((a, b) => a - b));
}
