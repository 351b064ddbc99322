import { boxMesh } from '../../engine/index.ts';
import type { Trial } from './trial.ts';

/** A slender beam of 1 GPa, held level by one end and let go. It bends far more easily than it stretches. */
export function stiffBeam(): Trial {
  const mesh = boxMesh({ size: [3, 0.05, 0.05], cells: [120, 2, 2] });
  const material = { youngsModulus: 1e9, poissonRatio: 0.3, density: 1000 };
  const pinned = { box: { min: [-2, -1, -1], max: [-1.499, 1, 1] } };
  return { scene: { world: {}, entities: [{ name: 'beam', deformableBody: { mesh, material, pinned } }] } };
}
