import { type Spread, spreadOf } from '../engine/cli/summary.ts';
import { sphereMesh, type TriangleMesh } from '../engine/index.ts';
import { cutAlong } from '../engine/mesh/cutting/cut.ts';
import { Knife } from '../engine/mesh/cutting/knife.ts';
import { wholeMesh } from '../engine/mesh/cutting/whole.ts';
import { type BackendName, openRig } from './rig.ts';

/** In milliseconds. */
export interface CuttingResult {
  name: string;
  tetrahedra: number;
  /** The first cut, which builds the body's cells. */
  first: number;
  /** Of the frames in which something came apart: the change to the mesh alone, all of `world.cut`, and the next step. */
  surgery: Spread;
  cut: Spread;
  step: Spread;
}

/** In metres. The organs differ in size and not in their elements, so that a stroke touches as many in each. */
const [CELL, DEPTH, ADVANCE] = [0.011, 0.025, 0.002];
const ORGANS = [
  { name: 'small', cells: 7, material: {} },
  { name: 'organ', cells: 15, material: {} },
  { name: 'organ, as liver', cells: 15, material: 'liver' as const },
];

/** What a scalpel sweeps in one frame. It passes over the top of the ball, and then again beside that. */
function strokeAt(frame: number, radius: number): TriangleMesh {
  const [x, z] = [ADVANCE * ((frame % 30) - 15), 0.003 + CELL * Math.floor(frame / 30)];
  const [low, high] = [radius - DEPTH, radius + CELL];
  return {
    positions: [x, low, z, x + ADVANCE, low, z, x + ADVANCE, high, z, x, high, z],
    triangles: [0, 1, 2, 0, 2, 3],
  };
}

export async function timeCuts(backendName: BackendName, frames: number): Promise<CuttingResult[]> {
  const results: CuttingResult[] = [];
  for (const { name, cells, material } of ORGANS) {
    const radius = (CELL * cells) / 2;
    const mesh = sphereMesh({ radius, cells });
    const entities = [{ name, deformableBody: { mesh, material } }];
    const { world } = await openRig({ scene: { world: { gravity: [0, 0, 0], sleep: false }, entities } }, backendName);
    const organ = world.find(name) as NonNullable<ReturnType<typeof world.find>>;
    const { positions, tetrahedra: corners } = mesh;
    const twin = wholeMesh({ size: 4, positions, corners, fill: new Float64Array(corners.length).fill(1 / 4) });
    const logs: Record<'surgery' | 'cut' | 'step', number[]> = { surgery: [], cut: [], step: [] };
    let first: number | undefined;
    await world.step();
    for (let frame = 0; frame < frames; frame++) {
      const stroke = strokeAt(frame, radius);
      const places = twin.nodes.flatMap(({ rest }) => rest);
      const times = [performance.now()];
      cutAlong(twin, new Knife(stroke), places);
      twin.journal.commit();
      times.push(performance.now());
      const { changed } = await world.cut(organ, stroke);
      times.push(performance.now());
      await world.step();
      times.push(performance.now());
      if (changed && first !== undefined)
        for (const [index, log] of Object.values(logs).entries()) log.push(times[index + 1] - times[index]);
      first ??= times[2] - times[1];
    }
    world.dispose();
    const [surgery, cut, step] = Object.values(logs).map((log) => spreadOf(log.length > 0 ? log : [0]));
    results.push({ name, tetrahedra: corners.length / 4, first: first ?? 0, surgery, cut, step });
  }
  return results;
}
