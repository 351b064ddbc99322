import { Input } from '../check.ts';
import { FileError } from '../errors.ts';
import type { EntityDescription, WorldOptions } from '../facade/descriptions.ts';
import { isObject, type Scene, type SceneEntity } from './scene.ts';
import { SceneMeshes } from './scene-meshes.ts';
import { type FileSources, sourcesOf } from './source.ts';

const VERSION = 1;

/** A scene for Palpate. SI units, y up, quaternions as [x, y, z, w]. */
export interface SceneFile {
  /** Where an editor finds this format's JSON Schema. */
  $schema?: string;
  /** Of the format. */
  version: typeof VERSION;
  /** The options of `createWorld`. */
  world?: Omit<WorldOptions, 'gpuDevice'>;
  /** They are spawned in this order. */
  entities: EntityDescription[];
}

/** Where an entity may have a mesh. A `*` stands for each of its components, or for each item of an array. */
const MESH_PATHS = ['*.mesh', '*.contactMesh', '*.displayMesh', '*.shape.mesh', '*.shape.parts.*.shape.mesh'].map(
  (field) => field.split('.'),
);

/** A field, by the object that has it and by its name in errors. */
interface Place {
  owner: Record<string, unknown>;
  key: string;
  field: string;
}

/**
 * Reads a scene file, and loads or generates its meshes. Entities that describe the same mesh share one object.
 * Of several files, it reads the first whose name ends in `.json`, and looks for its meshes among the others first.
 * The world's options and the entities' other fields are checked where they are used, by `createWorld` and `spawnScene`.
 *
 * @throws {FileError} if a file is missing or malformed, or the scene is of a newer version.
 * @throws {InputError} if a key is unknown, or a mesh is wrongly described.
 */
export async function loadScene(files: FileSources): Promise<Scene> {
  const sources = sourcesOf(files, 'loadScene');
  const source = sources.find(({ extension }) => extension.toLowerCase() === '.json') ?? sources[0];
  // Like the readers of meshes, the parser stays out of the first download.
  const { parseJson } = await import('./json.ts');
  const scene = readOutline(parseJson(await source.read(), source.name), source.name);
  const meshes = new SceneMeshes(source);
  for (const [index, entity] of scene.entities.entries())
    for (const { owner, key, field } of MESH_PATHS.flatMap((path) => placesOf(entity, path, `entities[${index}]`)))
      owner[key] = await meshes.resolve(new Input(owner[key], source.name, field));
  return scene;
}

function placesOf(value: unknown, [key, ...rest]: string[], field: string): Place[] {
  if (key === '*' && Array.isArray(value))
    return value.flatMap((item, index) => placesOf(item, rest, `${field}[${index}]`));
  if (!isObject(value)) return [];
  if (key === '*') return Object.keys(value).flatMap((name) => placesOf(value[name], rest, `${field}.${name}`));
  if (value[key] === undefined) return [];
  const inner = `${field}.${key}`;
  return rest.length > 0 ? placesOf(value[key], rest, inner) : [{ owner: value, key, field: inner }];
}

function readOutline(json: unknown, file: string): Scene {
  if (!isObject(json)) throw new FileError(file, `a scene is an object: { "version": ${VERSION}, "entities": [...] }`);
  // The version comes first, since a newer scene may well have keys that this one does not know.
  if (typeof json.version === 'number' && json.version > VERSION)
    throw new FileError(
      file,
      `it is a version ${json.version} scene, and this reads version ${VERSION}; upgrade Palpate`,
    );
  const { $schema, version, world, entities } = new Input(json, file, '').members(
    '$schema',
    'version',
    'world',
    'entities',
  );
  $schema.optional((input) => input.text());
  if (version.value !== VERSION) version.expected(`${VERSION}`);
  if (world.given && !isObject(world.value)) world.expected('an object');
  const list: unknown[] = Array.isArray(entities.value) ? entities.value : entities.expected('an array');
  for (const [index, entity] of list.entries())
    if (!isObject(entity)) new Input(entity, file, `entities[${index}]`).expected('an object');
  return { world: world.or({}).value as WorldOptions, entities: list as SceneEntity[] };
}
