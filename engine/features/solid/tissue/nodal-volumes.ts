import { Buckets, withSlack } from '../../../bodies/buckets.ts';
import type { BodyRows } from '../../../bodies/storage.ts';
import type { Run, TopologyPatch } from '../../../bodies/topology-patch.ts';
import { tables } from '../../../compute/generated/layout.ts';
import { run } from '../../../compute/program.ts';
import { writeRow } from '../../../compute/rows.ts';
import { extended, fitted } from '../../../mesh/growth.ts';
import { countTo } from '../../../mesh/ordering.ts';
import type { Term } from '../../../terms/term.ts';
import { runsToWrite } from '../patching.ts';
import { isPorous, moduliAt, type TissueSolid, tissueOf } from './constants.ts';
import { runsOf } from './tissue.ts';

/** Kept for the bodies that expect topology patches. */
const keptVolumes = new WeakMap<BodyRows, NodalVolumes>();

/** Volume that is averaged at nodes: a nearly incompressible solid's, and a porous one's fluid. */
export const nodalVolumes: Term = {
  name: 'nodalVolumes',
  kernels: {
    beforeGradient: 'measureSwelling',
    gradient: 'measureNodalVolumes',
    curvature: 'nodalVolumeCurvature',
    beforeEnergy: 'surveySwelling',
    energy: 'nodalVolumeEnergy',
  },
  start: (gate) => [run(gate, 'prepareNodalVolumes')],

  isNeededBy(body) {
    const material = tissueOf(body)?.material;
    return material !== undefined && runsOf(material).some(({ first }) => moduliAt(material, first).nodal > 0);
  },

  upload(bodyRows, body, { patch }) {
    const solid = tissueOf(body);
    if (!solid || !nodalVolumes.isNeededBy?.(body)) return;
    const nodeCount = bodyRows.range('nodes').count;
    const kept = keptVolumes.get(bodyRows);
    const isPatched = patch && kept?.applyPatch(solid, nodeCount, patch);
    const own = isPatched ? (kept as NodalVolumes) : new NodalVolumes(solid, nodeCount);
    if (solid.room) keptVolumes.set(bodyRows, own);
    own.upload(bodyRows, runsToWrite(solid, isPatched ? patch : undefined), solid.room);
  },
};

/** A region's nodal volumes are numbered in the order in which its elements reach their nodes. */
class NodalVolumes {
  /** The nodal volume at each corner of each element, and the modulus that the element gives them. */
  #places: Uint32Array;
  #moduli: Float32Array;
  /** For each region, each node's row plus one, or zero. */
  readonly #known: Uint32Array[] = [];
  #nodeCount: number;
  #count = 0;
  #weights = new Float64Array();
  #lasting = new Float32Array();
  #softening = new Float32Array();
  /** The elements of each nodal volume. */
  readonly #buckets = new Buckets();
  readonly #members: Uint32Array;

  constructor(solid: TissueSolid, nodeCount: number) {
    const { corners, material, room } = solid;
    this.#places = new Uint32Array(corners.length);
    this.#moduli = new Float32Array(material.regions.length);
    this.#nodeCount = nodeCount;
    if (isPorous(material)) for (let node = 0; node < nodeCount; node++) this.#addRow(1, 1);
    for (const run of runsOf(material)) this.#moduli.fill(moduliAt(material, run.first).nodal, run.first, run.end);
    const sharing = this.#sharingAmong(countTo(corners.length));
    const places = this.#addWeights(solid, sharing);
    this.#buckets.prepare(countTo(this.#count), [places]);
    this.#members = new Uint32Array(room ? withSlack(this.#buckets.end) : this.#buckets.end);
    this.#addMembers(sharing, places);
  }

  /** Rebuilds the rows at the patch's nodes. If there is no room it returns false, and this object is unusable. */
  applyPatch(solid: TissueSolid, nodeCount: number, { rows, nodes, corners }: TopologyPatch): boolean {
    this.#places = extended(this.#places, solid.corners.length);
    this.#moduli = extended(this.#moduli, solid.volumes.length);
    for (const row of rows) this.#moduli[row] = moduliAt(solid.material, row).nodal;
    // The rows of removed nodes stay, and are empty.
    const stale = [...nodes];
    for (let node = nodeCount; node < this.#nodeCount; node++) stale.push(node);
    this.#nodeCount = nodeCount;
    const reset = this.#known.flatMap((known) => stale.filter((at) => known[at] > 0).map((at) => known[at] - 1));
    for (const row of reset) this.#weights[row] = 0;
    const firstNew = this.#count;
    const sharing = this.#sharingAmong(corners);
    const places = this.#addWeights(solid, sharing);
    for (let row = firstNew; row < this.#count; row++) reset.push(row);
    this.#buckets.prepare(new Uint32Array(reset).sort(), [places]);
    if (this.#buckets.end > this.#members.length) return false;
    this.#addMembers(sharing, places);
    return true;
  }

  upload(bodyRows: BodyRows, runs: Run[], room?: number): void {
    const count = this.#count;
    const members = this.#members.subarray(0, this.#buckets.end);
    bodyRows.claim(tables.solids.nodalVolumes, count);
    writeRow(bodyRows.storage.backend, tables.tissues, bodyRows.row, {
      shares: { start: bodyRows.take('shares', this.#moduli.length, room), count: 1 },
      members: bodyRows.take('volumeMembers', members.length, room && this.#members.length),
    });
    bodyRows.writeRuns(tables.shares.volumes, this.#places, runs);
    bodyRows.writeRuns(tables.shares.modulus, this.#moduli, runs);
    bodyRows.write(tables.volumeMembers, members);
    bodyRows.write(tables.nodalVolumes.members.start, this.#buckets.starts.subarray(0, count));
    bodyRows.write(tables.nodalVolumes.members.count, this.#buckets.counts.subarray(0, count));
    bodyRows.write(tables.nodalVolumes.weight, new Float32Array(this.#weights.subarray(0, count)));
    bodyRows.write(tables.nodalVolumes.softening, this.#softening.subarray(0, count));
    bodyRows.write(tables.nodalVolumes.lasting, this.#lasting.subarray(0, count));
  }

  #addRow(lasting: number, softening: number): number {
    this.#weights = fitted(this.#weights, this.#count + 1);
    this.#lasting = fitted(this.#lasting, this.#count + 1);
    this.#softening = fitted(this.#softening, this.#count + 1);
    this.#lasting[this.#count] = lasting;
    this.#softening[this.#count] = softening;
    return this.#count++;
  }

  /** The corners whose elements have a nodal modulus. The others are pointed at the first row. */
  #sharingAmong(corners: Uint32Array): Uint32Array {
    const sharing = new Uint32Array(corners.length);
    let count = 0;
    for (let index = 0; index < corners.length; index++)
      if (this.#moduli[corners[index] >> 2] !== 0) sharing[count++] = corners[index];
      else this.#places[corners[index]] = 0;
    return sharing.subarray(0, count);
  }

  /** Adds these corners' weights to their nodal volumes, and returns the row of each. */
  #addWeights({ corners, volumes, material }: TissueSolid, sharing: Uint32Array): Uint32Array {
    const { regions, substances } = material;
    const places = new Uint32Array(sharing.length);
    let known: Uint32Array = new Uint32Array();
    for (let index = 0, region = -1; index < sharing.length; index++) {
      const element = sharing[index] >> 2;
      const node = corners[sharing[index]];
      if (region !== regions[element]) {
        region = regions[element];
        known = this.#known[region] = fitted(this.#known[region] ?? new Uint32Array(), this.#nodeCount);
      }
      if (known[node] === 0) {
        const { porosity, relaxation } = substances[region];
        const { softened, nodal } = moduliAt(material, element);
        known[node] = 1 + (porosity ? node : this.#addRow(relaxation?.lasting ?? 1, softened / nodal));
      }
      places[index] = this.#places[sharing[index]] = known[node] - 1;
      this.#weights[known[node] - 1] += (volumes[element] * this.#moduli[element]) / 4;
    }
    return places;
  }

  #addMembers(sharing: Uint32Array, places: Uint32Array): void {
    const rows = this.#buckets.deal(places);
    for (let index = 0; index < rows.length; index++) this.#members[rows[index]] = sharing[index] >> 2;
  }
}
