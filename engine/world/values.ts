import { isList } from '../check.ts';
import { Entity } from '../ecs/ecsy.ts';

export type Fields = Record<string, unknown>;

export function isRecord(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !isList(value) && !(value instanceof Entity);
}

/** The fields that hold a mesh, and all that the engine reads of one. */
export const MESH_KEYS = ['mesh', 'contactMesh', 'displayMesh'];
export const MESH_FIELDS = [
  'positions',
  'tetrahedra',
  'triangles',
  'groups',
  'embedding',
  'display',
  'normals',
  'uvs',
  'hasFlaps',
];
/** No valid description is deeper, and an invalid one may hold itself. */
const DEEPEST = 10;
/** So that bodies from one mesh share its copy, and through that their rest shape. */
const meshCopies = new WeakMap<object, Fields>();

/** A deep copy that the user's later edits do not reach. Invalid values are kept, for the parser to report. */
export function copyValue<Value>(value: Value, key = '', depth = 0): Value {
  if (depth > DEEPEST || value instanceof Promise) return value;
  if (Array.isArray(value)) return Array.from(value, (item) => copyValue(item, '', depth + 1)) as Value;
  if (isList(value)) return (value as unknown as Float64Array).slice() as Value;
  if (!isRecord(value)) return value;
  const pick = (keys: string[]): Fields =>
    Object.fromEntries(keys.map((name) => [name, copyValue(value[name], name, depth + 1)]));
  // The components of three.js and WebXR vectors may be getters.
  if ('x' in value) return pick(['x', 'y', 'z', 'w'].filter((axis) => axis in value)) as Value;
  if (!MESH_KEYS.includes(key)) return pick(Object.keys(value)) as Value;
  const known = meshCopies.get(value);
  if (known && MESH_FIELDS.every((name) => isSame(known[name], value[name]))) return known as Value;
  const copy = pick(MESH_FIELDS);
  meshCopies.set(value, copy).set(copy, copy);
  return copy as Value;
}

export function isSame(a: unknown, b: unknown, ignored: readonly string[] = []): boolean {
  if (a === b) return true;
  if (isList(a) && isList(b)) {
    for (let index = 0; index < a.length; index++)
      if (a[index] !== b[index] && !isSame(a[index], b[index])) return false;
    return a.length === b.length;
  }
  if (!isRecord(a) || !isRecord(b)) return false;
  return Object.keys({ ...a, ...b }).every((key) => ignored.includes(key) || isSame(a[key], b[key]));
}
