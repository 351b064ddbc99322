import type { EntityRecord } from '../lifecycle/record.ts';

/** In joules. */
export interface Energy {
  kinetic: number;
  /** Of solids, membranes, what they enclose, and the bonds of attachments, which count with their `body`. */
  elastic: number;
  /** In the barrier. Two moving bodies share theirs equally. */
  contact: number;
}

export function sumEnergy(records: Iterable<EntityRecord>, elastic: Map<number, number>): Energy {
  const sum = { kinetic: 0, elastic: 0, contact: 0 };
  for (const record of records) {
    const { hostBody, links } = record;
    if (!hostBody?.isSimulated) continue;
    const masses = hostBody.body.nodes?.masses ?? [];
    for (const [index, speed] of hostBody.velocities.entries())
      sum.kinetic += 0.5 * masses[Math.floor(index / 3)] * speed ** 2;
    sum.elastic += elastic.get(hostBody.id) ?? 0;
    sum.contact += hostBody.contactEnergy;
    for (const link of links) if (link.isSimulated && link.body === record) sum.elastic += link.energy ?? 0;
  }
  return sum;
}
