import { parseTearing, type TearingDescription } from '../../materials/tearing.ts';
import { tear } from '../../mesh/cutting/tearing.ts';
import type { Events } from '../../world/events.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { BodyRecord, EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import type { Fields } from '../../world/values.ts';
import { softOf } from './cuts.ts';
import { operateOrWarn } from './operation.ts';
import { findOverstressed, findOverstretched } from './overloads.ts';

export type Stresses = Map<HostBody, Float32Array>;

/** The descriptions that have been tested for overload. A sleeping body's load is unchanged, so it is skipped. */
const tried = new WeakSet<Fields>();

export function tearingOf(record: EntityRecord, description = record.description): TearingDescription | undefined {
  const part = description.deformableBody ? 'deformableBody' : 'membrane';
  if (description[part]?.tearing === undefined) return undefined;
  return parseTearing(record.input(description).member(part).member('tearing'));
}

export function findTearable({ records }: EntityStore): BodyRecord[] {
  const found: BodyRecord[] = [];
  for (const record of records.values()) {
    const { hostBody, description } = record;
    const fields = description.deformableBody ?? description.membrane;
    if (!fields?.tearing || !hostBody?.isSimulated || (hostBody.state.asleep && tried.has(fields))) continue;
    tried.add(fields);
    found.push(record as BodyRecord);
  }
  return found;
}

export function tearsByStress(record: EntityRecord): boolean {
  return Boolean(record.hostBody?.isSimulated && tearingOf(record)?.stress);
}

/** Only the back end knows a material's stress. */
export function askStresses({ channel }: EntityStore, records: readonly BodyRecord[]): Promise<Stresses> {
  const hostBodies = records.filter(tearsByStress).map(({ hostBody }) => hostBody);
  return channel.ask(async (simulation) => {
    const stresses: Stresses = new Map();
    for (const hostBody of hostBodies) {
      const { elementIndices } = softOf(hostBody).shape;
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
    const { stretch, stress } = tearingOf(record) ?? {};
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
