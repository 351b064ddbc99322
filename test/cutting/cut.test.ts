import { describe, expect, test } from 'vitest';
import { requireBody } from '../../engine/facade/inspect.ts';
import { bendFamilies, bondAssociatedFamilies, stretchFamilies } from '../../engine/features/membrane/families.ts';
import { neighbourhoodsOf } from '../../engine/features/membrane/sheet.ts';
import {
  BackendError,
  boxMesh,
  hollowSphereMesh,
  InputError,
  latticeMesh,
  StaleError,
  sheetMesh,
  tubeMesh,
} from '../../engine/index.ts';
import { compare } from '../support/comparisons.ts';
import { chunks, nodesWhere, norm, subtract } from '../support/geometry.ts';
import { addFloor, countCrossings, G, H, openRig, openWorld, run, WEIGHTLESS } from '../support/worlds.ts';
import {
  above,
  acrossX,
  acrossY,
  acrossZ,
  addBlock,
  areaOf,
  blade,
  expectNear,
  expectSound,
  listen,
  masses,
  volumeOf,
} from './support.ts';

describe('a solid', () => {
  test.each([
    ['within cells', 0.011, 0.61],
    ['exactly through nodes', 0.025, 0.75],
    ['a trace from nodes', 0.025 + 1e-7, 0.75],
  ])('is parted %s, and each piece has the mass of its volume', async (_, x, share) => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const block = addBlock(world);
    expect((await world.cut(block, acrossX(x))).pieceCount).toBe(2);
    const { surface } = await expectSound(world, block, 1);
    expectNear(masses(world, block)[0], share, 2e-3);
    // The lips are a fiftieth of a cell apart, which is 0.5% of the block.
    expectNear(volumeOf(surface), 1e-3, 0.006);
    expectNear(areaOf(surface), 0.08, 0.005);
  });

  test('is lifted clear when a cut bares material that has been crushed into the floor', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const floor = addFloor(world);
    const mesh = boxMesh({ size: 0.1, cells: 2 });
    const [middle] = nodesWhere(mesh, (point) => norm(point) < 1e-6);
    const initialPositions = mesh.positions.map((value, at) => (at % 3 === 1 ? value + 0.055 : value));
    initialPositions[3 * middle + 1] = -0.03;
    const block = addBlock(world, { mesh, initialPositions, selfContact: false });
    const overlaps = listen(world, 'overlap');
    await world.cut(block, acrossX(0.005));
    await world.step();
    expect(overlaps).toMatchObject([{ other: floor, outcome: 'separated' }]);
    expect(world.state(block).bounds.min[1]).toBeGreaterThan(0);
  });

  test('has lips that neither spring open nor pass through each other', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const block = addBlock(world);
    await world.cut(block, blade([0.004, 0, 0], [0.3, 1, 0], [0.2, 0, 1]));
    const before = (await world.read(block)).positions;
    await run(world, 5);
    expect(norm(subtract([...(await world.read(block)).positions], [...before]))).toBeLessThan(1e-6);

    const [part] = await world.split(block);
    const towards = Math.sign(world.state(block).centerOfMass[0] - world.state(part).centerOfMass[0]);
    world.setVelocity(part, [towards, 0, 0]);
    await run(world, 5, async () => expect(await countCrossings(world, [block, part])).toBe(0));
    expect(towards * world.state(block).velocity[0]).toBeGreaterThan(0.2);
  });

  test.each([
    ['solid', { deformableBody: { mesh: boxMesh({ size: 0.1, cells: 3 }), material: { youngsModulus: 1e6 } } }],
    ['thick membrane', { membrane: { mesh: sheetMesh({ size: 0.1, cells: 5 }), thickness: 0.002 } }],
  ])('the pieces of a %s stay at rest when they are split, restored and cut again', async (_, description) => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const body = world.spawn(description);
    const expectRest = async () => {
      await run(world, 3, () => expect(world.stats.converged).toBe(true));
      const { kinetic, contact } = await world.energy();
      // That of a kilogram at a micrometre a second.
      expect(kinetic + contact).toBeLessThan(5e-13);
    };
    await world.cut(body, acrossX(0.004));
    await world.split(body);
    await expectRest();
    await world.restore(await world.snapshot());
    await expectRest();
    await world.cut(body, acrossZ(0.007));
    expect(await world.split(body)).toHaveLength(1);
    await expectRest();
  });

  test('pieces that are in each other when they are split pass on through', async () => {
    const world = await openWorld('cpu');
    const block = addBlock(world, { cells: 3, selfContact: false, pinned: above(0.049), gravityScale: -1 });
    await world.cut(block, acrossY(0.004));
    await run(world, 3);
    expect(await countCrossings(world, [block])).toBeGreaterThan(0);
    const [part] = await world.split(block);
    await run(world, 3);
    expectNear(world.state(part).velocity[1], 6 * G * H, 0.01);
  });

  test('rests on the floor by its new face with just its weight', async () => {
    const world = await openWorld('cpu');
    const block = addBlock(world, { cells: 2 });
    await world.cut(block, blade([0, -0.03, 0], [1, 0.1, 0], [0, 0.15, 1]));
    for (const part of await world.split(block)) world.remove(part);
    world.spawn({ transform: { position: [0, -0.046, 0] }, collider: { shape: { type: 'plane' } } });
    await run(world, 50);
    const { contactForce, mass } = await world.read(block);
    expectNear(contactForce[1], mass * G, 0.01);
  });

  test('drops no dust, but keeps its mass', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const block = addBlock(world);
    expect((await world.cut(block, blade([0.048, 0.048, 0.048], [1, -1, 0], [1, 0, -1]))).pieceCount).toBe(1);
    const { surface } = await expectSound(world, block, 1);
    expect(Math.max(...chunks(surface.positions, 3).map(([x, y, z]) => x + y + z))).toBeLessThan(0.1441);
  });

  test('is in eight after three cuts that cross', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const block = addBlock(world, { cells: 3 });
    for (const plane of [acrossX(0.01), acrossY(0.01), acrossZ(0.01)]) await world.cut(block, plane);
    await expectSound(world, block, 1);
    const expected = [0.216, 0.144, 0.144, 0.144, 0.096, 0.096, 0.096, 0.064];
    expect(masses(world, block)).toHaveLength(8);
    // What lay between earlier lips is shared out by what is left: up to 0.8% of a piece for each of two cuts.
    for (const [index, mass] of masses(world, block).entries()) expectNear(mass, expected[index], 0.016);
  });

  test('gives a round core to a punch', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const block = addBlock(world, { cells: 5 });
    await world.cut(block, tubeMesh({ radius: 0.03, length: 0.2, cells: 16 }));
    await expectSound(world, block, 1);
    // Chords of a cell's length fall short of the arc.
    expectNear(masses(world, block)[1], Math.PI * 0.03 ** 2 * 100, 0.04);
  });

  test('hangs together until a cut that advances a little at a time is through', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const block = addBlock(world);
    const pieces = [];
    for (let y = 0.0515; y > -0.06; y -= 0.003) {
      pieces.push([y, (await world.cut(block, blade([0.011, y - 0.0015, 0], [0, 0.0015, 0], [0, 0, 1]))).pieceCount]);
      await world.step();
    }
    expect(pieces.every(([y, count]) => count === (y - 0.003 > -0.049 ? 1 : 2))).toBe(true);
    expectNear(areaOf((await expectSound(world, block, 1)).surface), 0.08, 0.01);
    expectNear(masses(world, block)[0], 0.61, 0.005);
  });

  test('keeps its momentum, and says which node each new one copies', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const block = addBlock(world, { velocity: [1, 0, 0.5], angularVelocity: [0, 0, 6] });
    const events = listen(world);
    await run(world, 2);
    const [before, energy] = [await world.read(block), await world.energy(block)];
    const { changed, nodeParents } = await world.cut(block, acrossY(0.013));
    const after = await world.read(block);
    expect(changed).toBe(true);
    expect(norm(subtract(after.velocity, before.velocity))).toBeLessThan(1e-5);
    expect(norm(subtract(after.centerOfMass, before.centerOfMass))).toBeLessThan(1e-6);
    expectNear((await world.energy(block)).kinetic, energy.kinetic, 1e-5);
    for (const field of ['positions', 'velocities']) {
      const old = chunks(before[field], 3);
      expect(chunks(after[field], 3)).toEqual([...old, ...[...nodeParents].map((node) => old[node])]);
    }
    expect(events.map(({ entity, ...rest }) => [entity === block, rest])).toEqual([
      [true, { cause: 'cut', nodeParents, pieceCount: 2 }],
    ]);
  });

  test('bends like two separately meshed halves when it is cut lengthwise', async () => {
    // The halves are 2.5 cells thick, and so cannot have the bar's own cells.
    const sag = async (height, cells, cut) => {
      const world = await openWorld('cpu', { timeStep: 0.2, tolerance: 3e-4, maxIterations: 2000 });
      const mesh = boxMesh({ size: [0.16, height, 0.008], cells: [40, cells, 2] });
      const pinned = nodesWhere(mesh, ([x]) => x < -0.0799);
      const bar = world.spawn({
        deformableBody: { mesh, pinned, selfContact: false, material: { youngsModulus: 4e6, poissonRatio: 0 } },
      });
      if (cut) await world.cut(bar, acrossY(0));
      await run(world, 4);
      return -world.state(bar).centerOfMass[1];
    };
    const [whole, halves, cut] = [await sag(0.02, 5), await sag(0.01, 3), await sag(0.02, 5, true)];
    compare('Sag of a bar that is cut lengthwise', {
      source: 'A half that is meshed by itself',
      reference: halves,
      measured: cut,
      unit: 'm',
      tolerance: 0.1,
    });
    // Beam theory has 4, but linear tetrahedra stiffen the thinner bar more.
    expect(cut / whole).toBeGreaterThan(2.5);
  });
});

describe('a lattice', () => {
  test('is cut within its true shape, and keeps its mass', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const sphere = world.spawn({ deformableBody: { mesh: hollowSphereMesh({ cells: 16 }), resolution: 7 } });
    const before = await world.read(sphere);
    await world.cut(sphere, acrossY(0.02));
    const { surface } = await expectSound(world, sphere, before.mass);
    const cap = (Math.PI * 0.03 ** 2 * (3 * 0.05 - 0.03)) / 3;
    expectNear(masses(world, sphere)[1], 1000 * cap, 0.03);
    expectNear(volumeOf(surface), volumeOf(before.surface), 0.04);
    expect(Math.max(...chunks(surface.positions, 3).map(norm))).toBeLessThan(0.0505);
  });

  test('keeps apart two parts that share its cells', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const { positions, triangles } = boxMesh({ size: [0.048, 0.1, 0.04], cells: 1 });
    const beside = (x) => [...positions].map((value, at) => value + (at % 3 === 0 ? x : 0));
    const pair = {
      positions: [...beside(-0.026), ...beside(0.026)],
      triangles: [...triangles, ...triangles.map((vertex) => vertex + 8)],
    };
    const body = world.spawn({ deformableBody: { mesh: latticeMesh(pair, { resolution: 5 }) } });
    const { mass } = await world.read(body);
    expect((await world.cut(body, acrossY(0.004))).pieceCount).toBe(4);
    expectNear(volumeOf((await expectSound(world, body, mass)).surface), 2 * 0.048 * 0.1 * 0.04, 0.05);
  });
});

describe('a membrane', () => {
  const hanging = (world) =>
    world.spawn({
      transform: { rotation: [Math.SQRT1_2, 0, 0, Math.SQRT1_2] },
      membrane: { mesh: sheetMesh({ size: 0.2, cells: 8 }), pinned: { ...above(0.099), space: 'world' } },
    });

  test('drops what is cut off it, along the line of the cut', async () => {
    const world = await openWorld('cpu');
    const sheet = hanging(world);
    await world.cut(sheet, blade([0, 0.01, 0], [1, 0.2, 0], [0, 0, 1]));
    await run(world, 20, async () => expect(await countCrossings(world, [sheet])).toBe(0));
    const [kept, fallen] = world.pieces(sheet);
    expectNear(kept.mass + fallen.mass, 0.04, 1e-5);
    expectNear(fallen.mass, 0.022, 0.002);
    const stump = chunks((await world.read(sheet)).surface.positions, 3).filter(([, y]) => y > -0.2);
    expect(Math.abs(Math.min(...stump.map(([x, y]) => y - 0.01 - 0.2 * x)))).toBeLessThan(5e-4);
    expect(fallen.centerOfMass[1]).toBeLessThan(-0.55);
  });

  test('loses its pressure when it is opened', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const balloon = world.spawn({ membrane: { mesh: hollowSphereMesh({ cells: 5 }), pressure: 3000 } });
    await run(world, 8);
    const taut = (await world.energy(balloon)).elastic;
    await world.cut(balloon, blade([0.05, 0.003, 0], [0.03, 0, 0], [0, 0, 0.1]));
    await run(world, 15);
    expect(Math.abs((await world.energy(balloon)).elastic)).toBeLessThan(0.02 * Math.abs(taut));
  });

  test('that is a capsule is cut with its solid, and does not cover the new faces', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const organ = world.spawn({
      deformableBody: { mesh: boxMesh({ size: 0.1, cells: 3 }) },
      membrane: { thickness: 0.002 },
    });
    await world.cut(organ, acrossX(0.01));
    await run(world, 2);
    await expectSound(world, organ, 1 + 2 * 0.06);
    expectNear(masses(world, organ)[0], 0.6 + 2 * (0.01 + 4 * 0.006), 0.002);
  });
});

describe('ablation', () => {
  test.each([0.03, 0.008])('takes the mass of a half ball of %f m from a face', async (radius) => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const block = addBlock(world);
    const center = [0.011, 0.05, 0.004];
    await world.ablate(block, center, radius);
    const { surface, mass } = await world.read(block);
    await expectSound(world, block, mass);
    // The crater is faceted, and within the ball.
    expectNear(1 - mass, (2000 / 3) * Math.PI * radius ** 3, 0.2);
    expectNear(1000 * volumeOf(surface), mass, 1e-3);
    expect(Math.min(...chunks(surface.positions, 3).map((point) => norm(subtract(point, center))))).toBeGreaterThan(
      0.9 * radius,
    );
  });

  test('breaks the bonds in what it removes, and removes a body of which nothing is left', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const block = addBlock(world);
    const grasp = world.spawn({ attachment: { body: block, point: [0.01, 0.05, 0.01] } });
    const breaks = listen(world, 'bondBreak');
    await world.ablate(block, [0.01, 0.05, 0.01], 0.02);
    expect([breaks.length, world.attachmentState(grasp).bonded]).toEqual([1, 0]);
    expect((await world.ablate(block, [0, 0, 0], 1)).pieceCount).toBe(0);
    expect(world.has(block)).toBe(false);
    await world.step();
  });
});

describe('bad input', () => {
  test.each([
    ['misses', acrossX(0.2)],
    ['misses, though its box does not', blade([0.06, 0.06, 0], [1, -1, 0], [0, 0, 1])],
    ['has no area', blade([0, 0, 0], [1, 0, 0], [2, 0, 0])],
    ['has no triangles', { positions: [0, 0, 0], triangles: [] }],
  ])('a blade that %s changes nothing', async (_, surface) => {
    const world = await openWorld('cpu');
    const block = addBlock(world, { cells: 2 });
    const events = listen(world);
    const before = await world.snapshot();
    expect(await world.cut(block, surface)).toEqual({ changed: false, nodeParents: new Uint32Array(), pieceCount: 1 });
    expect([await world.snapshot(), events.length]).toEqual([before, 0]);
  });

  test('is refused by name', async () => {
    const world = await openWorld('cpu');
    const [block, floor] = [addBlock(world, { cells: 1, collisionMask: 0 }), addFloor(world)];
    await expect(world.cut(block, acrossX(Number.NaN))).rejects.toThrow(/block.*surface\.positions\[0\] is NaN/);
    await expect(world.cut(block, { ...acrossX(0), triangles: [0, 1, 4] })).rejects.toThrow(/triangles\[2\]/);
    await expect(world.cut(block, undefined)).rejects.toThrow(InputError);
    await expect(world.cut(floor, acrossX(0))).rejects.toThrow(/needs a deformableBody or a membrane/);
    await expect(world.ablate(block, [0, 0, 0], -1)).rejects.toThrow(/radius/);
    const late = world.cut(block, acrossX(0));
    world.remove(block);
    await expect(late).rejects.toThrow(StaleError);
  });

  test('a cut for which the back end has no room is refused whole', async () => {
    const { world, device } = await openRig('cpu');
    const block = addBlock(world, { material: { prony: [{ weight: 0.5, time: 0.1 }] } });
    world.spawn({ attachment: { body: block, point: [0.012, 0.05, 0] } });
    await world.cut(block, blade([0, 0.05, 0.03], [1, 0, 0], [0, 0.03, 0]));
    await run(world, 2);
    const before = await world.read(block);
    const { reserve } = device;
    device.reserve = () => {
      throw new BackendError('no room');
    };
    await expect(world.cut(block, hollowSphereMesh({ radius: 0.055 }))).rejects.toThrow('no room');
    device.reserve = reserve;
    expect(await world.read(block)).toEqual(before);
    await world.step();
    expect((await world.cut(block, acrossX(0.011))).pieceCount).toBe(2);
    await expectSound(world, block, 1);
  });
});

test.each(['bond', 'vertex'])(
  "a cut sheet's families by %s are those that it would have been fitted afresh",
  async (deformationState) => {
    const world = await openWorld('cpu');
    const entity = world.spawn({ membrane: { mesh: tubeMesh({ cells: 4 }), deformationState } });
    await world.cut(entity, blade([0.05, 0.01, 0], [0.04, 0.01, 0], [0, 0, 1]));
    await world.ablate(entity, [-0.05, -0.05, 0], 0.03);
    const { body, made } = requireBody(world, entity).hostBody;
    const { sheet } = made.soft.shape;
    const around = neighbourhoodsOf(sheet);
    const fresh = {
      bends: bendFamilies(sheet.positions, around),
      families:
        deformationState === 'bond'
          ? bondAssociatedFamilies(sheet.positions, sheet.triangles, sheet.fill)
          : stretchFamilies(sheet.positions, around),
    };
    // The area and the squares of the weights, at each node. They depend on neither the order nor the axes.
    const digest = ({ starts, counts, areas, nodes, weights }) => {
      const sums = new Float64Array(sheet.positions.length / 3);
      for (const [row, start] of starts.entries())
        for (let bond = start; bond < start + counts[row]; bond++)
          sums[nodes[bond]] += areas[row] * (weights[2 * bond] ** 2 + weights[2 * bond + 1] ** 2);
      return [...sums];
    };
    for (const part of ['bends', 'families'])
      expect(norm(subtract(digest(body.parts.membrane[part]), digest(fresh[part])))).toBeLessThan(
        1e-5 * norm(digest(fresh[part])),
      );
  },
);
