import { vec3d } from 'wgpu-matrix';
import type { Sheet } from '../../bodies/rest-shape.ts';
import { doubledArea } from '../../mesh/sheet-topology.ts';
import { following } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';

export interface Neighbourhood {
  node: number;
  /** The nodes one edge away, and those across the far edges of the node's triangles. */
  ring: number[];
  flaps: number[];
  normal: Vector3;
  /** A third of the area of its triangles. */
  area: number;
}

/**
 * An element that cuts have left with less material is as stiff as if it had this share, though no heavier. Else its far
 * nodes, which next to nothing holds, would fling its surface about.
 */
export const LEAST_STIFF_SHARE = 0.05;

/** How much of a triangle is material. */
export function filledShare(fill: Sheet['fill'], triangle: number): number {
  return fill ? fill[3 * triangle] + fill[3 * triangle + 1] + fill[3 * triangle + 2] : 1;
}

/** For each node that has a triangle, unless it is `isLeftOut`. */
export function neighbourhoodsOf({ positions, triangles, fill }: Sheet, isLeftOut?: Uint8Array): Neighbourhood[] {
  const fans = Array.from({ length: positions.length / 3 }, (): number[][] => []);
  const shares = fans.map((): number[] => []);
  for (let at = 0; at < triangles.length; at++) {
    fans[triangles[at]].push([triangles[following(at)], triangles[following(following(at))]]);
    if (fill) shares[triangles[at]].push(3 * fill[at]);
  }
  return fans.flatMap((fan, node) => {
    if (fan.length === 0 || isLeftOut?.[node]) return [];
    const normal: Vector3 = [0, 0, 0];
    let area = 0;
    for (const [index, side] of fan.entries()) {
      const doubled = doubledArea(positions, [node, ...side]);
      // On a one-sided sheet the winding has to flip somewhere.
      const isFlipped = vec3d.dot(normal, doubled) < -0.99 * vec3d.length(normal) * vec3d.length(doubled);
      vec3d.addScaled(normal, doubled, isFlipped ? -1 : 1, normal);
      area += ((shares[node][index] ?? 1) * vec3d.length(doubled)) / 6;
    }
    const flaps = fan.flatMap(([a, b]) => fans[a].filter((side) => side.includes(b)).flat());
    return { node, ring: [...new Set(fan.flat())], flaps, normal, area };
  });
}
