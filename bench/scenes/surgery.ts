// Tools at work on a liver, at a headset's rate and without gravity.

import { latticeMesh, type SceneEntity, type Vector3 } from '../../engine/index.ts';
import { perAxis } from '../../engine/mesh/vectors.ts';
import { LIVER } from '../../examples/assets/anatomy.ts';
import { ramp } from '../../examples/assets/props.ts';
import type { Script } from '../../examples/exhibit.ts';
import laparoscopy from '../../examples/gallery/laparoscopy.ts';
import { namesIn, sceneOf, scriptOf } from '../../examples/staging.ts';
import type { Trial } from './trial.ts';

const THEATRE = { timeStep: 1 / 90, gravity: [0, 0, 0] };
/** In metres: the probe's radius, how far above the liver it starts, how deep it presses, and how far it slides. */
const [RADIUS, CLEARANCE, DEPTH, SLIDE] = [0.008, 0.003, 0.008, 0.02];
/** The probe presses until the first of these seconds, and then slides until the second. */
const [PRESSED, SLID] = [0.4, 1];
/** A steady hand's tremor, in metres, and in hertz along each axis. It keeps any step from being like the last. */
const TREMOR = { amplitude: 0.0002, frequencies: [8, 9.5, 11] };

/** A fine liver, of which only the left lobe is free. */
export function palpation(): Trial {
  return probing(24, [0.03, 1, 1], [0.055, 0]);
}

/** A coarser one that is held only underneath, so that nearly all of it moves. */
export function organ(): Trial {
  return probing(20, [1, -0.05, 1], [-0.075, 0]);
}

/** The playground's laparoscopy, in which forceps grasp the gallbladder and peel it from the liver. */
export function retraction(): Trial {
  const setup = { ...laparoscopy.build('small'), world: THEATRE };
  let script: Script | undefined;
  return {
    scene: sceneOf(setup),
    steer(world, step) {
      // A script belongs to one world, and a trial is run in several.
      if (step === 0) script = scriptOf(setup, world);
      script?.steer((step + 1) * world.timeStep, {});
    },
    toolForce: () => script?.force?.() ?? 0,
  };
}

/** The nodes that are below `pinnedUpTo` on every axis are pinned. The probe comes down at `x` and `z`. */
function probing(resolution: number, pinnedUpTo: Vector3, [x, z]: [number, number]): Trial {
  const tipAt = (seconds: number): Vector3 => {
    const along = x + SLIDE * ramp(seconds, PRESSED, SLID);
    const height = topOfLiver(along, z) + RADIUS + CLEARANCE - (CLEARANCE + DEPTH) * ramp(seconds, 0, PRESSED);
    const { amplitude, frequencies } = TREMOR;
    return perAxis(
      (axis) => [along, height, z][axis] + amplitude * Math.sin(2 * Math.PI * frequencies[axis] * seconds),
    );
  };
  const pinned = { box: { min: [-1, -1, -1], max: pinnedUpTo } };
  const entities: SceneEntity[] = [
    { name: 'liver', deformableBody: { mesh: latticeMesh(LIVER, { resolution }), material: 'liver', pinned } },
    {
      name: 'probe',
      transform: { position: tipAt(0) },
      collider: { shape: { type: 'sphere', radius: RADIUS }, motion: 'driven', friction: 0.1 },
    },
  ];
  return {
    scene: { world: THEATRE, entities },
    steer: (world, step) => world.setTarget(namesIn(world)('probe'), { position: tipAt((step + 1) * world.timeStep) }),
    toolForce: (world) => Math.hypot(...world.state(namesIn(world)('probe')).contactForce),
  };
}

/** At rest. Each move down is by the distance that is left, so a few arrive. */
function topOfLiver(x: number, z: number): number {
  let y = LIVER.bounds.max[1];
  for (let move = 0; move < 8; move++) y -= LIVER.distance(x, y, z);
  return y;
}
