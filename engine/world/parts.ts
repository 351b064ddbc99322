// An entity's input components, as one plain description.

import type { Pose } from '../bodies/pose.ts';
import { Input } from '../check.ts';
import { type AnyComponent, type Entity, labelOf } from '../ecs/ecsy.ts';
import { Disabled, Transform } from './components.ts';
import type { Inherited, ParsedBody } from './parse/body.ts';
import { parsePose } from './parse/controls.ts';
import { copyValue, type Fields, isRecord } from './values.ts';

/** Unchecked, by the names of the parts. */
export type Description = Record<string, Fields | undefined>;

export interface Part {
  /** Its key in descriptions, scene files and snapshots. */
  name: string;
  component: AnyComponent;
  /** If it makes a body. Its component then has the fields of `BODY_FIELDS` too. */
  body?: BodyKind;
  /** Whether an entity may have it without a body. It then ends the moment that its component is removed. */
  standsAlone?: boolean;
  /** The body part whose removal removes it too. Beside that part it makes no body of its own, as in a capsule. */
  goesWith?: string;
  /** Whether the entity's body has to be made again when it comes or goes. */
  changesBody?: boolean;
  /** Whether users edit its large arrays in place, so that those are copied at every change. */
  isEditedInPlace?: boolean;
  /** For the fields that `world.set` merges and does not replace, other than a material. */
  merges?: Record<string, (old: Fields, next: Fields) => Fields>;
}

export interface BodyKind {
  /** Checks an entity's whole description and builds its body. It changes nothing. */
  parse(entity: Input, pose: Pose, inherited: Inherited): ParsedBody;
  /** Its own fields that can change without the body being made again. */
  controls?: readonly string[];
}

const OWN_PARTS: Part[] = [
  { name: 'transform', component: Transform },
  { name: 'disabled', component: Disabled },
];

export class Parts {
  readonly all: readonly Part[];
  readonly names: readonly string[];
  /** The first of these that an entity has is its body. */
  readonly bodyNames: readonly string[];
  readonly #byName: Map<string, Part>;

  constructor(parts: readonly Part[]) {
    this.all = [...OWN_PARTS, ...parts];
    this.names = this.all.map(({ name }) => name);
    this.bodyNames = this.all.flatMap(({ name, body }) => (body ? name : []));
    this.#byName = new Map(this.all.map((part) => [part.name, part]));
  }

  get(name: string): Part {
    return this.#byName.get(name) as Part;
  }

  nameOf(component: object): string | undefined {
    return this.all.find((part) => part.component === component)?.name;
  }

  fieldNames(name: string): string[] {
    return Object.keys(this.get(name).component.schema ?? {});
  }

  bodyPartOf(description: Description): string | undefined {
    return this.bodyNames.find((name) => description[name]);
  }

  /** Whether it has a body, or a part that stands alone. */
  isWhole(description: Description): boolean {
    return this.all.some(({ name, body, standsAlone }) => description[name] && (body || standsAlone));
  }

  /** `entity` holds a description that has a body. */
  parseBody(entity: Input, inherited: Inherited = {}): ParsedBody {
    const [name, ...others] = this.bodyNames.filter((part) => entity.member(part).given);
    const pose = { ...parsePose(entity.member('transform').or({})), ...inherited.frame };
    for (const other of others)
      if (this.get(other).goesWith !== name)
        entity.member(other).fail(`cannot share an entity with another body, its ${name}; spawn two entities`);
    const kind = this.get(name).body as BodyKind;
    if (!inherited.remake) return kind.parse(entity, pose, inherited);
    return inherited.remake(kind.parse(entity, pose, { pins: new Uint32Array() }), entity.member(name), inherited);
  }

  /** The fields that the component has been given, as they are. */
  read(entity: Entity, name: string): Fields | undefined {
    const component = entity.getComponent(this.get(name).component) as Fields | undefined;
    const given = this.fieldNames(name).filter((field) => component?.[field] !== undefined);
    return component && Object.fromEntries(given.map((field) => [field, component[field]]));
  }

  /** Gives the component just these fields, adding it or taking it off as need be. */
  write(entity: Entity, name: string, fields: Fields | undefined): void {
    const type = this.get(name).component;
    if (!fields) entity.removeComponent(type, true);
    else if (!entity.hasComponent(type)) entity.addComponent(type, fields);
    else {
      const component = entity.getMutableComponent(type) as unknown as Fields;
      for (const field of this.fieldNames(name)) component[field] = fields[field];
    }
  }

  /** The parts that a user's description or patch names, as they will be. `undefined` takes one off. */
  patched(entity: Entity, patch: unknown): Description {
    const names = this.names.filter((name) => name !== 'disabled');
    const input = new Input(patch, labelOf(entity), '').members('name', 'enabled', ...names);
    input.name.optional((name) => name.text());
    const parts: Description = {};
    if (input.enabled.given) parts.disabled = input.enabled.boolean() ? undefined : {};
    for (const name of names.filter((part) => input[part].given)) {
      const { body, goesWith, merges } = this.get(name);
      const isOptional = body ? goesWith && entity.hasComponent(this.get(goesWith).component) : name !== 'transform';
      parts[name] =
        input[name].value === null && isOptional
          ? undefined
          : merge(this.read(entity, name) ?? {}, this.ownFields(input[name], name), merges);
    }
    return parts;
  }

  /** The fields that a user has named, copied so that the same vectors can serve for the next call. */
  ownFields(input: Input, name: string): Fields {
    const members = Object.entries(input.members(...this.fieldNames(name)));
    const named = members.filter(([field]) => field in (input.value as object));
    return Object.fromEntries(
      named.map(([field, { value }]) => [field, field === 'mesh' ? value : copyValue(value, field)]),
    );
  }
}

/** Materials are merged field by field. Shapes and regions are replaced. */
function merge(current: Fields, patch: Fields, merges: Part['merges']): Fields {
  const merged = { ...current, ...patch };
  const material = typeof current.material === 'string' ? { preset: current.material } : current.material;
  if (isRecord(material) && isRecord(patch.material)) merged.material = { ...material, ...patch.material };
  for (const [field, combine] of Object.entries(merges ?? {})) {
    const [old, next] = [current[field], patch[field]];
    if (isRecord(old) && isRecord(next)) merged[field] = combine(old, next);
  }
  return merged;
}
