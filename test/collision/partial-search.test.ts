// The test plays the solver: it proposes motions and takes a share of each. Brute force judges the candidates.
import { describe, expect, test } from 'vitest';
import { broadPhase, centreRegions, checkRegions, narrowPhase } from '../../engine/collision/program.ts';
import { constants, tables } from '../../engine/compute/generated/layout.ts';
import { fillColumn, readColumn } from '../../engine/compute/rows.ts';
import { sheetMesh } from '../../engine/index.ts';
import { add, chunks, closestApproach, dot, norm, rotate, scale, subtract, sum, turn } from '../support/geometry.ts';
import { seeded } from '../support/random.ts';
import { addFloor, BACKENDS, openRig, WEIGHTLESS } from '../support/worlds.ts';
import { nameOf, readCandidates, readRows } from './rows.ts';

const CELL = 0.02;
const ROOM = 20000;
/** The solver's own kernel would overwrite the test's motion. */
const CHECK = checkRegions(0);
const SEARCH = [...broadPhase(0, []), ...narrowPhase(0)];

/** Moving sheets of so many cells, one above another, then a rough static one below them, and a floor. */
async function openSheets(backend, random, sizes, groundCells = 3) {
  const { world, device } = await openRig(backend, { ...WEIGHTLESS, sleep: false, listCapacity: ROOM });
  const sheet = (cells) => sheetMesh({ size: scale(cells, CELL), cells });
  for (const [index, cells] of sizes.entries())
    world.spawn({ transform: { position: [0, (index + 1) * CELL, 0] }, membrane: { mesh: sheet(cells) } });
  const { positions, triangles } = sheet([groundCells, groundCells]);
  const mesh = { positions: positions.map((value) => value + random.between(0, 0.2 * CELL)), triangles };
  world.spawn({ transform: { position: [0, 0.1 * CELL, 0] }, collider: { shape: { type: 'mesh', mesh } } });
  addFloor(world);
  await world.step();

  const { gap, widestGap, candidateRadius, shapeRadius, thickness, isHalfSpace } = tables.surfaces;
  const { vertices, primitives } = tables.bodies;
  const ranges = { first: vertices.start, points: vertices.count, count: primitives.count };
  const surfaces = { gap, widestGap, candidateRadius, shapeRadius, thickness, isHalfSpace };
  const bodies = await readRows(device, { ...surfaces, ...ranges }, sizes.length + 2);
  const rows = await readRows(device, tables.primitives, sum(bodies.map(({ count }) => count)));
  const all = rows.map(({ body, kind, vertices }) => ({
    body,
    kind,
    corners: vertices.slice(0, kind + 1).map((vertex) => vertex + bodies[body].first),
  }));
  const owners = bodies.flatMap(({ points }, body) => Array(points).fill(body));
  const read = async (column) => chunks(await readColumn(device, column, 0, owners.length), column.components);
  const write = (column, vectors) => device.write(column, 0, Float32Array.from(vectors.flat()));
  const anchors = await read(tables.vertices.anchor);
  const present = async () => (await read(tables.vertices.offset)).map((offset, v) => add(anchors[v], offset));

  /** Proposes `field(position, body)` and takes a share of it. Returns the path, and whether there was a search. */
  async function sweep(field, fraction) {
    const start = await present();
    const motion = start.map((point, v) => (owners[v] < sizes.length ? field(point, owners[v]) : [0, 0, 0]));
    write(tables.regions.motion, motion);
    fillColumn(device, tables.control.flags, 0, 1, 0);
    await device.submit(CHECK);
    const hasSearched = (await readColumn(device, tables.control.flags, 0, 1))[0] === constants.ESCAPED;
    if (hasSearched) await device.submit(SEARCH);
    const { offset } = tables.vertices;
    write(
      offset,
      (await read(offset)).map((value, v) => add(value, scale(motion[v], fraction))),
    );
    fillColumn(device, tables.progress.safeShare, 0, sizes.length, fraction);
    await device.submit(centreRegions(0));
    return { hasSearched, at: (time) => start.map((point, v) => add(point, scale(motion[v], time))) };
  }
  return { device, bodies, primitives: all, owners, read, positions: present, sweep };
}

/** Every pair with a moving body and no shared vertex, with its point first. */
function allPairs({ bodies, primitives }) {
  return primitives.flatMap((one, index) =>
    primitives.slice(index + 1).flatMap((other) => {
      const [a, b] = one.kind <= other.kind ? [one, other] : [other, one];
      const [first, second] = [bodies[a.body], bodies[b.body]];
      const gap = Math.min(first.gap, second.gap);
      if (a.kind + b.kind !== 2 || gap > 1 || a.corners.some((vertex) => b.corners.includes(vertex))) return [];
      const reach = Math.min(gap, first.widestGap, second.widestGap) + first.thickness + second.thickness;
      return [{ a, b, reach, isFloor: second.isHalfSpace, name: nameOf(a.corners, b.corners) }];
    }),
  );
}

/** Those of the pairs that are within their reach, with a radius around each vertex, less a share for rounding. */
function namesWithin(pairs, points, radii) {
  const balls = new Map();
  const ballOf = (primitive) => {
    if (!balls.has(primitive)) {
      const corners = primitive.corners.map((vertex) => points[vertex]);
      const centre = scale(corners.reduce(add), 1 / corners.length);
      const size = Math.max(...corners.map((corner) => norm(subtract(corner, centre))));
      balls.set(primitive, { corners, centre, size, radius: Math.max(...primitive.corners.map((v) => radii[v])) });
    }
    return balls.get(primitive);
  };
  const isWithin = (pair) => {
    const [a, b] = [ballOf(pair.a), ballOf(pair.b)];
    const reach = 0.999 * (pair.reach + a.radius + b.radius);
    if (pair.isFloor) return a.centre[1] < reach;
    const between = subtract(a.centre, b.centre);
    const length = norm(between);
    if (length > reach + a.size + b.size) return false;
    const heights = ({ corners }) => corners.map((corner) => dot(corner, between) / length);
    if (Math.min(...heights(a)) - Math.max(...heights(b)) > reach) return false;
    return closestApproach([...a.corners, ...b.corners], a.corners.length).distance < reach;
  };
  return pairs.filter(isWithin).map(({ name }) => name);
}

/** Moves what is near a point, by up to `shift`. */
const dent = (centre, width, shift) => (point) =>
  scale(shift, Math.exp(-((norm(subtract(point, centre)) / width) ** 2)));

/** Folds the first sheet into three layers, and lays the second over it. */
function fold([x, y, z], body) {
  const target =
    body === 0 ? [1.3 * CELL * Math.sin(x / CELL), 0.6 * CELL + 0.12 * x, z] : [x, 1.2 * CELL, z + 0.3 * CELL];
  return subtract(target, [x, y, z]);
}

/** Mostly a small dent in one sheet. Otherwise that sheet is stretched, turned or moved as a whole. */
function randomField(random, points, owners) {
  const vertex = random.pick([...owners.keys()].filter((v) => owners[v] < 2));
  const about = (point) => subtract(point, points[vertex]);
  const [strain, rotation] = [random.vector(0.12), turn(random.vector(1), random.between(0, 0.1))];
  const shift = random.vector(random.logBetween(0.03, 0.25) * CELL);
  const local = dent(points[vertex], random.between(0.5, 1.5) * CELL, shift);
  const stretch = (point) => about(point).map((value, axis) => strain[axis] * value);
  const spin = (point) => subtract(rotate(about(point), rotation), about(point));
  const field = random.pick([local, local, local, local, local, stretch, spin, () => scale(shift, 0.3)]);
  return (point, body) => (body === owners[vertex] ? field(point) : [0, 0, 0]);
}

describe.each(BACKENDS)('on %s', (backend) => {
  test.each(backend === 'cpu' ? [0, 1] : [2])('many small motions lose no pair (seed %i)', async (seed) => {
    const random = seeded(seed);
    const sheets = await openSheets(backend, random, [
      [9, 3],
      [3, 3],
    ]);
    const { device, bodies, owners, read } = sheets;
    const pairs = allPairs(sheets);
    const rounds = backend === 'cpu' ? 60 : 12;
    let partialSearches = 0;
    for (let round = 0; round < rounds; round++) {
      const field = round === 0 ? fold : randomField(random, await sheets.positions(), owners);
      const { hasSearched, at } = await sheets.sweep(field, round % 2 ? random.between(0, 1) : 1);
      const candidates = await readCandidates(device);
      const listed = new Set(candidates.map(({ name }) => name));
      expect(listed.size).toBe(candidates.length);
      const islands = await readColumn(device, tables.progress.island, 0, 2);
      if (candidates.some(({ body, other }) => body === 0 && other === 1)) expect(islands[1]).toBe(islands[0]);
      const [carried] = await readColumn(device, tables.searchCounts.carried, 0, 1);
      if (hasSearched && carried > candidates.length / 3) partialSearches++;

      const unlisted = pairs.filter(({ name }) => !listed.has(name));
      const noRadii = owners.map(() => 0);
      for (const time of [0, 0.5, 1]) expect(namesWithin(unlisted, at(time), noRadii)).toEqual([]);

      // A pair is seldom lost in the very motion that needs it, so the regions are held to their promise too.
      const offsets = await read(tables.regions.offset);
      const moved = (await read(tables.regions.anchor)).map((anchor, vertex) => add(anchor, offsets[vertex]));
      const centres = at(0).map((point, vertex) => (owners[vertex] < 2 ? moved[vertex] : point));
      const between = unlisted.filter(({ a, b }) => a.body !== b.body);
      const radii = owners.map((body) => bodies[body].candidateRadius);
      expect(namesWithin(between, centres, radii)).toEqual([]);
      const within = unlisted.filter(({ a, b }) => a.body === b.body);
      const shapeRadii = owners.map((body) => bodies[body].shapeRadius);
      expect(namesWithin(within, await read(tables.regions.remembered), shapeRadii)).toEqual([]);
    }
    expect(partialSearches).toBeGreaterThan(rounds / 4);
  });

  test('a small sheet finds its pairs with a large static one', async () => {
    const { device, bodies, primitives, owners, sweep } = await openSheets(backend, seeded(0), [[2, 2]], 40);
    const place = [13 * CELL, -0.8 * CELL, -7 * CELL];
    const { at } = await sweep(() => place, 1);
    const points = at(1);
    const nearby = primitives.filter(({ corners }) => norm(subtract(points[corners[0]], place)) < 5 * CELL);
    const radii = owners.map((body) => bodies[body].candidateRadius);
    const needed = namesWithin(allPairs({ bodies, primitives: nearby }), points, radii);
    const listed = new Set((await readCandidates(device)).map(({ name }) => name));
    expect(needed.length).toBeGreaterThan(20);
    expect(needed.filter((name) => !listed.has(name))).toEqual([]);
  });

  test('a dent in a large sheet is searched only near the dent', async () => {
    const { device, sweep } = await openSheets(backend, seeded(0), [[40, 40]]);
    const leafPairs = async () => (await readColumn(device, tables.searchCounts.leafPairs, 0, 1))[0];
    const whole = await leafPairs();
    const { hasSearched } = await sweep(dent([0, CELL, 0], CELL, [0, -0.5 * CELL, 0]), 1);
    expect(hasSearched).toBe(true);
    expect(await leafPairs()).toBeLessThan(whole / 20);
  });
});
