import { Input, suggest } from '../check.ts';
import type { Entity } from '../ecs/ecsy.ts';
import type { EntityDescription } from '../facade/descriptions.ts';
import type { World } from '../facade/world.ts';
import { isObject, type Scene } from './scene.ts';

/** Where one entity may name another. */
const REFERENCES = ['attachment.body', 'attachment.to', 'attachment.nodes.near', 'joint.body', 'joint.to', 'sensor.on'];

/**
 * Spawns a scene's entities in order, and returns them. If one is refused, those before it are removed again.
 * Names are looked up in the scene alone, so one world can hold it twice. An unnamed entity is called `entities[i]`.
 *
 * @throws {InputError} if a name is unknown, not of an earlier entity or not of just one; and whatever `spawn` throws.
 */
export function spawnScene(world: World, scene: Pick<Scene, 'entities'>): Entity[] {
  const items = new Input(scene, 'spawnScene', 'scene').member('entities').items();
  const names = items.map((item, index) => item.member('name').or(`entities[${index}]`).text());
  const entities: Entity[] = [];
  try {
    for (const [index, { value }] of items.entries()) {
      let description: unknown = { ...(value as object), name: names[index] };
      for (const field of REFERENCES)
        description = replaced(description, field.split('.'), (name) => {
          const reference = new Input(name, `entity '${names[index]}'`, field);
          return entities[indexOfEarlier(reference, names, index)];
        });
      entities.push(world.spawn(description as EntityDescription));
    }
  } catch (error) {
    for (const entity of entities.reverse()) if (world.has(entity)) world.remove(entity);
    throw error;
  }
  return entities;
}

/** Copies along the path, so that the scene can be spawned again. What is malformed is left for `spawn` to judge. */
function replaced(value: unknown, [key, ...rest]: string[], replace: (name: unknown) => Entity): unknown {
  if (!isObject(value) || value[key] === undefined) return value;
  return { ...value, [key]: rest.length > 0 ? replaced(value[key], rest, replace) : replace(value[key]) };
}

function indexOfEarlier(reference: Input, names: readonly string[], own: number): number {
  const name = typeof reference.value === 'string' ? reference.value : reference.expected("an earlier entity's name");
  const [first, last] = [names.indexOf(name), names.lastIndexOf(name)];
  const refuse = (problem: string): never => reference.fail(`is ${JSON.stringify(name)}, ${problem}`);
  if (first < 0)
    refuse(`which names no entity; ${own > 0 ? suggest(name, names.slice(0, own)) : 'list one before this'}`);
  if (first !== last) refuse(`which names both entities[${first}] and entities[${last}]; rename one`);
  if (first === own) refuse('which is this entity; leave it out, or move the component to a later entity');
  if (first > own) refuse('which is listed later; move it before this entity');
  return first;
}
