import { Buckets, withSlack } from '../bodies/buckets.ts';
import type { BodyRows } from '../bodies/storage.ts';
import type { TopologyPatch } from '../bodies/topology-patch.ts';
import { tables } from '../compute/generated/layout.ts';
import { extended } from '../mesh/growth.ts';
import { countTo, pickIndices, putIndices } from '../mesh/ordering.ts';

/** Gives each request for a slot, which names a node, a row such that a node's slots are adjacent. */
export class Slots {
  /** For each term, in the order of its requests. */
  readonly granted: Uint32Array[];
  readonly #buckets = new Buckets();
  readonly #room?: number;

  constructor(nodeCount: number, requests: Uint32Array[], expectsPatches = false) {
    this.#buckets.prepare(countTo(nodeCount), requests);
    this.granted = requests.map((nodes) => this.#buckets.deal(nodes));
    this.#room = expectsPatches ? withSlack(this.#buckets.end) : undefined;
  }

  /** `changes` has the indices of the requests that name the patch's nodes. If there is no room it returns false, and this table is of no more use. */
  applyPatch({ nodes }: TopologyPatch, requests: Uint32Array[], changes: Uint32Array[]): boolean {
    const lists = requests.map((all, term) => pickIndices(all, changes[term]));
    this.#buckets.prepare(nodes, lists);
    for (const [term, list] of lists.entries())
      this.granted[term] = putIndices(
        extended(this.granted[term], requests[term].length),
        changes[term],
        this.#buckets.deal(list),
      );
    return this.#buckets.end <= (this.#room ?? 0);
  }

  upload(bodyRows: BodyRows, table: 'slots' | 'liveSlots' | 'blendSlots'): void {
    const { starts, counts, end } = this.#buckets;
    const nodeCount = bodyRows.range('nodes').count;
    bodyRows.claim(tables.bodies[table], end, this.#room);
    bodyRows.write(tables.nodeSums[table].start, starts.subarray(0, nodeCount));
    bodyRows.write(tables.nodeSums[table].count, counts.subarray(0, nodeCount));
  }
}
