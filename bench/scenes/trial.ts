import { loadScene, type Scene, type World } from '../../engine/index.ts';

/** A scene, and what is done to it. */
export interface Trial {
  scene: Scene;
  /** Steps that Palpate takes before the clock starts. */
  settlingSteps?: number;
  /** Called before each timed step, which are counted from 0. */
  steer?(world: World, step: number): void;
  /** In newtons, if it has a tool. */
  toolForce?(world: World): number;
}

export const FLOOR = { name: 'floor', collider: { shape: { type: 'plane' } } } as const;

/** That of the cubes in `pile.json`. */
export const JELLY = { youngsModulus: 5e4, poissonRatio: 0.4, density: 1000 };

/** One of `examples/scenes`. */
export async function example(name: string): Promise<Trial> {
  return { scene: await loadScene(new URL(`../../examples/scenes/${name}.json`, import.meta.url)) };
}
