import { type Spread, spreadOf } from '../engine/cli/summary.ts';
import { tables } from '../engine/compute/generated/layout.ts';
import { run } from '../engine/compute/program.ts';
import { fillColumn, readColumn } from '../engine/compute/rows.ts';
import { boxMesh } from '../engine/index.ts';
import { lameConstants } from '../engine/materials/models.ts';
import { nameOf } from './engines/palpate.ts';
import { plainGradient } from './plain-gradient.ts';
import { type BackendName, openRig } from './rig.ts';
import { JELLY } from './scenes/trial.ts';

export interface GradientResult {
  name: string;
  nanosecondsPerTetrahedron: Spread;
  /** Its mean over the first's. */
  ratio: number;
  /** Of the gradient that it computed, in newtons: the two must agree. */
  norm: number;
}

const PASSES_A_ROUND = 20;
const WARM_UP_ROUNDS = 3;

/** The engine's kernels and plain JavaScript, in turn, on a sheared and swollen cube of 6,000 tetrahedra. */
export async function raceGradients(backendName: BackendName, rounds: number): Promise<GradientResult[]> {
  const mesh = boxMesh({ size: 1, cells: 10 });
  const initialPositions = mesh.positions.map(
    (value, at) => value + 0.05 * Math.sin(5 * mesh.positions[at - (at % 3)] + 3 * value),
  );
  const entities = [{ deformableBody: { mesh, material: JELLY, initialPositions } }];
  const { world, backend, bodies } = await openRig({ scene: { world: {}, entities }, settlingSteps: 1 }, backendName);

  // A finished body would be skipped, and other terms' shares would be summed with this one's.
  await backend.submit([run(0, 'startBodies', 'prepareSolid')]);
  for (const { gradient } of [tables.slots, tables.liveSlots])
    fillColumn(backend, gradient, 0, backend.capacity(gradient.table), 0);
  const program = [{ gate: 0, times: PASSES_A_ROUND, body: [run(0, 'solidGradient'), run(0, 'gatherGradient')] }];

  const { positions } = await world.read(bodies[0]);
  const compute = plainGradient(mesh, lameConstants(JELLY));
  const gradient = new Float32Array(positions.length);
  const contenders = [
    (): Promise<void> => backend.submit(program),
    (): void => {
      for (let pass = 0; pass < PASSES_A_ROUND; pass++) compute(positions, gradient);
    },
  ];
  const times: number[][] = [[], []];
  for (let round = -WARM_UP_ROUNDS; round < rounds; round++)
    for (const [index, contender] of contenders.entries()) {
      const start = performance.now();
      await contender();
      const each = (1e6 * (performance.now() - start)) / PASSES_A_ROUND / (mesh.tetrahedra.length / 4);
      if (round >= 0) times[index].push(each);
    }

  const sums = await readColumn(backend, tables.nodeSums.gradient, 0, backend.capacity('nodeSums'));
  // The engine's energy is weighted by the square of the time step.
  const norms = [Math.hypot(...sums) / world.timeStep ** 2, Math.hypot(...gradient)];
  world.dispose();
  return [nameOf(backendName), 'Plain JavaScript'].map((name, index) => ({
    name,
    nanosecondsPerTetrahedron: spreadOf(times[index]),
    ratio: spreadOf(times[index]).mean / spreadOf(times[0]).mean,
    norm: norms[index],
  }));
}
