import { describe, expect, test } from 'vitest';
import { InputError, OverlapError, strandMesh } from '../../engine/index.ts';
import { compare, compareWorst } from '../support/comparisons.ts';
import { chunks, cross, dot, norm, subtract, sum } from '../support/geometry.ts';
import {
  addCube,
  addFloor,
  ball,
  capsule,
  errorOf,
  G,
  H,
  openWorld,
  run,
  STRICT,
  WEIGHTLESS,
} from '../support/worlds.ts';
import { leastDistance, line, nodesOf, overhandKnot, STEEL, writheOf } from './support.ts';

const lengthOf = (nodes) => nodes.slice(1).reduce((sum, node, at) => sum + norm(subtract(node, nodes[at])), 0);

describe('against closed forms', () => {
  test('a hanging strand stretches by rho g L^2 / 2E, and stores the energy of that', async () => {
    const world = await openWorld('cpu');
    const mesh = strandMesh({ length: 1 });
    const strand = world.spawn({ strand: { mesh, material: { youngsModulus: 1e6 }, pinned: [0] } });
    await run(world, 60);
    const measured = -(await nodesOf(world, strand)).at(-1)[1] - 1;
    compare('Hanging strand: stretch', {
      source: 'rho g L^2 / 2E',
      reference: (1000 * G) / 2e6,
      measured,
      unit: 'm',
      tolerance: 0.002,
    });
    const stored = (Math.PI * 1e-6 * (1000 * G) ** 2) / 6e6;
    expect(errorOf((await world.energy(strand)).elastic, stored)).toBeLessThan(0.005);
  });

  test.each([
    ['pncg', 'implicit-euler'],
    ['pncg', 'generalized-alpha'],
    ['projective', 'implicit-euler'],
  ])('a steel cantilever sags by w L^4 / 8EI, under %s and %s', async (solver, integrator) => {
    const world = await openWorld('cpu', { solver, integrator });
    const mesh = line([-0.005, 0, 0], [0.3, 0, 0], 61);
    // Two pins clamp it halfway between them.
    const strand = world.spawn({ strand: { mesh, radius: 5e-4, material: STEEL, damping: 0.02, pinned: [0, 1] } });
    await run(world, 60);
    const sag = (STEEL.density * G * 0.3025 ** 4) / (2 * STEEL.youngsModulus * 5e-4 ** 2);
    const measured = -(await nodesOf(world, strand)).at(-1)[1];
    compare(`Steel wire as a cantilever, ${solver} and ${integrator}: sag`, {
      source: 'w L^4 / 8EI',
      reference: sag,
      measured,
      unit: 'm',
      tolerance: 0.005,
    });
  });

  test('a limp rope hangs in a catenary', async () => {
    const world = await openWorld('cpu');
    const half = (side) => chunks(line([0.3 * side, 0, 0], [0, -0.4, 0], 20).positions, 3);
    const positions = [...half(-1), ...half(1).reverse().slice(1)].flat();
    const rope = world.spawn({ strand: { mesh: { positions }, bending: 0, pinned: [0, 40] } });
    await run(world, 400);
    // Half of its length is a sinh(0.3 / a).
    let a = 0.2;
    for (let round = 0; round < 200; round++) a = 0.3 / Math.asinh(0.5 / a);
    const heights = (await nodesOf(world, rope)).map(([x, y]) => ({
      source: 'Catenary',
      reference: a * (Math.cosh(x / a) - Math.cosh(0.3 / a)),
      measured: y,
      unit: 'm',
      within: 0.001,
    }));
    compareWorst('Limp rope between two pins: height', heights);
  });

  test.each([0.15, 0.4])('a rope that slips over a post pulls by exp(mu pi), at mu = %f', async (friction) => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const rotation = [Math.SQRT1_2, 0, 0, Math.SQRT1_2];
    const post = world.spawn({ transform: { rotation }, collider: { shape: capsule(0.05, 0.2), friction } });
    const arc = Array.from({ length: 13 }, (_, at) => [
      -Math.cos((at * Math.PI) / 12),
      Math.sin((at * Math.PI) / 12),
      0,
    ]);
    const through = [[-1, -2, 0], ...arc, [1, -2, 0]].map((point) => point.map((value) => 0.0525 * value));
    const mesh = strandMesh({ through, segments: 60 });
    const rope = world.spawn({
      strand: { mesh, radius: 0.002, bending: 0, friction, material: { youngsModulus: 1e9 } },
    });
    // The slack end's target is out of reach, and so pulls with just `maxForce`.
    world.setTargets(rope, { nodes: [0], positions: [-0.0525, -10, 0], maxForce: 1 });
    const hand = world.spawn({
      transform: { position: [0.0525, -0.13, 0] },
      collider: { shape: ball(0.01), motion: 'driven', mass: 0.05 },
    });
    world.spawn({ attachment: { body: rope, nodes: [60], to: hand } });
    let load = 0;
    await run(world, 90, (step) => {
      world.setTarget(hand, { position: [0.0525, -0.13 - 5e-4 * step, 0] });
      if (step > 40) load -= world.state(post).contactForce[1] / 50;
    });
    compare(`Rope over a post at a friction of ${friction}: pull`, {
      source: 'Capstan equation',
      reference: Math.exp(friction * Math.PI),
      measured: load - 1,
      unit: 'N',
      tolerance: 0.01,
    });
  });

  test('a suture swings for a second in few iterations, and keeps its length', async () => {
    const world = await openWorld('cpu');
    const mesh = line([0, 0, 0], [0.12, 0, 0.16], 200);
    const thread = world.spawn({
      strand: { mesh, radius: 2e-4, material: { youngsModulus: 2e9 }, bending: 0.05, pinned: [0] },
    });
    let lowest = 0;
    await run(world, 60, async () => {
      expect(world.stats.iterations).toBeLessThan(30);
      const nodes = await nodesOf(world, thread);
      expect(errorOf(lengthOf(nodes), 0.2)).toBeLessThan(1e-4);
      lowest = Math.min(lowest, nodes[200][1]);
    });
    expect(lowest).toBeLessThan(-0.195);
  });

  test('a steel pin that tumbles in long steps keeps its length', async () => {
    const world = await openWorld('cpu', { timeStep: 0.05 });
    const mesh = line([0, 0, 0], [0.06, 0.03, -0.07], 5);
    const pin = world.spawn({ strand: { mesh, material: STEEL, angularVelocity: [3, 10, 0] } });
    await run(world, 10, async () => {
      expect(world.stats.iterations).toBeLessThan(60);
      expect(errorOf(lengthOf(await nodesOf(world, pin)), Math.hypot(0.06, 0.03, 0.07))).toBeLessThan(1e-5);
    });
  });

  async function drivePin(force, from, to) {
    const world = await openWorld('cpu', WEIGHTLESS);
    addCube(world, [0, -0.05, 0], { material: { youngsModulus: 2e4 } });
    const mesh = line(from, to, 4);
    const pin = world.spawn({ strand: { mesh, material: STEEL, force: [0, -force, 0], damping: 0.1 } });
    await run(world, 2);
    return { strain: errorOf(lengthOf(await nodesOf(world, pin)), 0.027), held: world.state(pin).contactForce[1] };
  }

  test('a short steel pin that is driven into a solid is held up by it', async () => {
    const { strain, held } = await drivePin(0.1, [0, 0.003, 0], [0, 0.03, 0]);
    expect(strain).toBeLessThan(1e-3);
    expect(held).toBeGreaterThan(0.05);
  });

  // It lies flat. On its point it would be unstable under such a force, and topple or not by chance.
  test.each([1, 1.04, 1.08])('so is one whose force of %d N would carry it 0.4 m in a step', async (force) => {
    const { strain, held } = await drivePin(force, [-0.0135, 0.003, 0], [0.0135, 0.003, 0]);
    expect(strain).toBeLessThan(1e-3);
    expect(errorOf(held, force)).toBeLessThan(0.05);
  });

  test('damping calms a vibration, and slows no fall or spin', async () => {
    const energyAfter = async (damping, strand) => {
      const world = await openWorld('cpu', { ...WEIGHTLESS, timeStep: H / 8 });
      world.spawn({ strand: { radius: 0.004, damping, ...strand } });
      await run(world, 60);
      const { kinetic, elastic } = await world.energy();
      return kinetic + elastic;
    };
    const bowed = {
      mesh: strandMesh({
        through: [
          [0, 0, 0],
          [0.2, 0.03, 0],
          [0.4, 0, 0],
        ],
      }),
    };
    expect(await energyAfter(0.02, bowed)).toBeLessThan(0.2 * (await energyAfter(0, bowed)));
    const thrown = { mesh: strandMesh(), velocity: [1, 0, 0], angularVelocity: [0, 0, 5] };
    expect(errorOf(await energyAfter(0.02, thrown), await energyAfter(0, thrown))).toBeLessThan(1e-3);
  });
});

describe('in contact', () => {
  test.each([
    ['a plane', { collider: { shape: { type: 'plane' } } }, 0],
    ['a box', { collider: { shape: { type: 'box', size: [0.05, 0.02, 0.05] } } }, 0.01],
    ['a sphere', { collider: { shape: ball(0.02) } }, 0.02],
    [
      'a strand across it',
      { strand: { mesh: line([0, 0, -0.1], [0, 0, 0.1], 1), radius: 0.003, pinned: [0, 1] } },
      0.003,
    ],
    [
      'a strand along it',
      { strand: { mesh: line([-0.1, 0, 0], [0.1, 0, 0], 3), radius: 0.003, pinned: [0, 1, 2, 3] } },
      0.003,
    ],
  ])('it comes to rest a radius above %s, which bears its weight', async (_, support, top) => {
    const world = await openWorld('cpu');
    world.spawn(support);
    const mesh = line([-0.03, 0.03, 0], [0.03, 0.03, 0], 5);
    const strand = world.spawn({ strand: { mesh, radius: 0.002, material: { youngsModulus: 1e9 } } });
    await run(world, 30);
    const { centerOfMass, contactForce, mass } = await world.read(strand);
    // The gap is half of the radius.
    expect(centerOfMass[1] - top).toBeGreaterThan(0.002);
    expect(centerOfMass[1] - top).toBeLessThan(0.003);
    expect(errorOf(contactForce[1], mass * G)).toBeLessThan(0.02);
  });

  /** Pulls the ends of an overhand knot apart with 1 N, by `speed` in each step. */
  async function tighten(friction, speed) {
    const world = await openWorld('cpu', WEIGHTLESS);
    const mesh = overhandKnot(0.002, 90);
    const material = { youngsModulus: 5e8 };
    const thread = world.spawn({ strand: { mesh, radius: 3e-4, material, bending: 0.02, friction } });
    const ends = [...mesh.positions.slice(0, 3), ...mesh.positions.slice(-3)];
    for (let way = speed; way < 0.03 + 5 * speed; way += speed) {
      const positions = ends.map((value, at) => value + [way, 0, 0, -way, 0, 0][at]);
      world.setTargets(thread, { nodes: [0, 90], positions, maxForce: 1 });
      await world.step();
      const nodes = await nodesOf(world, thread);
      expect(leastDistance(nodes, 4)).toBeGreaterThan(6e-4);
      // Passing through itself would change this by 2.
      expect(Math.abs(writheOf(nodes))).toBeGreaterThan(2.5);
    }
    return { world, thread };
  }

  /** The length of thread from where it first touches itself to where it last does. */
  function knotLength(nodes) {
    const touches = (node, at) =>
      nodes.some((other, to) => Math.abs(to - at) > 3 && norm(subtract(node, other)) < 1e-3);
    return lengthOf(nodes.slice(nodes.findIndex(touches), nodes.findLastIndex(touches) + 1));
  }

  test('a knot that is let go holds by friction, and without comes undone', async () => {
    const release = async (friction) => {
      const { world, thread } = await tighten(0.8, 1e-3);
      const tight = knotLength(await nodesOf(world, thread));
      // While it is loose, a smooth knot may slip over an end, so both are tied rough.
      world.set(thread, { strand: { friction } });
      world.setTargets(thread);
      await run(world, 60);
      return { tight, nodes: await nodesOf(world, thread) };
    };
    const [rough, smooth] = [await release(0.8), await release(0)];
    expect(rough.tight).toBeLessThan(0.015);
    expect(knotLength(rough.nodes)).toBeLessThan(1.5 * rough.tight);
    expect(Math.abs(writheOf(rough.nodes))).toBeGreaterThan(2.5);
    expect(Math.abs(writheOf(smooth.nodes))).toBeLessThan(0.5);
  });

  test('a knot that is jerked tight does not pull through', async () => {
    const { world, thread } = await tighten(0.3, 0.02);
    expect(knotLength(await nodesOf(world, thread))).toBeLessThan(0.015);
  });
});

describe('as a body', () => {
  const across = (height) => ({ strand: { mesh: line([-0.1, height, 0], [0.1, height, 0], 8), radius: 0.002 } });

  test.each([
    ['a plane', (world) => addFloor(world), 0],
    ['a solid', (world) => addCube(world, [0, 0, 0]), 0.05],
    ['a sphere', (world) => world.spawn({ collider: { shape: ball(0.02) } }), 0.02],
    ['a strand', (world) => world.spawn({ strand: { mesh: line([0, 0, -0.1], [0, 0, 0.1], 5) } }), 0.001],
  ])('its radius counts in an overlap with %s', async (_, addOther, top) => {
    const world = await openWorld('cpu', STRICT);
    addOther(world);
    expect(() => world.spawn(across(top + 0.0019))).toThrow(OverlapError);
    world.spawn(across(top + 0.0021));
  });

  test('it is moved out of a solid, unless it is pinned in there', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const outcomes = [];
    world.on('overlap', ({ outcome }) => outcomes.push(outcome));
    world.spawn({ collider: { shape: { type: 'box', size: 0.1 } } });
    const free = world.spawn(across(0.04));
    world.spawn({ strand: { mesh: line([0, 0, 0], [0, -0.2, 0], 8), pinned: [0] } });
    await run(world, 2);
    expect(outcomes).toEqual(['separated', 'held']);
    expect(world.state(free).centerOfMass[1]).toBeGreaterThan(0.052);
    expect(norm(world.state(free).velocity)).toBeLessThan(0.01);
  });

  test('bad input is refused by name', async () => {
    const world = await openWorld('cpu');
    const spawn = (strand, rest) => () => world.spawn({ strand: { mesh: strandMesh(), ...strand }, ...rest });
    expect(spawn({ mesh: { positions: [0, 0, 0] } })).toThrow(/at least two nodes/);
    expect(spawn({ mesh: { positions: [0, 0, 0, 1, 0, 0, 1, 0, 0] } })).toThrow(/nodes 1 and 2 in one place/);
    expect(spawn({ radius: 0 })).toThrow(/strand.radius/);
    expect(spawn({ material: { poissonRatio: 0.3 } })).toThrow(InputError);
    expect(spawn({}, { collider: { shape: ball(1) } })).toThrow(/another body/);
    const crossed = [0, 0, 0, 0.1, 0, 0, 0.1, 0.1, 0, 0.05, 0.1, 0, 0.05, -0.1, 0.001];
    expect(spawn({ mesh: { positions: crossed } })).toThrow(OverlapError);
    expect(() => strandMesh({ through: [[0, 0, 0]] })).toThrow(/at least two points/);
  });

  test('rays hit its skin, and it is drawn as a closed tube that faces outwards', async () => {
    const world = await openWorld('cpu');
    const strand = world.spawn(across(0));
    expect(world.raycast([0.03, 1, 0.001], [0, -1, 0]).point[1]).toBeCloseTo(Math.sqrt(3) * 0.001, 9);
    expect(world.raycast([0.03, 1, 0.003], [0, -1, 0])).toBeUndefined();
    const { positions, triangles } = (await world.read(strand, { fields: ['display'] })).display;
    const corners = chunks(triangles, 3).map((triangle) =>
      triangle.map((at) => [...positions.slice(3 * at, 3 * at + 3)]),
    );
    const volume = sum(corners.map(([a, b, c]) => dot(a, cross(b, c)) / 6));
    // Ten sides hold 93.5% of a circle.
    expect(errorOf(volume, 0.935 * Math.PI * 0.002 ** 2 * (0.2 + 0.002))).toBeLessThan(0.005);
  });

  test('a change keeps its place, and a snapshot its course', async () => {
    const world = await openWorld('cpu');
    addFloor(world);
    const strand = world.spawn({ strand: { ...across(0.1).strand, pinned: [0] } });
    await run(world, 5);
    const before = await nodesOf(world, strand);
    world.set(strand, { strand: { bending: 0.1, material: { density: 2000 } } });
    expect(await nodesOf(world, strand)).toEqual(before);
    const snapshot = await world.snapshot();
    await run(world, 15);
    const other = await openWorld('cpu');
    const [, copy] = await other.restore(snapshot);
    await run(other, 15);
    expect(await nodesOf(other, copy)).toEqual(await nodesOf(world, strand));
  });
});
