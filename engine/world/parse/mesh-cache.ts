import type { Input } from '../../check.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { copyValue, isSame, MESH_FIELDS } from '../values.ts';

/**
 * Checks and prepares a mesh once, for all the bodies that are made from it. They must not change the result. The
 * setting is a scale, unless `parse` says otherwise.
 */
export function oncePerMesh<Parsed, Setting = Vector3>(
  parse: (mesh: Input, setting: Setting) => Parsed,
): (mesh: Input, setting?: Setting) => Parsed {
  const entries = new WeakMap<object, { contents: unknown[]; parsed: Parsed }>();
  return (mesh, setting = [1, 1, 1] as Setting) => {
    const contents = [setting, ...MESH_FIELDS.map((name) => mesh.member(name).value)];
    const known = entries.get(mesh.value as object);
    // The mesh may have been edited, or be wanted at another scale.
    if (known && isSame(known.contents, contents)) return known.parsed;
    const parsed = parse(mesh, setting);
    entries.set(mesh.value as object, { contents: copyValue(contents), parsed });
    return parsed;
  };
}

export function lazy<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= make();
    return value;
  };
}
