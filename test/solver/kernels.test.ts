// Runs a scene on the cpu back end, and repeats single operations on WebGPU from the very same state.

import { expect, onTestFinished, test, vi } from 'vitest';
import { createBackend } from '../../engine/compute/create.ts';
import { tables } from '../../engine/compute/generated/layout.ts';
import { library } from '../../engine/compute/generated/library.ts';
import { allocateRows, readColumn, writeRow } from '../../engine/compute/rows.ts';
import { hollowSphereMesh, sheetMesh, sphereMesh } from '../../engine/index.ts';
import { MATERIAL_MODELS } from '../../engine/materials/models.ts';
import { blade } from '../cutting/support.ts';
import { addNeedle, addPhantom, line } from '../needles/support.ts';
import { seeded } from '../support/random.ts';
import { buildTissues } from '../support/tissues.ts';
import { buildWorkshop } from '../support/workshop.ts';
import { addCube, addFloor, openRig, run } from '../support/worlds.ts';
import { HARDSHIPS } from './hardships.ts';

const columnsOf = (fields) => ('scalar' in fields ? [fields] : Object.values(fields).flatMap(columnsOf));
const COLUMNS = columnsOf(tables);

/** These are appended to in any order, so their rows are compared as sets. */
const UNORDERED = {
  findNeighbours: [tables.neighbours, tables.bodies.neighbours.start],
  carryCandidates: [tables.carried],
  findLeafPairs: [tables.leafPairs, tables.overlaps],
  findEdgeOverlaps: [tables.overlaps],
  findPointOverlaps: [tables.overlaps],
  cullOverlaps: [tables.candidates],
  screenCandidates: [tables.nearPairs],
};
/** Against the largest value in the column. Forces are small differences of f32 stresses and distances. */
const ROUNDING = 2e-3;

async function readAll(backend, sized = backend) {
  const reads = COLUMNS.map((column) => {
    const count = sized.capacity(column.table);
    return { column, first: 0, count, into: allocateRows(column, count) };
  }).filter(({ count }) => count > 0);
  await backend.submit([], reads);
  return new Map(reads.map(({ column, into }) => [column, into]));
}

const areSame = (a, b) => Buffer.from(a.buffer).equals(Buffer.from(b.buffer));
/** The operations that have been seen to leave everything as it was, on both back ends. */
const idled = new Set();

/** Returns how many columns the operation changed, and those on which the back ends disagree. */
async function compare(cpu, webgpu, operation, name) {
  const before = await readAll(cpu);
  await cpu.submit([operation]);
  const expected = await readAll(cpu);
  const changes = [...before].filter(([column, old]) => !areSame(old, expected.get(column))).length;
  if (changes === 0 && idled.has(name)) return { changes, faults: [] };
  if (changes === 0) idled.add(name);
  webgpu.reserve(Object.fromEntries(Object.keys(tables).map((table) => [table, cpu.capacity(table)])));
  for (const [column, data] of before) webgpu.write(column, 0, data);
  await webgpu.submit([operation]);
  const actual = await readAll(webgpu, cpu);
  const unordered = (UNORDERED[name] ?? []).flatMap(columnsOf);
  const faults = [];
  for (const [column, a] of expected) {
    const b = actual.get(column);
    if (areSame(a, b) && (column.scalar !== 'f32' || !a.includes(Number.NaN))) continue;
    // Of the forest, only the roots are fixed, and `linkIslands` shows those.
    if (column === tables.bodies.neighbours.start || column === tables.parents) continue;
    // Chains are linked in any order, and `mergeDuplicates` shows what is in them.
    if (column === tables.offers.next || column === tables.offers.head) continue;
    if (unordered.includes(column)) for (const data of [a, b]) data.sort();
    const largest = a.reduce((most, value) => (Math.abs(value) < 1e9 ? Math.max(most, Math.abs(value)) : most), 0);
    // It holds the bits of floats.
    const slack = column === tables.fractions ? 2 ** 12 : 0;
    const allowed = (value) => (column.scalar === 'f32' ? ROUNDING * Math.max(largest, Math.abs(value)) : slack);
    const at = a.findIndex((value, index) => !(Math.abs(value - b[index]) <= allowed(value)));
    if (at >= 0) faults.push(`${name}: ${column.table}.${column.field}[${at}] is ${b[at]}, not ${a[at]}`);
  }
  return { changes, faults };
}

test('every kernel and sort gives the same on WebAssembly as on WebGPU', async () => {
  let cpu = await createBackend({ backend: 'cpu' });
  const webgpu = await createBackend({ backend: 'webgpu' });
  onTestFinished(() => webgpu.dispose());
  const matched = new Set();
  const faults = [];
  let isWatching = false;

  async function interpret(program) {
    for (const operation of program) {
      const [open] = await readColumn(cpu, tables.gates.open, 0, 1);
      if (operation.gate !== 0 && !(operation.gate & open)) continue;
      for (let time = 0; time < (operation.times ?? 0); time++) await interpret(operation.body);
      for (const part of operation.body ? [] : splitRun(operation)) {
        const names = part.kernels ?? [`sort of ${part.keys.table}`];
        if (names.every((name) => matched.has(name)) || !isWatching) await cpu.submit([part]);
        else {
          const outcome = await compare(cpu, webgpu, part, names[0]);
          faults.push(...outcome.faults);
          if (outcome.changes > 0) for (const name of names) matched.add(name);
        }
      }
    }
  }
  // A run overwrites what its kernels reduce into, so it is split only to compare them, and some runs never are.
  const splitRun = (operation) =>
    !isWatching ||
    !operation.kernels?.some((name) => !matched.has(name)) ||
    operation.kernels.some((name) => ['applyMatrix', 'gatherPairRows'].includes(name))
      ? [operation]
      : operation.kernels.map((kernel) => ({ gate: operation.gate, kernels: [kernel] }));
  const twinOf = (backend) =>
    new Proxy(backend, {
      get: (target, key) =>
        key === 'submit'
          ? (program, reads) => interpret(program).then(() => cpu.submit([], reads))
          : (target[key]?.bind?.(target) ?? target[key]),
    });

  const { world } = await openRig(twinOf(cpu), { listCapacity: 6000, maxIterations: 12 });
  const random = seeded(1);
  addFloor(world);
  world.spawn({
    transform: { position: [0, 0, 0.16] },
    collider: { shape: { type: 'capsule', radius: 0.03, length: 0.3 } },
  });
  for (const [index, model] of Object.keys(MATERIAL_MODELS).entries())
    addCube(world, [0.15 * (index - 2), 0.09, 0.02 * index], {
      cells: index === 2 ? 4 : 2,
      rotation: [...random.vector(0.1), 1],
      velocity: [2 - index, -1, 0.5],
      material: { model, youngsModulus: 2e4 },
      damping: index % 2 ? 0.01 : 0,
      contactMesh: index === 0 ? sphereMesh({ radius: 0.045, cells: 2 }) : undefined,
    });
  await run(world, 3);
  expect(world.stats.contacts).toBeGreaterThan(20);
  isWatching = true;
  await run(world, 3);
  addCube(world, [0, 1, 0]);
  await run(world, 1);

  for (const solver of ['pncg', 'projective']) {
    isWatching = false;
    cpu = await createBackend({ backend: 'cpu' });
    const { world } = await openRig(twinOf(cpu), { listCapacity: 6000, maxIterations: 12, solver });
    world.setAir({ wind: [1, 2, 3] });
    const mesh = sheetMesh({ size: 0.2, cells: 4 });
    const cloth = world.spawn({ membrane: { mesh, deformationState: 'vertex', damping: 0.01, pinned: [0, 4] } });
    world.setTargets(cloth, { nodes: [24], positions: [0, 0.1, 0] });
    const balloon = { mesh: hollowSphereMesh({ radius: 0.05, cells: 2 }), material: { model: 'peridynamic-stretch' } };
    world.spawn({
      transform: { position: [1, 0, 0] },
      membrane: { ...balloon, pressure: { type: 'gas', pressure: 3e4 } },
    });
    await run(world, 1);
    isWatching = true;
    // These now have other work to do.
    for (const name of ['chooseStepLength', 'directNodes']) matched.delete(name);
    await run(world, 1);
    await Promise.all([world.energy(), world.stress(cloth)]);
  }

  isWatching = false;
  cpu = await createBackend({ backend: 'cpu' });
  const options = { listCapacity: 6000, maxIterations: 12, integrator: 'generalized-alpha' };
  const { world: lively } = await openRig(twinOf(cpu), options);
  const [solid, tool, , , link] = buildWorkshop(lively);
  await run(lively, 2);
  isWatching = true;
  for (const name of [
    'correctByClusters',
    'directNodes',
    'contactGradient',
    'frictionGradient',
    'fillFrictions',
    'boundSweep',
  ])
    matched.delete(name);
  lively.spawn({
    attachment: { body: solid, nodes: [0], toPoint: [0, 1, 0], restLength: 0, breakForce: 1e-3, stiffness: 1 },
  });
  lively.spawn({ attachment: { body: solid, nodes: [1], to: link, stiffness: 1 } });
  lively.setTarget(tool, { position: [0.03, 0.1, 0] });
  lively.set(link, { joint: { motor: { target: 0.3 } } });
  await run(lively, 2);
  await Promise.all([lively.energy(), lively.stress(solid)]);

  isWatching = false;
  cpu = await createBackend({ backend: 'cpu' });
  const { world: living } = await openRig(twinOf(cpu), { maxIterations: 12 });
  const tissues = buildTissues(living);
  addCube(living, [0, 1, 0], { material: 'liver', pinned: { box: { min: [-1, -1, -1], max: [1, 1.01, 1] } } });
  // Only the second step has a history.
  isWatching = true;
  await run(living, 1);
  for (const name of ['prepareTissue', 'tissueGradient', 'simpleTissueGradient']) matched.delete(name);
  matched.delete('finishTissue');
  await run(living, 1);
  await Promise.all([living.energy(), living.stress(tissues[1])]);
  // Only a body's later cuts copy elements on the device, and nothing waits for that.
  for (const z of [0.02, -0.02]) await living.cut(tissues[1], blade([1.05, 0.05, z], [0.07, 0, 0], [0, 0.07, 0]));
  await vi.waitUntil(() => matched.has('copyElements'), 60_000);

  isWatching = false;
  cpu = await createBackend({ backend: 'cpu' });
  const { world: pierced } = await openRig(twinOf(cpu), { listCapacity: 6000, maxIterations: 30 });
  addPhantom(pierced, {}, { cells: 2 });
  // As stiff as steel, its forces would be mostly the rounding of its segments' lengths.
  const shaft = { radius: 0.002, material: { youngsModulus: 1e8, density: 1000 }, damping: 0.01, onOverlap: 'ignore' };
  const { moveTo } = addNeedle(pierced, { at: [0.002, -0.03, 0.003], strand: shaft });
  moveTo([0.005, -0.031, 0.003]);
  await run(pierced, 2);
  isWatching = true;
  for (const name of ['tieGradient', 'tieCurvature', 'assembleColumns']) matched.delete(name);
  moveTo([0.008, -0.033, 0.004]);
  await run(pierced, 1);
  await pierced.energy();

  // A large solid has grids, which its second assembly only turns.
  isWatching = true;
  cpu = await createBackend({ backend: 'cpu' });
  const { world: fine } = await openRig(twinOf(cpu), { maxIterations: 2 });
  const block = addCube(fine, [0, 0, 0], { cells: 15, angularVelocity: [3, 5, 8], selfContact: false });
  fine.setTargets(block, { nodes: [0], positions: [-0.05, -0.06, -0.05] });
  await run(fine, 1);
  matched.delete('alignSeats');
  await run(fine, 1);

  // A thread on the floor has pairs, a free metal cube of over 64 nodes has clusters, and a new sheet writes its
  // blocks for bending. A small one on the floor is solved as a band, with pairs.
  for (const preconditioner of ['multilevel', 'jacobi']) {
    cpu = await createBackend({ backend: 'cpu' });
    const { world: spinning } = await openRig(twinOf(cpu), { listCapacity: 6000, maxIterations: 3, preconditioner });
    addFloor(spinning);
    spinning.spawn({ strand: { mesh: line([0, 0.0021, 0], [0.1, 0.0021, 0], 4), radius: 0.002 } });
    addCube(spinning, [1, 1, 0], { cells: 4, material: 'titanium', angularVelocity: [1, 2, 3], force: [20, 30, 40] });
    spinning.spawn({ transform: { position: [2, 1, 0] }, membrane: { mesh: sheetMesh({ size: 0.2, cells: 2 }) } });
    const film = { mesh: sheetMesh({ size: 0.1, cells: 2 }), bending: 0, velocity: [0.1, -0.2, 0] };
    spinning.spawn({ transform: { position: [3, 0.002, 0] }, membrane: film });
    await run(spinning, 1);
  }
  // The guard acts only after many rounds, in a step that is capped.
  writeRow(cpu, tables.control, 0, { sweeps: 20 });
  writeRow(cpu, tables.progress, 2, { passes: 20, rewinds: 1, isFinished: 0 });
  writeRow(cpu, tables.nodes, 50, { start: [0.01, 0, 0] });
  await interpret([{ gate: 0, kernels: ['measureMoves', 'rewindNodes'] }]);

  // Rounds stall only in a heap that is hard pressed, and barriers stiffen only under far greater loads.
  cpu = await createBackend({ backend: 'cpu' });
  const { world: heaped } = await openRig(twinOf(cpu));
  HARDSHIPS['crates fall in a heap'](heaped);
  await run(heaped, 25);
  writeRow(cpu, tables.barrierScales.doublings, 1, [3, 0]);
  await run(heaped, 1);

  // One step of a second is enough for a body that is held to fall asleep.
  cpu = await createBackend({ backend: 'cpu' });
  const { world: drowsy } = await openRig(twinOf(cpu), { timeStep: 1, gravity: [0, 0, 0] });
  addCube(drowsy, [0, 0, 0], { cells: 1, pinned: [0], velocity: [1e-3, 0, 0] });
  // Only a tree of over 2,048 triangles has a trunk.
  const shape = { type: 'mesh', mesh: sheetMesh({ size: 1, cells: 33 }) };
  drowsy.spawn({ transform: { position: [0, -1, 0] }, collider: { shape } });
  await run(drowsy, 2);

  expect(faults).toEqual([]);
  expect(library.kernels.map(({ name }) => name).filter((name) => !matched.has(name))).toEqual([]);
}, 300_000);
