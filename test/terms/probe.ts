import { expect } from 'vitest';
import { Input } from '../../engine/check.ts';
import { constants, tables } from '../../engine/compute/generated/layout.ts';
import { run } from '../../engine/compute/program.ts';
import { fillColumn, readColumn, writeRow } from '../../engine/compute/rows.ts';
import { REGISTER } from '../../engine/features/index.ts';
import { PHYSICS } from '../../engine/features/physics.ts';
import { stepStages } from '../../engine/solver/program.ts';
import { assembleSolver } from '../../engine/solver/register.ts';
import { pairRows } from '../../engine/terms/pair-rows.ts';
import { add, chunks, norm, scale, subtract, sum } from '../support/geometry.ts';
import { openRig } from '../support/worlds.ts';

/**
 * Spawns the entities and stops their first step once its lists are built, before anything has moved. Terms can
 * then be asked about any displacement. Vectors are flat, over all bodies' nodes in the callers' order.
 */
export async function openProbe(backend, descriptions, options = {}) {
  const { world, device } = await openRig(backend, { listCapacity: 20_000, ...options });
  const stages = stepStages(
    assembleSolver({ solver: options.solver ?? 'pncg', integrator: 'implicit-euler' }, PHYSICS),
  );
  const entities = descriptions.map((description) => world.spawn(description));
  options.prepare?.(world, entities);
  const rows = [];
  for (const description of descriptions)
    rows.push(
      ...REGISTER.parts.parseBody(new Input(description, 'probe', '')).nodeIndices.map((index) => index + rows.length),
    );
  const toDevice = (vector) => {
    const data = new Float32Array(vector.length);
    for (const [node, value] of chunks(vector, 3).entries()) data.set(value, 3 * rows[node]);
    return data;
  };
  const read = async (column) => {
    const values = chunks(await readColumn(device, column, 0, rows.length), column.components);
    return rows.flatMap((row) => values[row]);
  };

  // The world lays out its tables in a step, which is caught at its submission.
  const submit = device.submit.bind(device);
  const caught = new Error('caught');
  device.submit = (program, reads) => (reads?.length ? Promise.reject(caught) : submit(program));
  await expect(world.step()).rejects.toBe(caught);
  device.submit = submit;
  fillColumn(device, tables.bodies.age, 0, entities.length, 1);
  await submit(stages.start);
  device.write(tables.nodes.offset, 0, await readColumn(device, tables.nodes.start, 0, rows.length));
  // The renewal is left out, since it would fill every term's slots.
  await submit(stages.renew.filter(({ gate }) => gate !== constants.RENEWAL));
  expect((await readColumn(device, tables.gates.open, 0, 1))[0]).toBe(constants.RENEWAL);
  writeRow(device, tables.gates, 0, { open: 0 });

  const offsets = await read(tables.nodes.offset);
  return {
    world,
    device,
    entities,
    read,
    start: add(await read(tables.nodes.anchor), offsets),

    /** Only for one term in each probe, since the others' slots must stay zero. */
    async gradient(term, displacement) {
      device.write(tables.nodes.offset, 0, toDevice(add(offsets, displacement)));
      // Pairs take their planes where a sweep ends, and this one is not checked.
      if (term.select || term.lag)
        await submit([run(0, 'aimVertices'), ...(term.select?.(0) ?? []), ...pairRows.select(0)]);
      if (term.lag) fillColumn(device, tables.pairRows.gradient, 0, device.capacity('pairRows'), 0);
      // The probe is of the true law.
      fillColumn(device, tables.chambers.leastSoftening, 0, device.capacity('chambers'), 1);
      const kernels = [
        ...[term.kernels.afterRenew ?? []].flat(),
        ...[term.kernels.beforeGradient ?? []].flat(),
        ...[term.kernels.gradient].flat(),
        'gatherPairRows',
        'findLoadedNodes',
        'gatherGradient',
      ];
      await submit(kernels.map((kernel) => run(0, kernel)));
      return read(tables.nodeSums.gradient);
    },

    /** The solver's model of the term along a direction, from where the gradient was last taken. */
    async line(term, direction) {
      device.write(tables.nodes.direction, 0, toDevice(direction));
      const [direct, curving] = [term.kernels.beforeCurvature ?? [], term.kernels.curvature].map((names) =>
        [names].flat(),
      );
      await submit([run(0, 'directVertices', ...direct), run(0, ...curving)]);
      const total = async (field) =>
        Array.from(await readColumn(device, tables.progress.line[field], 0, entities.length));
      const [curvature, loaded, cubic, quartic] = (
        await Promise.all(['curvature', 'loaded', 'cubic', 'quartic'].map(total))
      ).map(sum);
      const collective = sum(chunks(await total('collective'), 2).map(([linear]) => linear ** 2));
      return { curvature: curvature + loaded + collective, cubic, quartic };
    },

    async curvature(term, direction) {
      return (await this.line(term, direction)).curvature;
    },
  };
}

export function slopeAlong(energy, x, direction, step) {
  return (energy(add(x, scale(direction, step))) - energy(add(x, scale(direction, -step)))) / (2 * step);
}

export function curvatureAlong(energy, x, direction, step) {
  return (energy(add(x, scale(direction, step))) - 2 * energy(x) + energy(add(x, scale(direction, -step)))) / step ** 2;
}

export function differenceGradient(energy, x, step) {
  return x.map((_, index) =>
    slopeAlong(
      energy,
      x,
      x.map((_, other) => Number(other === index)),
      step,
    ),
  );
}

export function relativeError(actual, expected) {
  return norm(subtract([actual].flat(), [expected].flat())) / norm([expected].flat());
}
