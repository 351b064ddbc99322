// An entity's input components, as one plain description.

import { Input } from '../check.ts';
import { type Entity, labelOf } from '../ecs/ecsy.ts';
import {
  type AnyComponent,
  Attachment,
  Blade,
  Collider,
  DeformableBody,
  Disabled,
  HapticProbe,
  Joint,
  Membrane,
  Needle,
  NodeTargets,
  Sensor,
  Strand,
  Target,
  Transform,
} from './components.ts';
import { copyValue, type Fields, isRecord } from './values.ts';

export const PARTS = {
  transform: Transform,
  deformableBody: DeformableBody,
  membrane: Membrane,
  collider: Collider,
  target: Target,
  targets: NodeTargets,
  attachment: Attachment,
  joint: Joint,
  sensor: Sensor,
  disabled: Disabled,
  hapticProbe: HapticProbe,
  strand: Strand,
  needle: Needle,
  blade: Blade,
} as const;

export type PartName = keyof typeof PARTS;
/** Unchecked. */
export type Description = Partial<Record<PartName, Fields>>;

export const PART_NAMES = Object.keys(PARTS) as PartName[];
/** The first of these that an entity has holds the fields of `BodyDescription`. */
export const BODY_PARTS: readonly PartName[] = ['deformableBody', 'membrane', 'strand', 'collider'];

export function bodyPartOf(description: Description): PartName | undefined {
  return BODY_PARTS.find((name) => description[name]);
}

export function nameOfPart(type: object): PartName | undefined {
  return PART_NAMES.find((name) => PARTS[name] === type);
}

/** The fields that the component has been given, as they are. */
export function fieldsOf(entity: Entity, name: PartName): Fields | undefined {
  const component = entity.getComponent(PARTS[name] as AnyComponent) as Fields | undefined;
  const given = Object.keys(PARTS[name].schema ?? {}).filter((field) => component?.[field] !== undefined);
  return component && Object.fromEntries(given.map((field) => [field, component[field]]));
}

/** Gives the component just these fields, adding it or taking it off as need be. */
export function writeFields(entity: Entity, name: PartName, fields: Fields | undefined): void {
  const type = PARTS[name] as AnyComponent;
  if (!fields) entity.removeComponent(type, true);
  else if (!entity.hasComponent(type)) entity.addComponent(type, fields);
  else {
    const component = entity.getMutableComponent(type) as unknown as Fields;
    for (const field of Object.keys(type.schema ?? {})) component[field] = fields[field];
  }
}

/** The parts that a user's description or patch names, as they will be. `undefined` takes one off. */
export function patchedParts(entity: Entity, patch: unknown): Description {
  const names = PART_NAMES.filter((name) => name !== 'disabled');
  const input = new Input(patch, labelOf(entity), '').members('name', 'enabled', ...names);
  input.name.optional((name) => name.text());
  const parts: Description = {};
  if (input.enabled.given) parts.disabled = input.enabled.boolean() ? undefined : {};
  for (const name of names.filter((part) => input[part].given)) {
    const current = fieldsOf(entity, name);
    const isCapsule = name === 'membrane' && entity.hasComponent(DeformableBody);
    const isOptional = isCapsule || !(BODY_PARTS.includes(name) || name === 'transform');
    parts[name] =
      input[name].value === null && isOptional ? undefined : merge(current ?? {}, ownFields(input[name], name));
  }
  return parts;
}

/** The fields that a user has named, copied so that the same vectors can serve for the next call. */
export function ownFields(input: Input, name: PartName): Fields {
  const members = Object.entries(input.members(...Object.keys(PARTS[name].schema)));
  const named = members.filter(([field]) => field in (input.value as object));
  return Object.fromEntries(
    named.map(([field, { value }]) => [field, field === 'mesh' ? value : copyValue(value, field)]),
  );
}

/** A material and a motor are merged too, where a shape or a region is replaced. */
function merge(current: Fields, patch: Fields): Fields {
  const merged = { ...current, ...patch };
  for (const field of ['material', 'motor']) {
    const [given, next] = [current[field], patch[field]];
    const old = typeof given === 'string' ? { preset: given } : given;
    if (!isRecord(old) || !isRecord(next)) continue;
    const isReaimed = field === 'motor' && (next.target !== undefined || next.speed !== undefined);
    merged[field] = { ...(isReaimed ? { maxForce: old.maxForce } : old), ...next };
  }
  return merged;
}
