// Tears the bodies that a step has left overloaded.

import { tear } from '../../mesh/cutting/tearing.ts';
import type { Events } from '../../world/events.ts';
import type { BodyRecord } from '../../world/inspect.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import type { SoftBody } from '../../world/parse/body.ts';
import type { TearingDescription } from './description.ts';
import { operateOrWarn } from './operation.ts';
import { findOverstressed, findOverstretched } from './overloads.ts';

export type Stresses = Map<HostBody, Float32Array>;

/** The limits that have been tried. A body that sleeps is loaded as it was then. */
const tried = new WeakSet<TearingDescription>();

export function findTearable({ records }: EntityStore): BodyRecord[] {
  const found: BodyRecord[] = [];
  for (const record of records.values()) {
    const { hostBody } = record;
    const tearing = hostBody?.isSimulated && hostBody.controls.tearing;
    if (!tearing || (hostBody.state.asleep && tried.has(tearing))) continue;
    tried.add(tearing);
    found.push(record as BodyRecord);
  }
  return found;
}

export function tearsByStress({ hostBody }: EntityRecord): boolean {
  return Boolean(hostBody?.isSimulated && hostBody.controls.tearing?.stress);
}

/** Only the back end knows a material's stress. */
export function askStresses({ channel }: EntityStore, records: readonly BodyRecord[]): Promise<Stresses> {
  const hostBodies = records.filter(tearsByStress).map(({ hostBody }) => hostBody);
  return channel.ask(async (simulation) => {
    const stresses: Stresses = new Map();
    for (const hostBody of hostBodies) {
      const { elementIndices } = (hostBody.made.soft as SoftBody).shape;
      stresses.set(hostBody, (await simulation.elementStates(hostBody.id, elementIndices)).stress);
    }
    return stresses;
  });
}

export function tearBodies(
  store: EntityStore,
  records: readonly BodyRecord[],
  stresses: Stresses | undefined,
  events: Events,
): void {
  for (const record of records) {
    // It may have gone, or been changed, while the back end was asked.
    const hostBody = record.hostBody as HostBody | undefined;
    const { stretch, stress } = hostBody?.controls.tearing ?? {};
    if (!hostBody?.isSimulated) continue;
    const measured = stresses?.get(hostBody);
    const overloads = [
      ...(stretch ? findOverstretched(hostBody, stretch) : []),
      ...(stress && measured ? findOverstressed(hostBody, measured, stress) : []),
    ];
    if (overloads.length > 0)
      operateOrWarn(store, record, (mesh, ...rest) => tear(mesh, overloads, ...rest), events, { cause: 'tear' });
  }
}
