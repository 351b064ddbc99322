import { expect, test } from 'vitest';
import { BACKENDS, errorOf, openWorld, WEIGHTLESS } from '../support/worlds.ts';

const GAP = 0.002;

/** Its tip is at the origin, and its base at `height`. */
function pyramid(sides, height, phase) {
  const angles = Array.from({ length: sides }, (_, side) => phase + (2 * Math.PI * side * Math.sign(height)) / sides);
  const rim = angles.flatMap((angle) => [0.03 * Math.cos(angle), height, 0.03 * Math.sin(angle)]);
  const triangles = angles.flatMap((_, side) => {
    const [own, next] = [2 + side, 2 + ((side + 1) % sides)];
    return [0, own, next, 1, next, own];
  });
  return { type: 'mesh', mesh: { positions: [0, 0, 0, 0, height, 0, ...rim], triangles } };
}

test.each(BACKENDS)('on %s, two tips make one row, with the stiffness of all their pairs', async (backend) => {
  const stiffnessOf = async (sides) => {
    const world = await openWorld(backend, WEIGHTLESS);
    world.spawn({ collider: { shape: pyramid(sides, -0.1, 0.3) } });
    const collider = { shape: pyramid(sides, 0.1, 0), motion: 'driven', mass: 1, contactGap: GAP };
    const upper = world.spawn({ transform: { position: [0, 0.5 * GAP, 0] }, collider });
    await world.step();
    expect(world.stats.contacts).toBe(1);
    const clearance = world.state(upper).position[1];
    return ((await world.energy()).contact * 2 * clearance) / (GAP - clearance) ** 3;
  };
  // Each tip meets the other's triangles, and each edge the other's edges.
  const pairs = (sides) => 2 * sides + sides ** 2;
  expect(errorOf((await stiffnessOf(5)) / (await stiffnessOf(3)), pairs(5) / pairs(3))).toBeLessThan(0.01);
});
