import { spreadOf } from '../../engine/cli/summary.ts';
import { BodyState, type Stats } from '../../engine/index.ts';
import type { TetrahedralMesh } from '../../engine/mesh/types.ts';
import { type Counts, countsOf, deviceWork } from '../device.ts';
import { type BackendName, bytesOf, openRig, type Rig } from '../rig.ts';
import type { Trial } from '../scenes/trial.ts';
import type { Contender } from './contender.ts';

/** Palpate at its default settings, but for the scene's own. */
export async function palpate(
  trial: Trial,
  backendName: BackendName,
  label?: string,
  threads?: number,
): Promise<Contender> {
  const rig = await openRig(trial, backendName, threads);
  const { world, backend } = rig;
  const log: { stats: Stats; before?: Counts; after?: Counts }[] = [];
  return {
    name: nameOf(world.backend, label),
    async step() {
      const before = countsOf(backend);
      await rig.step();
      log.push({ stats: { ...world.stats }, before, after: countsOf(backend) });
    },
    nodes: nodeReader(rig),
    effort: async () => ({
      iterationsPerStep: spreadOf(log.map(({ stats }) => stats.iterations)),
      cappedSteps: log.filter(({ stats }) => !stats.converged).length,
      tetrahedra: trial.scene.entities.reduce(
        (sum, { deformableBody }) =>
          sum + ((deformableBody?.mesh as TetrahedralMesh | undefined)?.tetrahedra.length ?? 0) / 4,
        0,
      ),
      bytes: bytesOf(backend),
      // The second half, since buffers grow and pipelines are compiled at first.
      device: await deviceWork(rig, log.slice(Math.floor(log.length / 2))),
    }),
    dispose: () => world.dispose(),
  };
}

/** Reads the nodes of each soft body. As a renderer would, it keeps what it has of a body that sleeps. */
export function nodeReader({ world, bodies }: Rig): () => Promise<Float32Array[]> {
  const positions: Float32Array[] = [];
  return async () => {
    for (const [index, body] of bodies.entries())
      if (!positions[index] || !body.getComponent(BodyState)?.asleep)
        positions[index] = (await world.read(body, { fields: ['positions'] })).positions;
    return [...positions];
  };
}

export function nameOf(backend: string, label?: string): string {
  return `Palpate, ${backend}${label ? `, ${label}` : ''}`;
}
