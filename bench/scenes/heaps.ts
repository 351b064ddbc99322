// Bodies that fall on each other.

import { type SceneEntity, sphereMesh, type Vector3 } from '../../engine/index.ts';
import { CUBE } from './resting.ts';
import { FLOOR, JELLY, type Trial } from './trial.ts';

/** The golden angle, by which each body is set off in another direction, so that none lands squarely on the last. */
const TURN = 2.4;
/** Inside, in metres. */
const JAR = { width: 0.6, height: 1.2, depth: 0.35, wall: 0.1 };

/** Three cubes that all but keep their volume, in a staggered column. */
export function incompressible(): Trial {
  const material = { ...JELLY, poissonRatio: 0.499 };
  const cubes = [0.1, 0.23, 0.36].map(
    (height, index): SceneEntity => ({
      transform: { position: aside([0, height, 0], index, 0.015) },
      deformableBody: { mesh: CUBE, material },
    }),
  );
  return { scene: { world: {}, entities: [FLOOR, ...cubes] } };
}

/** 48 soft balls of three sizes, in six layers between four walls. */
export function jar(): Trial {
  const { width, height, depth, wall } = JAR;
  const wallAt = (x: number, z: number, size: Vector3): SceneEntity => ({
    transform: { position: [x, height / 2, z] },
    collider: { shape: { type: 'box', size } },
  });
  const walls = [-0.5, 0.5].flatMap((side) => [
    wallAt(side * (width + wall), 0, [wall, height, depth + 2 * wall]),
    wallAt(0, side * (depth + wall), [width + 2 * wall, height, wall]),
  ]);
  const meshes = [0.04, 0.05, 0.06].map((radius) => sphereMesh({ radius, cells: 3 }));
  const balls = grid([4, 6, 2], [width / 4, 0.135, depth / 2]).map(
    (place, index): SceneEntity => ({
      transform: { position: aside(place, index, 0.012) },
      deformableBody: { mesh: meshes[index % meshes.length], material: JELLY },
    }),
  );
  return { scene: { world: {}, entities: [FLOOR, ...walls, ...balls] } };
}

/** 150 rigid boxes in six loose layers. Every other layer lies over the gaps of the one below. */
export function crates(): Trial {
  const [pitch, rise] = [0.7, 0.8];
  const boxes = grid([5, 6, 5], [pitch, rise, pitch]).map(([x, y, z], index): SceneEntity => {
    const shift = (Math.floor(y / rise) % 2) * (pitch / 2);
    return {
      transform: { position: aside([x + shift, y, z + shift], index, 0.08) },
      collider: { shape: { type: 'box', size: 0.5 }, motion: 'dynamic', density: 200 },
    };
  });
  return { scene: { world: {}, entities: [FLOOR, ...boxes] } };
}

/** The centres of a block of cells that stands on the origin, from the lowest layer up. */
function grid([columns, layers, rows]: Vector3, [width, height, depth]: Vector3): Vector3[] {
  const centers: Vector3[] = [];
  for (let y = 0.5; y < layers; y++)
    for (let z = 0.5; z < rows; z++)
      for (let x = 0.5; x < columns; x++) centers.push([(x - columns / 2) * width, y * height, (z - rows / 2) * depth]);
  return centers;
}

function aside([x, y, z]: Vector3, index: number, distance: number): Vector3 {
  return [x + distance * Math.cos(TURN * index), y, z + distance * Math.sin(TURN * index)];
}
