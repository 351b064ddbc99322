import { Buckets, withSlack } from '../../../bodies/buckets.ts';
import type { BodyRows } from '../../../bodies/storage.ts';
import type { Run, TopologyPatch } from '../../../bodies/topology-patch.ts';
import { tables } from '../../../compute/generated/layout.ts';
import { writeRow } from '../../../compute/rows.ts';
import { extended, fitted } from '../../../mesh/growth.ts';
import { countTo } from '../../../mesh/ordering.ts';
import type { Term } from '../../../terms/term.ts';
import { runsToWrite } from '../patching.ts';
import { isPorous, moduliAt, type TissueSolid, tissueOf } from './constants.ts';
import { runsOf } from './tissue.ts';

/** Of the bodies that expect amendments. */
const keptPools = new WeakMap<BodyRows, Pools>();

/** Volume that is averaged at nodes: a nearly incompressible solid's, and a porous one's fluid. */
export const pools: Term = {
  name: 'pools',
  kernels: {
    beforeGradient: 'measureSwelling',
    gradient: 'measurePools',
    curvature: 'poolCurvature',
    beforeEnergy: 'surveySwelling',
    energy: 'poolEnergy',
  },

  isNeededBy(body) {
    const material = tissueOf(body)?.material;
    return material !== undefined && runsOf(material).some(({ first }) => moduliAt(material, first).pooled > 0);
  },

  upload(bodyRows, body, { patch }) {
    const solid = tissueOf(body);
    if (!solid || !pools.isNeededBy?.(body)) return;
    const nodeCount = bodyRows.range('nodes').count;
    const kept = keptPools.get(bodyRows);
    const isPatched = patch && kept?.applyPatch(solid, nodeCount, patch);
    const own = isPatched ? (kept as Pools) : new Pools(solid, nodeCount);
    if (solid.room) keptPools.set(bodyRows, own);
    own.upload(bodyRows, runsToWrite(solid, isPatched ? patch : undefined), solid.room);
  },
};

/** A region's pools are numbered in the order in which its elements reach their nodes. */
class Pools {
  /** The pool of each corner of each element, and what the element gives to them. */
  #places: Uint32Array;
  #moduli: Float32Array;
  /** For each region, each node's pool plus one, or zero. */
  readonly #known: Uint32Array[] = [];
  #nodeCount: number;
  #count = 0;
  #weights = new Float64Array();
  #lasting = new Float32Array();
  /** The elements of each pool. */
  readonly #buckets = new Buckets();
  readonly #members: Uint32Array;

  constructor(solid: TissueSolid, nodeCount: number) {
    const { corners, material, room } = solid;
    this.#places = new Uint32Array(corners.length);
    this.#moduli = new Float32Array(material.regions.length);
    this.#nodeCount = nodeCount;
    if (isPorous(material)) for (let node = 0; node < nodeCount; node++) this.#open(1);
    for (const run of runsOf(material)) this.#moduli.fill(moduliAt(material, run.first).pooled, run.first, run.end);
    const pooled = this.#pooledAmong(countTo(corners.length));
    const places = this.#pour(solid, pooled);
    this.#buckets.prepare(countTo(this.#count), [places]);
    this.#members = new Uint32Array(room ? withSlack(this.#buckets.end) : this.#buckets.end);
    this.#enrol(pooled, places);
  }

  /** Fills the pools at the amendment's nodes afresh. False, and spoilt, if there is no room. */
  applyPatch(solid: TissueSolid, nodeCount: number, { rows, nodes, corners }: TopologyPatch): boolean {
    this.#places = extended(this.#places, solid.corners.length);
    this.#moduli = extended(this.#moduli, solid.volumes.length);
    for (const row of rows) this.#moduli[row] = moduliAt(solid.material, row).pooled;
    // The pools of the nodes that have gone stay, and are empty.
    const stale = [...nodes];
    for (let node = nodeCount; node < this.#nodeCount; node++) stale.push(node);
    this.#nodeCount = nodeCount;
    const drained = this.#known.flatMap((known) =>
      stale.filter((node) => known[node] > 0).map((node) => known[node] - 1),
    );
    for (const pool of drained) this.#weights[pool] = 0;
    const opened = this.#count;
    const pooled = this.#pooledAmong(corners);
    const places = this.#pour(solid, pooled);
    for (let pool = opened; pool < this.#count; pool++) drained.push(pool);
    this.#buckets.prepare(new Uint32Array(drained).sort(), [places]);
    if (this.#buckets.end > this.#members.length) return false;
    this.#enrol(pooled, places);
    return true;
  }

  upload(bodyRows: BodyRows, runs: Run[], room?: number): void {
    const count = this.#count;
    const members = this.#members.subarray(0, this.#buckets.end);
    bodyRows.claim(tables.solids.pools, count);
    writeRow(bodyRows.storage.backend, tables.tissues, bodyRows.row, {
      shares: { start: bodyRows.take('shares', this.#moduli.length, room), count: 1 },
      members: bodyRows.take('poolMembers', members.length, room && this.#members.length),
    });
    bodyRows.writeRuns(tables.shares.pools, this.#places, runs);
    bodyRows.writeRuns(tables.shares.modulus, this.#moduli, runs);
    bodyRows.write(tables.poolMembers, members);
    bodyRows.write(tables.pools.members.start, this.#buckets.starts.subarray(0, count));
    bodyRows.write(tables.pools.members.count, this.#buckets.counts.subarray(0, count));
    bodyRows.write(tables.pools.weight, new Float32Array(this.#weights.subarray(0, count)));
    bodyRows.write(tables.pools.lasting, this.#lasting.subarray(0, count));
  }

  #open(lasting: number): number {
    this.#weights = fitted(this.#weights, this.#count + 1);
    this.#lasting = fitted(this.#lasting, this.#count + 1);
    this.#lasting[this.#count] = lasting;
    return this.#count++;
  }

  /** The corners whose elements give anything. The others are pointed at the first pool. */
  #pooledAmong(corners: Uint32Array): Uint32Array {
    const pooled = new Uint32Array(corners.length);
    let count = 0;
    for (let index = 0; index < corners.length; index++)
      if (this.#moduli[corners[index] >> 2] !== 0) pooled[count++] = corners[index];
      else this.#places[corners[index]] = 0;
    return pooled.subarray(0, count);
  }

  /** Adds these corners' weights to their pools, and returns the pool of each. */
  #pour({ corners, volumes, material: { regions, substances } }: TissueSolid, pooled: Uint32Array): Uint32Array {
    const places = new Uint32Array(pooled.length);
    let known: Uint32Array = new Uint32Array();
    for (let index = 0, region = -1; index < pooled.length; index++) {
      const element = pooled[index] >> 2;
      const node = corners[pooled[index]];
      if (region !== regions[element]) {
        region = regions[element];
        known = this.#known[region] = fitted(this.#known[region] ?? new Uint32Array(), this.#nodeCount);
      }
      if (known[node] === 0) {
        const { porosity, relaxation } = substances[region];
        known[node] = 1 + (porosity ? node : this.#open(relaxation?.lasting ?? 1));
      }
      places[index] = this.#places[pooled[index]] = known[node] - 1;
      this.#weights[known[node] - 1] += (volumes[element] * this.#moduli[element]) / 4;
    }
    return places;
  }

  #enrol(pooled: Uint32Array, places: Uint32Array): void {
    const rows = this.#buckets.deal(places);
    for (let index = 0; index < rows.length; index++) this.#members[rows[index]] = pooled[index] >> 2;
  }
}
