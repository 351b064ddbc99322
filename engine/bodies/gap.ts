// The gap: the distance at which contact sets in. A wider one is easier to solve, and shows more.

import { vec3d } from 'wgpu-matrix';
import { constants } from '../compute/generated/layout.ts';
import { boundsOf } from '../mesh/topology.ts';
import type { Geometry, Surface } from './body.ts';
import { splitGeometry } from './shape.ts';
import { meanEdgeLength, type SurfaceMesh } from './surface.ts';

const EDGE_SHARE = 0.12;
/** A gap of this share of a body's size is hardly seen beside it. */
const SIZE_SHARE = 0.03;

/** A deformable body's follows its mesh, unless that is coarse. */
export function automaticGap({ positions, edges }: SurfaceMesh): number {
  return Math.min(EDGE_SHARE * meanEdgeLength(positions, edges), SIZE_SHARE * extentsOf(positions)[2]);
}

/** A collider's follows its narrowest part, by the middle extent, which is neither a rod's length nor a card's thickness. */
export function widestGapOf(geometry: Geometry): number | undefined {
  if (geometry.fill === 'behind') return undefined;
  const widths = splitGeometry(geometry).map(({ positions, thickness }) => extentsOf(positions)[1] + 2 * thickness);
  return SIZE_SHARE * widths.reduce((least, width) => Math.min(least, width));
}

/** As `gapBetween` in `kernels/bodies/surface.wgsl`, but for its allowance for rounding. */
export function gapBetween(a: Surface, b: Surface): number {
  const least = (key: 'gap' | 'naturalGap' | 'colliderGap' | 'widestGap'): number =>
    Math.min(a[key] ?? Infinity, b[key] ?? Infinity);
  const soft = least('gap');
  if (soft === Infinity) return least('colliderGap');
  return soft === least('naturalGap')
    ? Math.min(soft, Math.max(least('widestGap'), constants.NARROWEST_GAP * soft))
    : soft;
}

/** In ascending order. */
function extentsOf(positions: Float64Array): Float64Array {
  const { low, high } = boundsOf(positions);
  return vec3d.subtract(high, low).sort();
}
