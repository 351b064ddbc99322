import { tables } from '../../../compute/generated/layout.ts';
import { run } from '../../../compute/program.ts';
import { writeRow } from '../../../compute/rows.ts';
import { startsOf } from '../../../mesh/ordering.ts';
import type { Vector3 } from '../../../mesh/types.ts';
import { dot } from '../../../mesh/vectors.ts';
import type { Term } from '../../../terms/term.ts';
import { isPorous, type TissueSolid, tissueOf } from './constants.ts';

const { channels, pores } = tables;

/** Iterations of conjugate gradients. In one step, fluid crosses at most this many edges. */
const MOST_ITERATIONS = 32;

/** The flow of a porous solid's fluid, whose pressure acts through `nodalVolumes`. */
export const drainage: Term = {
  name: 'drainage',
  kernels: { finish: 'finishDrainage' },
  start: (gate) => [
    run(gate, 'startDrainage'),
    {
      gate,
      times: MOST_ITERATIONS,
      body: [run(gate, 'measureSeepage'), run(gate, 'steerDrainage'), run(gate, 'advanceDrainage')],
    },
  ],
  isNeededBy: (body) => isPorous(tissueOf(body)?.material),

  upload(bodyRows, body, { timeStep }) {
    const solid = tissueOf(body);
    if (!solid || !isPorous(solid.material)) return;
    const network = findNetwork(solid, bodyRows.range('nodes').count, timeStep);
    const counts = Uint32Array.from(network, ({ conductances }) => conductances.size);
    const others = network.flatMap(({ conductances }) => [...conductances.keys()]);
    const entries = network.flatMap(({ conductances }) => [...conductances.values()]);
    const first = bodyRows.take('channels', others.length);
    bodyRows.mirror('drainages', 'bodies');
    bodyRows.claim(tables.solids.pores, network.length);
    writeRow(bodyRows.storage.backend, tables.tissues.channels, bodyRows.row, first);
    bodyRows.write(channels.other, Uint32Array.from(others));
    bodyRows.write(channels.conductance, Float32Array.from(entries));
    bodyRows.write(pores.channels.start, startsOf(counts));
    bodyRows.write(pores.channels.count, counts);
    bodyRows.write(pores.modulus, Float32Array.from(network, modulusOf));
    bodyRows.write(pores.capacity, Float32Array.from(network, capacityOf));
    bodyRows.write(pores.compliance, Float32Array.from(network, complianceOf));
    bodyRows.write(pores.isRelaxing, new Float32Array(network.length).fill(Number(solid.material.isRelaxed)));
  },
};

interface Pore {
  volume: number;
  /** The sum of its elements' shares of that volume, each times its fluid's modulus. */
  weight: number;
  isOutlet: boolean;
  /** By the node at the other end. */
  conductances: Map<number, number>;
}

/** The lumped volumes and the Laplacian of linear elements. */
function findNetwork(
  { corners, restInverses, volumes, material }: TissueSolid,
  nodeCount: number,
  timeStep: number,
): Pore[] {
  const network = Array.from(
    { length: nodeCount },
    (): Pore => ({ volume: 0, weight: 0, isOutlet: false, conductances: new Map() }),
  );
  const outlets = material.substances.map(({ porosity }) => new Set(porosity?.outlets));
  for (const [element, region] of material.regions.entries()) {
    const { porosity } = material.substances[region];
    if (!porosity) continue;
    const gradients = gradientsOf(restInverses.subarray(9 * element, 9 * element + 9));
    const nodes = corners.subarray(4 * element, 4 * element + 4);
    for (const [corner, node] of nodes.entries()) {
      const pore = network[node];
      pore.volume += volumes[element] / 4;
      pore.weight += (porosity.fluidModulus * volumes[element]) / 4;
      pore.isOutlet ||= outlets[region].has(node);
      for (const [end, other] of nodes.entries()) {
        const entry = timeStep * porosity.permeability * volumes[element] * dot(gradients[corner], gradients[end]);
        if (end !== corner) pore.conductances.set(other, (pore.conductances.get(other) ?? 0) - entry);
      }
    }
  }
  return network;
}

function gradientsOf(inverse: Float32Array): Vector3[] {
  const rows = [0, 1, 2].map((row): Vector3 => [inverse[row], inverse[3 + row], inverse[6 + row]]);
  return [[0, 1, 2].map((axis) => -rows[0][axis] - rows[1][axis] - rows[2][axis]) as Vector3, ...rows];
}

/** The value is arbitrary where there is no fluid. */
function modulusOf({ volume, weight }: Pore): number {
  return volume > 0 ? weight / volume : 1;
}

const capacityOf = (pore: Pore): number => pore.volume / modulusOf(pore);

function complianceOf(pore: Pore): number {
  if (pore.isOutlet || pore.volume === 0) return 0;
  return 1 / [...pore.conductances.values()].reduce((sum, entry) => sum + entry, capacityOf(pore));
}
