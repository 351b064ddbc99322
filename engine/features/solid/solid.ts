import { type Body, partOf } from '../../bodies/body.ts';
import type { Elements } from '../../bodies/rest-shape.ts';
import { createNodes, createSurface, type SoftLayout } from '../../bodies/soft-body.ts';
import type { Run } from '../../bodies/topology-patch.ts';
import type { PlainMaterial } from '../../materials/models.ts';
import { createMembrane, type MembraneSettings } from '../membrane/membrane.ts';
import { runsToSum } from './patching.ts';
import { densityAt, isTissue, type Tissue } from './tissue/tissue.ts';

export interface Solid extends Elements {
  material: PlainMaterial | Tissue;
  damping: number;
  /** If it expects topology patches: how many tetrahedra its tables have rows for. */
  room?: number;
}

export const solidOf = partOf<Solid>('solid');

/**
 * A solid at rest, with an optional membrane on its boundary. `masses` are the solid's lumped masses in the engine's
 * order, if they are already known.
 */
export function createSolidBody(
  layout: SoftLayout,
  settings: Omit<Solid, keyof Elements>,
  capsule?: MembraneSettings,
  masses?: Float64Array,
): Body {
  const { shape } = layout;
  const solid: Solid = { ...(shape.elements as Elements), ...settings };
  const lumped = masses?.slice() ?? new Float64Array(shape.ordering.order.length);
  if (!masses) for (const run of runsToSum(solid)) lumpMass(solid, run, densityAt(solid.material, run.first), lumped);
  const membrane = capsule && createMembrane(shape.sheet, capsule, lumped);
  return {
    nodes: createNodes(layout, lumped),
    parts: { solid, membrane },
    surface: createSurface(layout, (capsule?.thickness ?? 0) / 2),
    settlingTime: isTissue(solid.material) ? solid.material.settlingTime : undefined,
    expectsPatches: solid.room !== undefined,
  };
}

function lumpMass(
  { corners, volumes, massShares }: Elements,
  { first, end }: Run,
  density: number,
  lumped: Float64Array,
): void {
  for (let at = 4 * first; at < 4 * end; at++)
    lumped[corners[at]] += density * volumes[at >> 2] * (massShares ? massShares[at] : 1 / 4);
}
