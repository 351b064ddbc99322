import { boxMesh, type Entity, type Mesh, type SceneEntity } from '../../engine/index.ts';
import { FLOOR, JELLY, type Trial } from './trial.ts';

/** Of 750 tetrahedra. */
export const CUBE = boxMesh({ size: 0.1, cells: 5 });
const STEPS_BETWEEN_TOSSES = 30;

/** A cube that starts just above the floor. */
export function cubeAt(x: number, z: number, mesh: Mesh = CUBE): Pick<SceneEntity, 'transform' | 'deformableBody'> {
  return { transform: { position: [x, 0.053, z] }, deformableBody: { mesh, material: JELLY } };
}

/** Cubes at rest on a floor, apart from each other, where x and z are positive. */
export function resting(count: number): Trial {
  const cubes = Array.from({ length: count }, (_, index) => cubeAt(0.2 * (index % 10), 0.2 * Math.floor(index / 10)));
  return { scene: { world: {}, entities: [FLOOR, ...cubes] }, settlingSteps: 90 };
}

/** One more cube beside those, which is tossed with a spin every half second. */
export function oneMoving(restingCount: number): Trial {
  const trial = resting(restingCount);
  trial.scene.entities.push({ name: 'mover', ...cubeAt(-1, 0) });
  trial.steer = (world, step) => {
    if (step % STEPS_BETWEEN_TOSSES === 0) world.setVelocity(world.find('mover') as Entity, [-0.3, 1.5, 0], [0, 0, 6]);
  };
  return trial;
}
