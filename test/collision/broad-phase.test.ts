import { describe, expect, test } from 'vitest';
import { constants, tables } from '../../engine/compute/generated/layout.ts';
import { readColumn } from '../../engine/compute/rows.ts';
import { boxMesh } from '../../engine/index.ts';
import { add, closestApproach, norm, scale, subtract, sum } from '../support/geometry.ts';
import { seeded } from '../support/random.ts';
import { BACKENDS, openRig, WEIGHTLESS } from '../support/worlds.ts';
import { nameOf, readCandidates, readRows } from './rows.ts';

/** Loose tetrahedra from 3 mm to 0.3 m across, in one mesh. */
function shards(random, count) {
  const positions = Array.from({ length: count }, () => {
    const [centre, size] = [random.vector(0.12), random.logBetween(0.002, 0.15)];
    return [0, 1, 2, 3].map(() => add(centre, random.vector(size)));
  }).flat(2);
  return { positions, tetrahedra: Array.from({ length: 4 * count }, (_, index) => index) };
}

/** Loose triangles from 2 mm to 200 m across, all passing near the origin. */
function rubble(random, count) {
  const positions = Array.from({ length: count }, () => {
    const [centre, size] = [random.vector(0.15), random.logBetween(0.001, random.pick([0.02, 0.1, 100]))];
    const [a, b] = [random.vector(size), random.vector(size)];
    return [add(centre, a), add(centre, b), subtract(centre, add(a, b))];
  }).flat(2);
  return { positions, triangles: Array.from({ length: 3 * count }, (_, index) => index) };
}

/** Lets a step run until its first candidates are complete, and holds it there. */
async function buildCandidates(world, device) {
  const submit = device.submit.bind(device);
  const isEarly = ({ gate }) => gate < constants.LAG || gate === constants.SOLVING;
  const early = (program) => program.filter(isEarly).map((op) => (op.body ? { ...op, body: early(op.body) } : op));
  const built = new Error('built');
  let stalls = 0;
  device.submit = async (program, reads) => {
    await submit(early(program), reads);
    const stage = reads?.find(({ column }) => column === tables.gates.open)?.into[0];
    if (stage === constants.LAG) throw built;
    if (stage === 0) stalls++;
  };
  await expect(world.step()).rejects.toBe(built);
  device.submit = submit;
  return stalls;
}

describe.each(BACKENDS)('on %s', (backend) => {
  test.each(backend === 'cpu' ? [0, 1, 2] : [3])(
    'the candidates hold every pair that brute force finds along a sweep (seed %i)',
    async (seed) => {
      const random = seeded(seed);
      const { world, device } = await openRig(backend, { ...WEIGHTLESS, listCapacity: 1 });
      const drift = random.vector(seed % 2 ? 30 : 0);
      const origin = random.vector(seed === 2 ? 100 : 0);
      // Spawned far apart and then moved into each other, since lists must be right for any geometry.
      const meshes = [shards(random, 7), boxMesh({ size: 0.1, cells: 2 }), shards(random, 4)];
      const bodies = meshes.map((mesh, index) =>
        world.spawn({
          transform: { position: add(origin, [1024 * (index + 1), 0, 0]) },
          deformableBody: {
            mesh,
            selfContact: false,
            velocity: add(drift, random.vector(3)),
            angularVelocity: random.vector(10),
          },
        }),
      );
      world.spawn({
        transform: { position: origin },
        collider: { shape: { type: 'mesh', mesh: rubble(random, 120) } },
      });
      const nodeCount = sum(meshes.map((mesh) => mesh.positions.length / 3));
      const owners = await readColumn(device, tables.nodes.body, 0, nodeCount);
      const anchors = await readColumn(device, tables.nodes.anchor, 0, nodeCount);
      device.write(
        tables.nodes.anchor,
        0,
        anchors.map((value, i) => (i % 3 ? value : value - 1024 * (owners[i / 3] + 1))),
      );
      device.write(tables.surfaces.touchesItself, 0, Uint32Array.of(1, 1, 0));

      expect(await buildCandidates(world, device)).toBeGreaterThan(1);

      const { gap, candidateRadius, shapeRadius, touchesItself } = tables.surfaces;
      const ranges = {
        first: tables.bodies.vertices.start,
        points: tables.bodies.vertices.count,
        count: tables.bodies.primitives.count,
      };
      const surfaces = await readRows(
        device,
        { gap, candidateRadius, shapeRadius, touchesItself, ...ranges },
        bodies.length + 1,
      );
      const { anchor, offset } = tables.vertices;
      const direction = tables.regions.motion;
      const vertices = await readRows(device, { anchor, offset, direction }, sum(surfaces.map(({ points }) => points)));
      const primitives = (await readRows(device, tables.primitives, sum(surfaces.map(({ count }) => count)))).map(
        (row) => {
          const corners = row.vertices.slice(0, row.kind + 1).map((vertex) => vertex + surfaces[row.body].first);
          const at = (time) =>
            corners.map((v) => add(add(vertices[v].anchor, vertices[v].offset), scale(vertices[v].direction, time)));
          return { ...row, corners, path: [0, 0.25, 0.5, 0.75, 1].map(at) };
        },
      );
      const listed = await readCandidates(device);
      const count = listed.length;
      const found = new Set(listed.map(({ name }) => name));
      expect(found.size).toBe(count);

      const needed = [];
      let all = 0;
      for (const [index, one] of primitives.entries())
        for (const other of primitives.slice(index + 1)) {
          const [a, b] = one.kind <= other.kind ? [one, other] : [other, one];
          if (a.kind + b.kind !== 2 || one.body === bodies.length || a.corners.some((v) => b.corners.includes(v)))
            continue;
          const [first, second] = [surfaces[a.body], surfaces[b.body]];
          const distanceAt = (time) => closestApproach([...a.path[time], ...b.path[time]], a.kind + 1).distance;
          const pairGap = Math.min(first.gap, second.gap);
          if (a.body === b.body && (!first.touchesItself || distanceAt(0) < 2e-3 * pairGap)) continue;
          all++;
          // Less a share for f32, which rounds the corners of a 200 m triangle by 10 micrometres.
          const radii = a.body === b.body ? 2 * first.shapeRadius : first.candidateRadius + second.candidateRadius;
          const reach = 0.99 * (pairGap + radii);
          const spread = (points) => Math.max(...points.map((point) => norm(subtract(point, points[0]))));
          const mayBeNear = (time) =>
            norm(subtract(a.path[time][0], b.path[time][0])) < reach + spread(a.path[time]) + spread(b.path[time]);
          if ([0, 1, 2, 3, 4].some((time) => mayBeNear(time) && distanceAt(time) < reach))
            needed.push(nameOf(a.corners, b.corners));
        }
      expect(needed.length).toBeGreaterThan(500);
      expect(needed.filter((name) => !found.has(name))).toEqual([]);
      expect(count).toBeLessThan(all / 2);
    },
  );
});
