import { vi } from 'vitest';
import { BodyRows } from '../../engine/bodies/storage.ts';
import { measureEnergies } from '../../engine/simulation/reports.ts';

/** Spawns a body, and gives its reports. The world gives no energy term by term, hence the spy. */
export function spawnReported(world, description) {
  const spy = vi.spyOn(BodyRows.prototype, 'claim');
  const entity = world.spawn(description);
  const [{ storage, row }] = spy.mock.contexts;
  spy.mockRestore();
  return {
    entity,
    energy: async (terms) =>
      terms ? (await measureEnergies(storage, terms))[row] : (await world.energy(entity)).elastic,
    stress: () => world.stress(entity),
  };
}
