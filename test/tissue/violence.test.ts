// No history may feed a motion, however wild the shape that it remembers.

import { expect, test } from 'vitest';
import { boxMesh } from '../../engine/index.ts';
import { MATERIAL_MODELS } from '../../engine/materials/models.ts';
import { seeded } from '../support/random.ts';
import { openWorld, run, WEIGHTLESS } from '../support/worlds.ts';
import { addGhost } from './specimens.ts';

const mesh = boxMesh({ size: 0.1, cells: 2 });
const prony = [{ weight: 0.8, time: 0.05 }];
const HISTORIES = {
  prony: { prony },
  fractional: { fractional: { order: 0.4, elasticShare: 0.2 } },
  'averaged volume': { prony, poissonRatio: 0.49 },
  fibers: { prony, fibers: [{ direction: [1, 1, 0], modulus: 1e4 }] },
  pores: { prony, porosity: { permeability: 1e-6, fluidModulus: 3e4 } },
  yield: { prony, plasticity: { yieldStress: 3e3, hardening: 3e3 } },
};
const random = seeded(1);
const stretched = (...stretches) => Array.from(mesh.positions, (value, at) => value * stretches[at % 3]);
const SHAPES = {
  squeezed: stretched(1.3, 0.25, 1.3),
  flat: stretched(1, 0, 1),
  inverted: stretched(1, -0.8, 1),
  swollen: stretched(2, 1.6, 1.8),
  scrambled: random.vector(0.07, mesh.positions.length),
};

test.each(Object.keys(MATERIAL_MODELS))(
  'viscous %s comes to rest from any shape, with every history',
  async (model) => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const cases = Object.entries(HISTORIES).flatMap(([history, features]) =>
      Object.entries(SHAPES).map(([shape, initialPositions]) => {
        const material = { model, youngsModulus: 1e4, density: 1e4, ...features };
        // Held there for ever, it remembers all that it can.
        return {
          name: `${history}, ${shape}`,
          body: addGhost(world, { mesh, material, initialPositions, relaxed: true }),
        };
      }),
    );
    const energies = () => Promise.all(cases.map(({ body }) => world.energy(body)));
    const start = await energies();
    const faults = new Set();
    await run(world, 40, async (step) => {
      for (const [index, { kinetic, elastic }] of (await energies()).entries()) {
        // `elastic` is the share that lasts, a fifth. An element that has forgotten can give back all that it stores at the
        // stiffness of one step: 5 times as much, or with the power law 1 + 4 h^-0.4 / Gamma(1.6) = 24 times.
        const most = cases[index].name.startsWith('fractional') ? 24 : 5;
        const ratio = (kinetic + elastic) / start[index].elastic;
        if (!(ratio < (step < 40 ? most : 1))) faults.add(cases[index].name);
      }
    });
    expect([...faults]).toEqual([]);
  },
);
